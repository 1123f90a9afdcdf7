"""The routes of `serve`, held against the commands that give the same answers; its guards; and `report`."""

import json
import os
import re
import signal
from pathlib import Path

import pytest
from harness import ROOT
from serving import PLUGIN, Server, furnish, wait_until

DEFAULT = {"core": "default"}
WAITING = {"workload": "a.trace", "design": {**DEFAULT, "set": {"l1d.prefetcher": "waits.c"}}}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = furnish(tmp_path_factory.mktemp("serve"))
    folder.write("waits.c", PLUGIN % "pause()")
    folder.write("crashes.c", PLUGIN % 'fputs("chatter", stderr); *(volatile int *)0 = 0')
    folder.write("marks.c", PLUGIN % 'fclose(fopen("mark", "w"))')
    folder.write("mine.yaml", "base: haswell\ncore.rob: 32\n")
    folder.write("unnamed.yaml", "core.rob: 16\n")
    return folder


@pytest.fixture(scope="module")
def server(folder):
    with Server(folder.path, "a.trace", "thin.rec", "s.study", "mine.yaml", "waits.c", "crashes.c") as server:
        yield server


def json_of(folder, *arguments):
    return json.loads(folder.run(*arguments, "--json").stdout.splitlines()[-1])


def rows_of(table):
    texts = [[column["levels"][code]["text"] for code in column["codes"]] for column in table["parameters"]]
    return [dict(zip([column["name"] for column in table["parameters"]], row)) for row in zip(*texts)]


def column_of(table, name):
    return next(metric["values"] for metric in table["metrics"] if metric["name"] == name)


def test_files_are_told_apart_and_every_route_is_in_the_manual(server, folder):
    files = server.ask("files")
    names = {kind: [file["name"] for file in files[kind]] for kind in ("workloads", "studies", "cores", "plugins")}
    assert names["workloads"] == ["a.trace", "thin.rec"] and names["studies"] == ["s.study"]
    assert names["plugins"] == ["waits.c", "crashes.c"] and {"mine.yaml", "haswell"} <= set(names["cores"])
    assert server.ask("parameters")["parameters"] == json_of(folder, "params")["parameters"]
    routes = set(re.findall(r'"(/api/\w+)"', (ROOT / "src" / "app" / "server" / "routes.c").read_text()))
    assert routes == set(re.findall(r"/api/\w+", (ROOT / "docs/reference/server.md").read_text()))


def test_the_advice_is_that_of_run(server, folder):
    design = {"core": "golden-cove", "set": {"core.issue_width": "3", "core.width": "4"}}
    settings = [f"--set={key}={value}" for key, value in design["set"].items()]
    *_, last, extra = server.lines("live", {"workload": "a.trace", "design": design, "advise": True})
    truth = json_of(folder, "run", "a.trace", "--core=golden-cove", *settings, "--critical-path")
    assert last["done"] and extra["tried"]["text"] == truth["advice"]["text"]
    assert extra["tried"]["changes"] == [pytest.approx(change) for change in truth["advice"]["changes"]]


def test_a_whole_run_is_that_of_run_and_its_stretches_add_up(server, folder):
    first, *_, last = server.lines(
        "live", {"workload": "a.trace", "design": {"core": "mine.yaml", "set": {"core.iq": "8"}}}
    )
    truth = json_of(folder, "run", "a.trace", "--core=mine.yaml", "--set=core.iq=8", "--critical-path")
    assert (last["cycles"], last["critical_path"], last["done"]) == (truth["cycles"], truth["critical_path"], True)
    assert first["design"]["area_mm2"] == pytest.approx(truth["area_mm2"])
    assert sum(count * cpi for _, count, cpi in last["stretches"]) == pytest.approx(truth["cycles"])


def test_a_sampled_pair_is_that_of_live_with_a_stretch_for_each_sample(folder):
    with Server(folder.path, "thin.rec", "--samples=12") as server:
        _, *lines = server.lines("live", {"workload": "thin.rec", "design": {"core": "haswell"}, "baseline": DEFAULT})
    truth = json_of(folder, "live", "thin.rec", "--core=haswell", "--against=default", "--samples=12")
    assert (lines[-1]["cpi"], lines[-1]["speedup"]) == pytest.approx((truth["cpi"], truth["speedup"]))
    own, other = ([stretch[0] for line in lines for stretch in line[key]] for key in ("stretches", "against_stretches"))
    assert own == other and len(set(own)) == truth["samples"] == 12


def test_a_mix_is_that_of_run_and_a_studys_window_replaces_the_servers(folder):
    folder.explore("parameters: {core.rob: [8, 16]}", study="whole.study")
    request = {"workload": ["a.trace", "a.trace"], "design": {**DEFAULT, "set": {"cores": "2"}}}
    with Server(folder.path, "a.trace+a.trace", "whole.study", "--skip=1000") as server:
        assert server.ask("files")["mixes"] == ["a.trace+a.trace"]
        own, whole = server.ask("live", request), server.ask("live", {**request, "window_of": "whole.study"})
    mix = ("run", "a.trace", "a.trace", "--set=cores=2")
    assert own["cycles"] == json_of(folder, *mix, "--skip=1000")["cycles"]
    assert whole["cycles"] == json_of(folder, *mix)["cycles"]


def test_a_pin_keeps_a_table_of_delays_and_a_preset_needs_no_copy(folder):
    folder.write("delays.yaml", (ROOT / "tests" / "data" / "delays-v1.yaml").read_text())
    folder.write("timed.yaml", "technology.delays: delays.yaml\ntechnology.auto_latencies: all\n")
    with Server(folder.path, "timed.yaml") as server:
        before = server.ask("live", {"design": {"core": "timed.yaml"}})["design"]["resolved"]
        pinned = server.ask("pin", {"design": {"core": "timed.yaml"}})
        folder.write("delays.yaml", "broken")
        after = server.ask("live", {"design": {"pin": pinned["pin"]}})["design"]["resolved"]
        assert {key for key in before if before[key] != after[key]} == {"technology.delays"}
        assert server.ask("pin", {"design": DEFAULT}) == {}
        assert "no longer in the cache" in server.ask("live", {"design": {"pin": "0" * 16}})["error"]


def test_a_request_sets_the_error_to_meet(server):
    request = {"workload": "thin.rec", "design": DEFAULT}
    wide, narrow = (server.ask("live", {**request, "error": error}) for error in (0.9, 0.0001))
    assert wide["status"] == "target-met" != narrow["status"] and wide["samples"] <= narrow["samples"]


def test_results_are_those_of_export_and_the_front_is_unbeaten(server, folder):
    results, rows = server.ask("results", {"study": "s.study"}), folder.rows()
    table = results["simulated"]
    assert [row["core.rob"] for row in rows_of(table)] == [row["core.rob"] for row in rows]
    assert column_of(table, "l1d.misses") == [int(row["l1d.misses"]) for row in rows]
    costs = [(-float(row["ipc"]), float(row["area_mm2"])) for row in rows]
    unbeaten = {a for a in costs if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in costs)}
    assert {costs[row] for row in results["best"]} == unbeaten


def test_a_wide_study_sends_the_metrics_that_are_asked_for(folder):
    rows = [["n", *(f"m{i}" for i in range(900))], *([n, *range(n, n + 900)] for n in range(500))]
    folder.write("wide.csv", "\n".join(",".join(map(str, row)) for row in rows))
    space = "evaluator: {table: wide.csv}\nparameters: [n]\nobjectives: [{maximize: m898}]"
    folder.explore(space, "--method=grid", workloads=(), study="wide.study")
    with Server(folder.path, "wide.study") as server:
        table = server.ask("results", {"study": "wide.study", "metrics": ["m899"]})["simulated"]
    assert column_of(table, "m897") is None
    assert [column_of(table, name)[1] for name in ("m0", "m898", "m899")] == [1, 899, 900]


def test_the_forecast_is_that_of_ask_and_covers_the_rest_of_the_space(server, folder):
    forecast = server.ask("forecast", {"study": "s.study"})
    predicted = rows_of(forecast["predicted"])
    assert forecast["whole_space"] and len(predicted) == 33 - 14
    design = {key: text for key, text in predicted[-1].items() if key != "core.lq"}
    asked = json_of(folder, "ask", "s.study", "design", *(f"{key}={text}" for key, text in design.items()))
    alone = server.ask("forecast", {"study": "s.study", "design": design})["predicted"]
    for column, key in (("ipc", "value"), ("ipc_low", "low"), ("ipc_high", "high")):
        truth = pytest.approx(asked["designs"][0]["metrics"]["ipc"][key])
        assert column_of(forecast["predicted"], column)[-1] == truth and column_of(alone, column) == [truth]
    held_out = forecast["held_out"]["ipc"]
    errors = [abs(guess / truth - 1) for guess, truth in zip(held_out["predicted"], held_out["simulated"])]
    assert sum(errors) / 14 == pytest.approx(asked["estimated_error"], rel=1e-3)


def test_the_model_comes_back_after_its_process_dies(folder):
    with Server(folder.path, "s.study") as server:
        before = server.ask("forecast", {"study": "s.study"})
        (model_server,) = server.children()
        os.kill(model_server, signal.SIGKILL)
        wait_until(lambda: " Z " in Path(f"/proc/{model_server}/stat").read_text())
        assert server.ask("forecast", {"study": "s.study"}) == before


def test_faults_of_a_design_are_told_and_the_server_lives(server):
    def error_of(key, text):
        return server.ask("live", {"workload": "a.trace", "design": {**DEFAULT, "set": {key: text}}})["error"]

    assert re.match("plugin .*crashes.c: .*create crashed", error_of("l1d.prefetcher", "crashes.c"))
    assert "did you mean 'core.rob'" in error_of("core.robb", "1")
    assert "core.rob" in error_of("core.rob", "0")


def test_it_listens_on_loopback_alone(server):
    sockets = [line.split() for name in ("tcp", "tcp6") for line in Path("/proc/net", name).read_text().splitlines()]
    listening = [
        local for _, local, _, state, *_ in sockets if state == "0A" and local.endswith(f":{server.address.port:04X}")
    ]
    assert [local.split(":")[0] for local in listening] == ["0100007F"]


@pytest.mark.parametrize(
    "headers",
    [
        {"Authorization": None},
        {"Authorization": "Bearer "},
        {"Authorization": "Bearer " + "0" * 32},
        {"Host": "example.invalid"},
        {"Host": "localhost.example.invalid"},
        {"Host": "127.0.0.1:80@example.invalid"},
        {"Origin": "http://example.invalid"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_strangers_get_nothing(server, headers):
    for path, body in (("/", None), ("/api/files", None), ("/api/results", {"study": "s.study"}), ("/absent", None)):
        with server.send(path, body, **headers) as response:
            text = response.read().decode()
        assert response.status == 403 and "s.study" not in text and server.token not in text


def test_the_printed_address_works_and_through_a_tunnel_too(server):
    tunnel = {"Host": "localhost:9000", "Origin": "http://localhost:9000"}
    with server.send(f"/?{server.address.query}", Authorization=None, **tunnel) as response:
        assert response.status == 200 and b"d3js.org" in response.read()
        assert "frame-ancestors 'none'" in response.headers["Content-Security-Policy"]


@pytest.mark.parametrize(
    "route, body, status",
    [
        ("live", {"design": {"core": "unnamed.yaml"}}, 404),
        ("live", {"design": DEFAULT, "workload": "./a.trace"}, 404),
        ("live", {"design": DEFAULT, "baseline": {"study": "<u>odd.study"}}, 404),
        ("live", {"design": DEFAULT, "window_of": "<u>odd.study"}, 404),
        ("results", {"study": "mine.yaml"}, 404),
        ("forecast", {"study": "./s.study"}, 404),
        ("../mine.yaml", None, 404),
        ("live", {"workload": "a.trace", "design": {**DEFAULT, "set": {"L1D.Prefetcher": "marks.c"}}}, 403),
        (
            "live",
            {"workload": "a.trace", "design": DEFAULT, "baseline": {**DEFAULT, "set": {"l2.prefetcher": "marks.c"}}},
            403,
        ),
        ("live", {"design": {**DEFAULT, "set": {"technology.delays": "unnamed.yaml"}}}, 403),
        ("live", {"design": DEFAULT, "command": ["touch", "mark"]}, 400),
        ("live", {"design": {**DEFAULT, "set": {"core.rob": 64}}}, 400),
        ("live", {"design": {}}, 400),
        ("live", {"design": DEFAULT, "workload": ["a.trace", "./a.trace"]}, 404),
        ("live", {"design": DEFAULT, "workload": ["a.trace", 1]}, 400),
        ("live", {"design": DEFAULT, "workload": ["a.trace"] * 513}, 400),
        ("live", {"design": {"pin": "../../../unnamed"}}, 400),
        ("pin", {"design": {"core": "unnamed.yaml"}}, 404),
        ("pin", {"design": {**DEFAULT, "set": {"l2.prefetcher": "marks.c"}}}, 403),
        ("live", {"design": DEFAULT, "error": 0}, 400),
        ("results", {"study": "s.study", "metrics": "ipc"}, 400),
        ("results", "", 400),
        ("results", "[" * 60000, 400),
        ("results", b'{"study": "\xff\x00"}', 400),
        ("live", None, 405),
    ],
    ids=lambda value: str(value)[:40],
)
def test_requests_name_only_what_was_given(server, folder, route, body, status):
    assert server.ask(route, body, status=status)["error"]
    assert not (folder.path / "mark").exists()


def test_a_large_or_unmeasured_body_is_refused_unread(server):
    assert server.ask("live", method="POST", Content_Length="65537", status=413)
    assert server.ask("live", method="POST", Transfer_Encoding="chunked", status=411)


def test_a_plugin_that_only_a_study_names_does_not_run(folder):
    space = "core: {l1d.prefetcher: marks.c}\nparameters: {core.rob: [8, 16, 24, 32, 40, 48]}"
    folder.explore(space, study="plugin.study")
    (folder.path / "mark").unlink()
    request = {"workload": "a.trace", "design": {"study": "plugin.study"}}
    with Server(folder.path, "a.trace", "plugin.study") as server:
        assert "names the plugin" in server.ask("live", request)["error"]
        assert "names the plugin" in server.ask("pin", request)["error"]
        assert server.ask("forecast", {"study": "plugin.study"})["model"]
    assert not (folder.path / "mark").exists()
    with Server(folder.path, "a.trace", "plugin.study", "marks.c") as server:
        assert server.ask("live", request)["done"]
    (folder.path / "mark").unlink()


def test_simulations_are_bounded_and_end_with_their_successor_their_client_or_the_server(folder):
    with Server(folder.path, "a.trace", "waits.c") as server:
        runs = [server.send("/api/live", {**WAITING, "page": page}) for page in "abcd"]
        assert "4 simulations" in server.ask("live", {**WAITING, "page": "e"}, status=429)["error"]
        assert server.ask("live", {"workload": "a.trace", "design": DEFAULT, "page": "a"})["done"]
        assert b"a later run" in runs[0].read()
        runs[1].close()
        wait_until(lambda: len(server.children()) == 2)
        children = server.children()
    assert not any(Path(f"/proc/{child}").exists() for child in children)
    for run in runs:
        run.close()


def test_stamps_follow_saves_and_not_reads(server, folder):
    before = server.ask("changes")
    server.ask("results", {"study": "s.study"})
    assert server.ask("changes") == before and not before["studies"]["s.study"]["running"]
    folder.write("mine.yaml", "base: haswell\ncore.rob: 128\n")
    assert server.ask("changes")["designs"] != before["designs"]


@pytest.mark.parametrize(
    "arguments, status, message",
    [
        (["serve", "absent.rec"], 1, "absent.rec: cannot open"),
        (["serve", "."], 1, "not a regular file"),
        (["serve", "odd.csv"], 1, "odd.csv"),
        (["serve", "space.yaml"], 1, "space.yaml:"),
        (["serve", "--engine=learned"], 2, "needs --engine analytic"),
        (["serve", "--port=70000"], 2, "at most 65535"),
        (["serve", "--set=core.rob=many"], 2, "core.rob"),
        (["report", "s.study"], 2, "-o FILE"),
        (["report", "s.study", "-o", "./s.study"], 2, "would replace the study"),
        (["report", "a.trace", "-o", "r.html"], 1, "not a corecast study"),
        (["report", "s.study", "-o", "r.html", "--metric=icp"], 2, "did you mean 'ipc'"),
        (["report", "s.study", "-o", "absent/r.html"], 1, "absent/r.html"),
    ],
)
def test_mistakes_are_named(folder, arguments, status, message):
    assert message in folder.run(*arguments, status=status).stderr
    assert not (folder.path / "r.html").exists()


def test_a_port_that_is_taken_is_named(server, folder):
    assert "already in use" in folder.run("serve", f"--port={server.address.port}", status=1).stderr


def test_a_stored_study_makes_a_report(folder):
    (folder.path / "old.study").write_bytes((ROOT / "tests" / "data" / "setup-v1.study").read_bytes())
    folder.run("report", "old.study", "-o", "old.html")
    data = re.search('"application/json">(.*?)</script>', (folder.path / "old.html").read_text())[1]
    assert json.loads(data)["results"]["simulated"]["count"] == len(folder.rows("old.study"))
