"""Output that holds several results, of which the space must say which one counts."""

import json

import pytest
from exploring import Folder
from test_readers import CHAMPSIM_JSON, champsim_log, dump, read

PHASES = "".join(dump(f"simInsts {count}\nipc {ipc}") for count, ipc in ((5000, 0.8), (1000000, 1.25), (70, 0.1)))
SLOWER = champsim_log("L1D", "WRITE").replace("cycles: 500", "cycles: 1000")


@pytest.mark.parametrize(
    "content, source, listed, first, last",
    [
        (PHASES, {"gem5": "ipc"}, "dump: 2  (line 7) gives 1.25, simInsts 1000000\n", 0.8, 0.1),
        ("ipc 1 # grep\nn 1\nipc 2 # grep\nn 1\n", {"gem5": "ipc"}, "dump: 2  (line 3) gives 2", 1, 2),
        (dump("misses 4") + dump("n 1"), {"gem5": "misses", "default": 0}, "(line 6) gives 0", 4, 0),
        (champsim_log("L1D", "WRITE") + SLOWER, {"champsim": "ipc"}, "gives 3, instructions 2000, cycles 1000", 3, 2),
        (CHAMPSIM_JSON + "\n" + CHAMPSIM_JSON.replace("500", "1000"), {"champsim": "ipc"}, "2 results", 3, 2),
        ('{"ipc": 1}\n{not JSON\n{"ipc": 2}\n', {"json": "ipc"}, "dump: 2  (line 3) gives 2", 1, 2),
        ("".join(f"ipc {n}\n" for n in range(1, 100)), {"regex": "ipc (.*)"}, "(93 more)\n  dump: 98 ", 1, 99),
    ],
    ids=range(7),
)
def test_results_that_differ_are_listed_until_one_is_chosen(tmp_path, content, source, listed, first, last):
    assert listed in read(tmp_path, content, {"m": source}, status=1)
    chosen = {"first": {**source, "dump": 1}, "last": {**source, "dump": "last"}}
    assert read(tmp_path, content, chosen) == [first, last]


def test_the_last_needs_no_naming_where_no_other_gives_another_value(tmp_path):
    content = dump("same 7\nswitched nan") + dump("same 7.0\nswitched 2\nlate 3")
    assert read(tmp_path, content, {name: {"gem5": name} for name in ("same", "switched", "late")}) == [7, 2, 3]


def space(script="", choice=""):
    return f"""
parameters: {{n: [1, 2, 3, 4]}}
evaluator:
  command: [sh, -c, {json.dumps(f"echo {{n}} >> starts; {script} cp phases {{dir}}/stats.txt")}]
  metrics: {{ipc: {{gem5: ipc{choice}}}}}
"""


@pytest.fixture
def folder(tmp_path):
    folder = Folder(tmp_path)
    folder.write("phases", PHASES)
    return folder


def starts(folder):
    return sorted((folder.path / "starts").read_text().split())


def test_import_stops_and_stores_nothing(folder):
    folder.write("n1/stats.txt", dump("ipc 1"))
    folder.write("n2/stats.txt", PHASES)
    command = ("import", "space.yaml", ".", "--names=n{n}", "--study=s.study")
    folder.write("space.yaml", space())
    assert "n2: ipc: stats.txt: it holds 3 dumps" in folder.run(*command, status=1).stderr
    assert folder.rows() == []
    folder.write("space.yaml", space(choice=", dump: 2"))
    folder.run(*command)
    assert [(row["n"], row["ipc"]) for row in folder.rows()] == [("2", "1.25")]


def test_explore_lets_running_designs_finish_and_runs_none_twice(folder):
    """Design 1 ends only when 2 has started, and 2 only after 1 has been found ambiguous."""
    script = "until grep -q 2 starts; do sleep 0.02; done;"
    script += " [ {n} != 2 ] || until grep -qs 'not yet' s.study.runs/1-*/status.txt; do sleep 0.02; done;"
    options = ("--method=grid", "--jobs=2")
    for _ in range(2):
        said = folder.explore(space(script), *options, workloads=(), status=1).stderr
        assert "it holds 3 dumps" in said and folder.rows() == [] and starts(folder) == ["1", "2"]
    folder.explore(space(script, ", dump: 2"), *options, workloads=())
    assert folder.column("ipc") == ["1.25"] * 4 and starts(folder) == ["1", "2", "3", "4"]


def test_a_kept_run_of_other_commands_is_not_read(folder):
    folder.explore(space(), "--method=grid", "--jobs=1", workloads=(), status=1)
    folder.explore(space("true;", ", dump: 2"), workloads=())
    assert starts(folder) == ["1", "1", "2", "3", "4"]


def test_saying_last_does_not_make_it_another_study(folder):
    folder.write("phases", dump("ipc 1"))
    folder.explore(space(), "--budget=1", workloads=())
    folder.explore(space(choice=", dump: last"), workloads=())
    assert starts(folder) == ["1", "2", "3", "4"]
