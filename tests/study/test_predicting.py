"""Searches by model, and questions to a study. Most run over a table of a known function, and so simulate nothing."""

import contextlib
import csv
import functools
import io
import itertools
import json
import math
import re
import shutil
import sqlite3
import statistics

import pytest
from exploring import Folder
from harness import ROOT

AXES = {
    "width": [1, 2, 3, 4, 6, 8],
    "window": [16, 32, 64, 96, 128, 192, 256],
    "cache": [8, 16, 32, 64, 128],
    "policy": ["lru", "fifo", "random"],
    "idle": [1, 2, 3],
}
DESIGNS = [dict(zip(AXES, values)) for values in itertools.product(*AXES.values())]
TABLE = "evaluator: {table: table.csv}\nparameters: [width, window, cache, policy, idle]\n"
FASTEST = TABLE + "objectives: [maximize: ipc]\n"
LIMITED = FASTEST + "constraints: [power <= 12]\n"
SIMULATED = """
parameters:
  core.width: [1, 2, 4, 8]
  core.rob: {from: 8, to: 1000}
  l1d.size: [64, 128, 4KiB, 16KiB, 64KiB]
  memory.latency: {from: 20, to: 100000}
  l1d.replacement: [lru, random]
"""
SMALL = "parameters:\n  core.width: [1, 2, 4, 8]\n  core.rob: {from: 8, to: 256, step: 8}\n  l1d.size: [4k, 16k, 64k]\n"


def ipc(design):
    misses = 2 / design["cache"] ** 0.6 * {"lru": 1, "fifo": 1.2, "random": 1.5}[design["policy"]]
    return 1 / (1 / min(design["width"], design["window"] ** 0.5 / 2) + misses + 0.04 * math.log2(design["cache"]))


def power(design):
    return 1 + 0.9 * design["width"] ** 1.2 + design["window"] / 30 + design["cache"] / 20


def write_table(folder, **more):
    metrics = {"ipc": ipc, "power": power, **more}
    rows = [[*design.values(), *(metric(design) for metric in metrics.values())] for design in DESIGNS]
    folder.write("table.csv", "\n".join(",".join(map(str, row)) for row in [[*AXES, *metrics], *rows]) + "\n")


@pytest.fixture
def folder(tmp_path):
    folder = Folder(tmp_path)
    write_table(folder)
    return folder


def explore(folder, space, *options, study="s.study", workloads=()):
    return json.loads(folder.explore(space, "--json", *options, study=study, workloads=workloads).stdout)


def ask(folder, *words, study="s.study"):
    return json.loads(folder.run("ask", study, *words, "--json").stdout)


def design_of(row):
    return {name: row[name] if name == "policy" else int(row[name]) for name in AXES}


def predictions(folder):
    rows = csv.DictReader(io.StringIO(folder.run("ask", "s.study", "within", "100%", "--csv").stdout))
    return [row for row in rows if row["source"] == "predicted"]


@functools.cache
def best_ipc(limit=math.inf):
    return max(ipc(design) for design in DESIGNS if power(design) <= limit)


@pytest.mark.parametrize("method", ["ann", "ann-active", "auto"])
def test_a_method_learns_the_space_and_knows_its_error(folder, method):
    report = explore(folder, FASTEST, "--method", method, "--budget=105")
    assert (report["method"], report["ending"], report["evaluations"]) == (method, "budget", 105)
    error = statistics.fmean(abs(float(row["ipc"]) / ipc(design_of(row)) - 1) for row in predictions(folder))
    assert error < (0.01 if method == "auto" else 0.1)
    assert error / 2 < report["estimated_error"] < 2 * error + 0.002
    assert (report["model"]["random_rows"] >= 100) == (method == "ann")
    assert report["best"]["metrics"]["ipc"] > 0.97 * best_ipc()
    for checked in report["recommended"]:
        assert checked["simulated"]["ipc"] == pytest.approx(ipc(checked["design"]))
    assert len(report["recommended"]) == 5


@pytest.mark.parametrize("method, budget", [("ann-active", 24), ("auto", 20)])
def test_results_do_not_depend_on_threads(folder, method, budget):
    runs = [
        explore(
            folder,
            LIMITED,
            "--method",
            method,
            f"--budget={budget}",
            "--batch=8",
            f"--threads={threads}",
            study=f"{threads}.study",
        )
        for threads in (1, 3)
    ]
    assert runs[0] == runs[1] and folder.export("1.study") == folder.export("3.study")
    assert list(runs[0]["model"]["metrics"]) == ["ipc", "power"]
    assert ask(folder, "design", study="1.study")["model"] == runs[0]["model"]


@pytest.mark.parametrize("method, error", [("ann", 5), ("auto", 1)])
def test_the_search_stops_at_the_error_asked_for(folder, method, error):
    report = explore(folder, FASTEST, "--method", method, f"--error={error}%")
    assert report["ending"] == "accurate" and report["evaluations"] < 300
    assert report["estimated_error"] <= error / 100


def test_auto_finds_the_optimum_under_a_predicted_constraint(folder):
    assert explore(folder, LIMITED, "--budget=40")["best"]["metrics"]["ipc"] > 0.995 * best_ipc(12)


def test_auto_finds_a_front(folder):
    space = TABLE + "objectives: [maximize: ipc, minimize: power]\n"
    front = [design["metrics"] for design in explore(folder, space, "--budget=50")["front"]]
    for limit in 3, 5, 8, 12, 16, 20:
        assert max(design["ipc"] for design in front if design["power"] <= limit) > 0.93 * best_ipc(limit)


@pytest.mark.parametrize("seed", [1, 2, 3, 4])
def test_auto_reaches_an_end_of_the_front_that_lies_far_from_the_rest(folder, seed):
    write_table(folder, cost=lambda design: power(design) * (100 if design["width"] == 8 else 1))
    space = TABLE + "objectives: [maximize: ipc, minimize: cost]\n"
    front = explore(folder, space, "--budget=60", f"--seed={seed}")["front"]
    assert max(design["metrics"]["ipc"] for design in front) > 0.98 * max(map(ipc, DESIGNS))


@pytest.mark.parametrize("sign", ["constraint", "zero"])
def test_auto_learns_to_avoid_designs_that_fail(folder, sign):
    def is_valid(design):
        return design["width"] <= 4 and design["cache"] <= 32

    write_table(folder, valid=lambda design: int(is_valid(design)), score=lambda design: is_valid(design) * ipc(design))
    space = FASTEST + "constraints: [valid == 1]\n" if sign == "constraint" else TABLE + "objectives: [maximize: score]"
    report = explore(folder, space, "--budget=60")
    assert report["best"]["metrics"]["ipc"] > 0.99 * max(ipc(design) for design in DESIGNS if is_valid(design))
    chances = [ask(folder, "design", f"width={n}", "idle=2", "window=16")["designs"][0] for n in (2, 8)]
    assert chances[0]["chance_of_failure"] < chances[1]["chance_of_failure"]


def test_a_metric_may_be_zero(folder):
    write_table(folder, misses=lambda design: max(0, 64 - design["cache"]))
    best = explore(folder, TABLE + "constraints: [misses < 1]\nobjectives: [minimize: power]", "--budget=40")["best"]
    assert best["metrics"]["power"] == pytest.approx(power({"width": 1, "window": 16, "cache": 64}))


def test_earlier_results_count_and_only_random_ones_give_the_error(folder):
    explore(folder, FASTEST, "--method=random", "--budget=30")
    explore(folder, FASTEST, "--method=grid", "--budget=50")
    report = explore(folder, FASTEST, "--method=ann", "--budget=50")
    assert (report["resumed"], report["model"]["rows"]) == (50, 50) and 30 <= report["model"]["random_rows"] <= 31
    assert "not known to be a random sample" in folder.run("ask", "s.study", "design", "--seed=2").stdout


def test_an_interrupted_batch_is_finished_first(folder):
    explore(folder, FASTEST, "--budget=30")
    whole = folder.export()
    with contextlib.closing(sqlite3.connect(folder.path / "s.study")) as study, study:
        study.execute("DELETE FROM results WHERE position >= 28")
    explore(folder, FASTEST, "--budget=30", "--seed=2")
    assert folder.export() == whole


def test_actboost_starts_from_an_array_and_prunes_what_does_not_matter(folder):
    report = explore(folder, FASTEST, "--method=actboost", "--budget=95", "--batch=20")
    assert report["best"]["metrics"]["ipc"] > 0.95 * best_ipc() and report["model"]["kind"] == "actboost"
    screening = report["screening"]
    assert screening[0]["parameter"] == "width" and not screening[0]["pruned"]
    assert screening[-1]["parameter"] == "idle" and screening[-1]["pruned"]
    rows = folder.rows()
    for first, second in itertools.combinations(AXES, 2):
        pairs = [(row[first], row[second]) for row in rows[:16]]
        assert {pairs.count(pair) for pair in pairs} == {4}
    assert {row["idle"] for row in rows[:60]} == {"1", "3"} and len({row["width"] for row in rows[:60]}) == 6


@pytest.mark.parametrize("method", ["ann-active", "actboost", "auto"])
def test_tiny_budgets_and_spaces(folder, method):
    assert "estimated_error" not in explore(folder, FASTEST, "--method", method, "--budget=2")
    few = FASTEST + "constraints: [width == 1, window == 16, idle == 1, cache <= 16]\n"
    report = explore(folder, few, "--method", method, "--budget=50", study="few.study")
    assert (report["ending"], report["evaluations"]) == ("exhausted", 6)
    none = FASTEST + "constraints: [width > 8]\n"
    result = folder.explore(none, "--method", method, study="none.study", workloads=(), status=1)
    assert "exclude every design" in result.stderr


def test_a_space_too_large_to_list_in_which_the_simulator_refuses_designs(folder):
    space = SIMULATED + "objectives: [maximize: ipc / area_mm2]\n"
    refused = explore(folder, space, "--method=random", "--budget=16", workloads=["a.trace"])["failed"]
    report = explore(folder, space, "--budget=28", workloads=["a.trace"])
    assert report["space_size"] > 10**9 and report["evaluations"] == 28
    assert refused >= 3 and report["failed"] - refused <= 2
    assert list(report["model"]["metrics"]) == ["ipc"]


def test_a_count_is_never_predicted_below_zero(folder):
    write_table(folder, misses=lambda design: max(0, 64 - design["cache"]) * design["width"])
    explore(folder, TABLE + "objectives: [minimize: misses]", "--method=random", "--budget=25")
    figures = [float(row[name]) for row in predictions(folder) for name in ("misses", "misses.low")]
    points = ask(folder, "curve", "cache")["points"]
    assert min(figures) == 0 and min(point["predicted_mean"]["misses"] for point in points) >= 0


def test_a_metric_of_both_signs_is_predicted_on_both_sides_of_zero(folder):
    write_table(folder, slack=lambda design: design["width"] - 3)
    explore(folder, TABLE + "objectives: [maximize: slack]", "--method=random", "--budget=25")
    (answer,) = ask(folder, "design", "width=1", "window=16", "cache=8")["designs"]
    assert answer["source"] == "predicted" and answer["metrics"]["slack"]["value"] == pytest.approx(-2, abs=0.5)


def test_an_objective_that_is_an_expression_has_an_interval(folder):
    explore(folder, TABLE + "objectives: [maximize: ipc / power]", "--method=random", "--budget=25")
    question = ["design", "width=3", "window=96", "cache=32"]
    (answer,) = ask(folder, *question)["designs"]
    speed, watts = answer["metrics"]["ipc"], answer["metrics"]["power"]
    ratio = answer["predicted_objectives"]["ipc / power"]
    assert ratio["low"] == pytest.approx(speed["low"] / watts["high"])
    assert ratio["high"] == pytest.approx(speed["high"] / watts["low"])
    assert f"~{ratio['value']:#.4g} ({ratio['low']:#.4g} to " in folder.run("ask", "s.study", *question).stdout


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("fitted"))
    write_table(folder)
    explore(folder, FASTEST, "--method=random", "--budget=60")
    return folder


def test_a_design_is_predicted_with_an_interval_unless_it_was_simulated(fitted):
    design = {"width": 3, "window": 96, "cache": 32, "policy": "fifo", "idle": 2}
    settings = [f"{name}={value}" for name, value in design.items()]
    (answer,) = ask(fitted, "design", *settings, "--metric=power", "--model=gp")["designs"]
    for name, metric in ("ipc", ipc), ("power", power):
        figure = answer["metrics"][name]
        assert figure["source"] == "predicted" and figure["low"] < figure["value"] < figure["high"]
        assert figure["value"] == pytest.approx(metric(design), rel=0.03)
    assert (
        f"~{answer['metrics']['power']['value']:#.4g} ("
        in fitted.run("ask", "s.study", "design", *settings, "--metric=power", "--model=gp").stdout
    )
    (known,) = ask(fitted, "design")["designs"]
    assert known["metrics"]["ipc"] == {"value": pytest.approx(ipc(known["design"])), "source": "simulated"}


def test_all_within_a_tenth_of_the_best(fitted):
    answer = ask(fitted, "within", "10%")
    close = [design for design in DESIGNS if ipc(design) >= 0.9 * best_ipc()]
    assert answer["whole_space"] and answer["count"] == pytest.approx(len(close), rel=0.3)
    assert answer["values"]["width"][0] == {"value": 1, "text": "1", "share": 0}
    assert f"Of all 1,890 designs, {answer['count']} " in fitted.run("ask", "s.study", "within", "10%").stdout


def test_effects_and_a_curve(fitted):
    effects = ask(fitted)["effects"]["ipc"]
    assert effects["parameters"][0]["parameter"] == "width"
    assert effects["parameters"][-1]["parameter"] == "idle" and effects["parameters"][-1]["total"] < 0.01
    assert ["width", "window"] in [pair["parameters"] for pair in effects["interactions"][:2]]
    assert "width and window" in fitted.run("ask", "s.study").stdout
    for point in ask(fitted, "curve", "cache")["points"]:
        mean = statistics.fmean(ipc(design) for design in DESIGNS if design["cache"] == point["value"])
        assert point["predicted_mean"]["ipc"] == pytest.approx(mean, rel=0.04)
    assert "mean ipc" in fitted.run("ask", "s.study", "curve", "policy").stdout


def test_the_best_under_a_new_constraint_is_simulated_before_it_is_reported(fitted):
    shutil.copy(fitted.path / "s.study", fitted.path / "copy.study")
    question = ["best", "--model=gp", "--where=power <= 8", "--where=policy != 'fifo'"]
    before = ask(fitted, *question, "--simulate=0", study="copy.study")
    assert len(fitted.rows("copy.study")) == 60 and before["promising"][0]["source"] == "predicted"
    best = ask(fitted, *question, study="copy.study")["designs"][0]
    assert best["source"] == "simulated" and power(best["design"]) <= 8
    assert best["objectives"]["ipc"] == pytest.approx(best_ipc(8), rel=0.01)
    assert len(fitted.rows("copy.study")) == 65
    leanest = ask(fitted, "best", "--model=gp", "--minimize=power", "--where=ipc > 1", study="copy.study")["designs"][0]
    assert power(leanest["design"]) < 1.1 * min(power(design) for design in DESIGNS if ipc(design) > 1)


def test_area_is_computed_and_a_lost_workload_only_stops_the_checking(folder):
    explore(folder, SMALL, "--budget=20", workloads=["a.trace"])
    answer = ask(folder, "design", "core.rob=200", "l1d.size=16KiB", "core.width=2")["designs"][0]
    run = folder.run("run", "a.trace", "--json", "--set=core.rob=200", "--set=l1d.size=16k", "--set=core.width=2")
    area = json.loads(run.stdout)["area_mm2"]
    assert answer["metrics"]["area_mm2"] == {"value": pytest.approx(area), "source": "computed"}
    (folder.path / "a.trace").unlink()
    result = folder.run("ask", "s.study", "best", f"--where=area_mm2 <= {area}")
    assert "could not be simulated" in result.stderr and len(folder.rows()) == 20


def test_a_plugin_that_a_study_names_runs_only_on_request(folder):
    folder.write("mine.c", (ROOT / "examples/plugins/gselect.c").read_text())
    explore(
        folder,
        SMALL + "  branch.predictor: [gshare, mine.c]\n",
        "--method=random",
        "--budget=10",
        workloads=["a.trace"],
    )
    assert ask(folder, "best")["recommended"] == []
    assert len(ask(folder, "best", "--simulate=2")["recommended"]) == 2


@pytest.mark.parametrize(
    "words, message",
    [
        ("worst", "unknown question 'worst'"),
        ("within 10", "a percentage such as 10%"),
        ("curve", "written 'curve KEY'"),
        ("curve widht", "did you mean 'width'"),
        ("design width=5", "no width of 5"),
        ("design width", "KEY=VALUE"),
        ("design --metric=powr", "did you mean 'power'"),
        ("best --where=speed>1", "unknown parameter or metric"),
        ("best --maximize=ipc>1", "an objective is a number"),
        ("effects --csv", "--csv is for"),
        ("effects --model=oracle", "oracle"),
    ],
)
def test_wrong_questions(fitted, words, message):
    assert message in fitted.run("ask", "s.study", *words.split(), status=2).stderr


@pytest.mark.parametrize("name, size", [("memory", 23040), ("processor", 103680), ("actboost", 8388608)])
def test_the_papers_spaces(folder, name, size):
    report = explore(folder, (ROOT / f"examples/{name}.yaml").read_text(), "--budget=6", workloads=["a.trace"])
    assert (report["space_size"], report["evaluations"], report["failed"]) == (size, 6, 0)


def kept_models(folder):
    """Each entry that is written gets a new inode."""
    return {path: path.stat().st_ino for path in (folder.path / "cache").rglob("*model*") if path.is_file()}


def test_ask_and_report_use_the_model_that_explore_kept(folder, cached, monkeypatch):
    explore(folder, FASTEST, "--budget=20")
    kept = kept_models(folder)
    assert len(kept) == 1
    study = folder.path / "s.study"
    study.chmod(0o444)
    content = study.read_bytes()

    def answers():
        folder.run("report", "s.study", "-o", "report.html")
        page = re.sub(r"nonce[-=]\S+", "", (folder.path / "report.html").read_text())
        return ask(folder, "design", "width=3"), page

    recalled = answers()
    assert kept_models(folder) == kept
    monkeypatch.setenv("CORECAST_CACHE_SIZE", "0")
    assert answers() == recalled
    assert study.read_bytes() == content


def test_a_damaged_or_stale_model_is_fitted_again(folder, cached, monkeypatch):
    explore(folder, FASTEST, "--method=random", "--budget=20")
    first = ask(folder, "--model=gp")
    [path] = kept_models(folder)
    damaged = bytearray(path.read_bytes())
    damaged[len(damaged) // 2] ^= 1
    path.write_bytes(damaged)
    assert ask(folder, "--model=gp") == first
    assert path.read_bytes() != damaged
    explore(folder, FASTEST, "--method=random", "--budget=21")
    questions = [["--model=gp"], ["--model=gp", "--seed=2"], ["--model=linear"], ["--model=gp", "--maximize=power"]]
    answers = [ask(folder, *words) for words in questions]
    monkeypatch.setenv("CORECAST_CACHE_SIZE", "0")
    assert [ask(folder, *words) for words in questions] == answers
