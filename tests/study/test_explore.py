"""Methods, rankings and several workloads."""

import json
import re

import pytest
from exploring import Folder, write_trace

SPACE = """
parameters:
  core.width: [1, 2, 4]
  core.rob: [8, 16, 32, 64]
  l1d.size: [4KiB, 32KiB]
"""
HUGE = "parameters:\n" + "".join(f"  core.{name}: {{from: 1, to: 1000}}\n" for name in ("rob", "iq", "lq", "sq"))


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


def explore_json(folder, space, *options, **more):
    return json.loads(folder.explore(space, "--json", *options, **more).stdout)


def designs(rows):
    return [(int(row["core.width"]), int(row["core.rob"]), int(row["l1d.size"])) for row in rows]


def test_the_best_design_has_the_metrics_that_run_gives_it(folder):
    window = ["--skip=100", "--warmup=200", "--instructions=1000", "--core=haswell", "--set=l2.latency=30"]
    result = explore_json(folder, SPACE, *window)
    assert (result["space_size"], result["evaluations"], result["method"]) == (24, 24, "grid")
    assert result["best"]["metrics"]["ipc"] == max(map(float, folder.column("ipc")))
    settings = [f"--set={key}={value}" for key, value in result["best"]["design"].items()]
    alone = json.loads(folder.run("run", "a.trace", "--json", *window, *settings).stdout)
    assert result["best"]["metrics"] == {name: alone[name] for name in result["best"]["metrics"]}


def test_the_table_is_in_order_and_obeys_constraints_on_metrics(folder):
    folder.explore(SPACE)
    cycles = sorted(map(int, folder.column("cycles")))
    space = SPACE + f"constraints: [cycles >= {cycles[10]}]\nobjectives: [minimize: cycles]"
    heading, *table = folder.explore(space, "--top=5").stdout.split("lowest cycles:\n\n")[1].splitlines()
    assert heading.split() == ["#", "core.width", "core.rob", "l1d.size", "cycles"]
    assert [int(line.split()[-1].replace(",", "")) for line in table] == [c for c in cycles if c >= cycles[10]][:5]


def test_no_design_meets_the_constraints(folder):
    result = folder.explore(SPACE + "constraints: [ipc > 100]", "--json")
    assert json.loads(result.stdout)["best"] is None
    assert "no design evaluated meets" in result.stderr


def test_the_front_is_every_design_that_no_other_dominates(folder):
    objectives = "objectives: [minimize: cycles, minimize: core.rob * core.width, maximize: -l1d.size]"
    front = explore_json(folder, SPACE + objectives)["front"]
    rows = folder.rows()
    costs = {(w, r, s): (int(row["cycles"]), w * r, s) for (w, r, s), row in zip(designs(rows), rows)}

    def is_dominated(cost):
        return any(other != cost and all(a <= b for a, b in zip(other, cost)) for other in costs.values())

    expected = sorted((design for design in costs if not is_dominated(costs[design])), key=costs.get)
    assert 2 < len(expected) < 24
    assert designs(entry["design"] for entry in front) == expected


@pytest.mark.parametrize("method", ["grid", "random"])
def test_threads_change_nothing(folder, method):
    outputs = [folder.explore(SPACE, "--method", method, "--threads", n, study=f"{n}.study").stdout for n in (1, 7)]
    assert outputs[0] == outputs[1]
    assert folder.export("1.study") == folder.export("7.study")


def test_random_follows_its_seed_and_never_repeats(folder):
    for name, seed in ("a", 1), ("b", 1), ("c", 2):
        assert explore_json(folder, SPACE, "--method=random", f"--seed={seed}", study=name)["ending"] == "exhausted"
    first, same, other = (designs(folder.rows(name)) for name in "abc")
    assert first == same != other
    assert len(first) == len(set(first)) == 24


def test_auto_says_which_method_it_chose(folder):
    assert "Method     auto" in folder.explore(SPACE, "--budget=23").stdout
    assert "Method     grid" in folder.explore(SPACE, "--budget=24").stdout
    assert "did you mean 'random'" in folder.explore(SPACE, "--method=rnadom", status=2).stderr


@pytest.mark.parametrize("method", ["grid", "random"])
@pytest.mark.parametrize("more, size", [("", 10**12), ("  core.store_set_period: {from: 1, to: 1e9}\n", 1e21)])
def test_a_huge_space_is_never_listed(folder, method, more, size):
    space = HUGE + more + "constraints: [core.rob > 990, core.iq > 990]"
    result = explore_json(folder, space, "--method", method, "--budget=5")
    assert (result["space_size"], result["evaluations"], result["ending"]) == (size, 5, "budget")
    assert all(int(row["core.rob"]) > 990 and int(row["core.iq"]) > 990 for row in folder.rows())


def test_constraints_that_leave_nothing_are_named(folder):
    space = HUGE + "constraints:\n  - core.rob > 1000"
    assert "space.yaml:7: the constraints exclude every" in folder.explore(space, "--method=grid", status=1).stderr
    assert "space.yaml:7: gave up" in folder.explore(space, "--method=random", status=1).stderr


def test_a_refused_design_is_stored_with_its_reason(folder):
    space = "parameters: {l1d.line: [48, 64], core.rob: [2, 64]}\nderived: {core.lq: core.rob / 4}"
    result = explore_json(folder, space)
    rows = folder.rows()
    assert (result["evaluations"], result["failed"]) == (4, 3)
    assert [(row["status"], row["ipc"] != "") for row in rows] == [("failed", False)] * 3 + [("ok", True)]
    assert "not a power of two" in rows[1]["reason"]
    assert "core.lq: 0 is outside the range" in rows[2]["reason"]
    assert "every design failed" in folder.explore("parameters: {l1d.line: 48}", study="other", status=1).stderr


def test_a_fault_of_the_workload_is_not_stored_against_designs(folder):
    assert "nothing is left to measure" in folder.explore(SPACE, "--skip=1M", status=1).stderr
    assert folder.rows() == []
    assert explore_json(folder, SPACE)["evaluations"] == 24


def test_workloads_combine_by_weight(folder):
    write_trace(folder.path / "b.trace", instructions=3000, footprint=1 << 10)
    space = "parameters: {core.rob: [128]}\n"
    metrics = explore_json(folder, space, workloads=["a.trace:3", "b.trace"])["best"]["metrics"]
    a, b = (json.loads(folder.run("run", name, "--json").stdout) for name in ("a.trace", "b.trace"))
    assert (metrics["workload1"]["cycles"], metrics["workload2"]["cycles"]) == (a["cycles"], b["cycles"])
    assert metrics["cpi"] == pytest.approx(0.75 * a["cpi"] + 0.25 * b["cpi"])
    assert metrics["ipc"] == pytest.approx(1 / metrics["cpi"])
    assert metrics["instructions"] == 2250
    space += "workloads: [{path: a.trace, weight: 3}, b.trace]\nobjectives: [maximize: workload2.ipc]"
    best = explore_json(folder, space, workloads=[], study="other")["best"]
    assert (best["metrics"], best["objectives"]) == (metrics, {"workload2.ipc": b["ipc"]})


def test_wrong_usage(folder):
    assert "give --workload" in folder.explore(SPACE, workloads=[], status=2).stderr
    assert "the weight of a.trace" in folder.explore(SPACE, workloads=["a.trace:-1"], status=2).stderr
    assert "has no effect" in folder.explore(SPACE, "--set=core.rob=5").stderr


@pytest.mark.parametrize(
    "space",
    [
        "parameters: {clock: [1GHz, 4GHz, 2GHz]}",
        "parameters: {clock: [1ns, 0.25ns, 0.5ns]}",
        "parameters: {core.width: [4, 2, 3]}\nderived: {clock: (5 - core.width) * 1GHz}",
    ],
)
def test_with_no_objective_the_design_that_takes_least_time_wins(folder, space):
    write_trace(folder.path / "b.trace", seed=2)
    result = explore_json(folder, space, workloads=["a.trace", "b.trace"])
    times, ipcs = ([design["metrics"][name] for design in result["top"]] for name in ("time_s", "ipc"))
    assert times == sorted(times) and ipcs[0] == min(ipcs)
    assert "need not be the fastest" in folder.explore(space + "\nobjectives: [maximize: ipc]", study="t.study").stderr


def test_ask_and_report_rank_by_time_too(folder):
    folder.explore("parameters: {clock: [1GHz, 2GHz, 4GHz], core.rob: [16, 32, 64]}")
    best = json.loads(folder.run("ask", "s.study", "best", "--json").stdout)["designs"][0]
    assert best["design"] == {"clock": 4e9, "core.rob": 64}
    folder.run("report", "s.study", "-o", "s.html")
    assert re.search(r'"objectives": ?\[\{"name": ?"instructions_per_ns"', (folder.path / "s.html").read_text())


@pytest.mark.parametrize(
    "table, objective",
    [
        ("clock,ipc\n1GHz,2\n4GHz,1", "ipc * clock"),
        ("cpu_freq,ipc\n1000,2\n4000,1", "ipc * cpu_freq"),
        ("Clock (MHz),ipc\n1000,2\n4000,1", "ipc * `Clock (MHz)`"),
        ("clk_period,ipc\n4,2\n1,1", "ipc / clk_period"),
        ("stages,fmax,ipc\n5,100,2\n9,400,1", "ipc * fmax"),
        ("dram_freq,time_s,ipc\n1,2,1\n2,1,2", "time_s"),
        ("rob,ipc\n1,1\n2,2", "ipc"),
    ],
)
def test_an_outside_simulators_clock_counts_too(folder, table, objective):
    folder.write("t.csv", table)
    space = f"parameters: ['{table.split(',')[0]}']\nevaluator: {{table: t.csv}}"
    best = explore_json(folder, space, workloads=[])["best"]
    assert list(best["objectives"]) == [objective] and best["metrics"]["ipc"] == int(table[-1])
