"""Tables as evaluators, and constraints that need no evaluation."""

import json

import pytest
from exploring import Folder

SPACE = """
parameters:
  core.rob: [32, 64, 128]
  l1d.size: [64, 16KiB, 64KiB]
  branch.predictor: [tage, bimodal]
  memory.latency: [80ns]
derived: {core.lq: core.rob / 4}
"""
TABLE = "size,kind,Speed (x),power,ok\n1,a,1,5,yes\n2,a,3,6,yes\n2,b,9,7,no\n4,b,4,8,yes\n0.5,a,2,1,yes\n"
SPEED = "objectives: [maximize: Speed (x)]\n"


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


def explore(folder, space, *options, study="t.study"):
    return json.loads(folder.explore(space, "--json", *options, workloads=(), study=study).stdout)


@pytest.mark.parametrize("space", [SPACE, ""])
def test_an_export_stands_in_for_the_simulator(folder, space):
    folder.explore(SPACE, "--critical-path")
    folder.write("t.csv", folder.export())
    assert "failed" in folder.column("status")
    answer = explore(folder, space + "evaluator: {table: t.csv}", "--critical-path")
    assert answer["space_size"] == 18
    assert folder.rows("t.study") == folder.rows()


def test_an_export_imports_into_a_study_of_the_simulator(folder):
    folder.explore(SPACE, "--method=random", "--budget=7")
    folder.write("t.csv", folder.export())
    folder.run("import", "space.yaml", "t.csv", "--workload=a.trace", "--study=t.study")
    assert folder.rows("t.study") == folder.rows()
    assert json.loads(folder.explore(SPACE, "--json", study="t.study").stdout)["resumed"] == 7


def test_limits_on_area_cost_no_simulation(folder):
    folder.explore(SPACE, study="all.study")
    folder.write("t.csv", folder.export("all.study"))
    areas = sorted(float(area) for area in folder.column("area_mm2", "all.study") if area)
    limited = SPACE + f"constraints: [area_mm2 < {(areas[4] + areas[5]) / 2}]\n"
    assert json.loads(folder.explore(limited, "--json").stdout)["evaluations"] == 5
    assert explore(folder, limited + "evaluator: {table: t.csv}")["evaluations"] == 5
    assert sorted(map(float, folder.column("area_mm2"))) == areas[:5]


@pytest.mark.parametrize("method", ["grid", "random"])
@pytest.mark.parametrize(
    "parameters, columns",
    [
        ("", ""),
        ("parameters: [size, 2]\n", ""),
        ("", ", metrics: [3, power, ok]"),
        ("parameters: {size: , kind: }\n", ""),
    ],
)
def test_rows_are_the_space(folder, method, parameters, columns):
    folder.write("t.csv", TABLE)
    answer = explore(
        folder, f"{parameters}evaluator: {{table: t.csv, valid: ok{columns}}}\n{SPEED}", "--method", method
    )
    assert (answer["space_size"], answer["evaluations"], answer["failed"]) == (5, 5, 1)
    assert answer["best"]["design"] == {"size": 4, "kind": "b"}


def test_values_narrow_the_rows_and_known_columns_cost_nothing(folder):
    folder.write("t.csv", TABLE)
    space = "parameters: {size: [0.5, 1, 2, 3], kind: A}\nevaluator: {table: t.csv, known: power}\n"
    answer = explore(folder, space + SPEED + "constraints: [power < 6, '`Speed (x)` > 0']")
    assert (answer["space_size"], answer["evaluations"], answer["best"]["design"]["size"]) == (3, 2, 0.5)


@pytest.mark.parametrize("repeats, ipc", [("mean", 3), ("first", 1), ("last", 6)])
def test_repeated_rows_without_a_header(folder, repeats, ipc):
    folder.write("t.txt", "8 1 1\n8 2 0.5\n8 1 2\n8 1 6\n")
    answer = explore(folder, f"evaluator: {{table: t.txt, metrics: {{ipc: 3}}, repeats: {repeats}}}")
    assert answer["space_size"] == 2 and answer["best"]["metrics"] == {"ipc": ipc}
    assert answer["best"]["design"] == {"column1": 8, "column2": 1}


def test_a_column_that_only_shares_a_key_keeps_its_numbers(folder):
    folder.write("t.csv", "clock,l2.size,ipc\n2,256kB,1\n2.5,1MB,2\n")
    assert explore(folder, "evaluator: {table: t.csv}")["best"]["design"] == {"clock": 2.5, "l2.size": 1 << 20}


@pytest.mark.parametrize(
    "space, message",
    [
        ("evaluator: {table: t.csv, metrics: powr}", "space.yaml:1: t.csv has no column 'powr'; did you mean 'power'?"),
        ("evaluator: {table: t.csv, metrics: kind}", "holds words"),
        ("evaluator: {table: t.csv, columns: [a]}", "'columns' has 1 names"),
        ("evaluator: {table: t.csv}\nobjectives: [maximize: 3]", "is a constant"),
        ("evaluator: {table: t.csv}\nparameters: {size: 7}\n" + SPEED, "no row is a design"),
        ("evaluator: {table: none.csv}", "none.csv"),
        ("parameters: {core.rob: 64}\nscreen: {core: default}", "needs an 'evaluator'"),
        ("parameters: {core.rob: 64}\nprune: true\nobjectives: [minimize: l2.misses]", "never worse"),
        ("parameters: {clock: {from: 0.3ns, to: 4GHz, step: 0.1ns}}", "both be periods"),
        ("parameters: {clock: 2GHz}\nconstraints: [clock < 0.5ns]", "is a period"),
    ],
)
def test_mistakes(folder, space, message):
    folder.write("t.csv", TABLE)
    assert message in folder.explore(space, status=1).stderr


def test_a_range_of_periods(folder):
    folder.explore("parameters: {clock: {from: 0.25ns, to: 0.5ns, step: 0.125ns}}")
    assert folder.column("clock") == ["4000000000", "2667000000", "2000000000"]


SCREENED = """
parameters: {window: [16, 24, 32, 48, 64, 96], l1d.size: [2kB, 8kB, 32kB], memory: [20ns, 40ns, 80ns, 160ns]}
evaluator: {table: slow.csv}
objectives: [minimize: time]
"""
SCREEN = """
screen:
  workloads: [a.trace]
  designs: {designs}
  parameters: {{core.rob: window, memory.latency: memory}}
  metrics: {{time: cycles}}
"""


@pytest.mark.parametrize("designs", [500, 40])
def test_a_screen_teaches_what_few_slow_runs_cannot(folder, designs):
    """The slow simulator is corecast, times a factor that it does not know."""
    folder.explore(
        "parameters: {core.rob: [16, 24, 32, 48, 64, 96], l1d.size: [2k, 8k, 32k],"
        " memory.latency: [20ns, 40ns, 80ns, 160ns]}"
    )
    truth = {
        (row["core.rob"], row["l1d.size"], row["memory.latency"]): 1.7 * int(row["cycles"]) for row in folder.rows()
    }
    folder.write(
        "slow.csv",
        "window,l1d.size,memory,time\n" + "".join(f"{','.join(key)},{time}\n" for key, time in truth.items()),
    )

    def worst_error():
        answer = json.loads(folder.run("ask", "t.study", "within", "10000%", "--top=72", "--json").stdout)
        assert len(answer["designs"]) == 72
        keys = [
            (str(one["design"]["window"]), str(one["design"]["l1d.size"]), one["text"]["memory"])
            for one in answer["designs"]
        ]
        return max(abs(one["metrics"]["time"]["value"] / truth[key] - 1) for key, one in zip(keys, answer["designs"]))

    answer = explore(folder, SCREENED + SCREEN.format(designs=designs), "--budget=10")
    assert answer["evaluations"] == 10 and min(designs, 72) <= answer["screened"] <= min(designs + 10, 72)
    assert answer["best"]["metrics"]["time"] == pytest.approx(min(truth.values()), rel=0.01)
    (folder.path / "a.trace").unlink()
    screened = worst_error()
    assert screened < (1e-3 if designs > 72 else 0.2)
    effects = json.loads(folder.run("ask", "t.study", "effects", "--json").stdout)["effects"]["time"]
    assert effects["parameters"][0]["parameter"] == "memory"
    (folder.path / "t.study.screen").unlink()
    assert worst_error() > 2 * screened
