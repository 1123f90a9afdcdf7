"""What a study reads may change, during a run or between two. Its results are then never mixed."""

import json
import shutil

import pytest
from exploring import Folder, write_trace
from harness import corecast

PREDICTOR = """
#include <corecast/component.h>
#include <stdlib.h>
#include "mine.h"
static bool predict(void *state, uint64_t pc) { return GUESS; }
static void update(void *state, const CorecastBranch *branch) {}
static void *create(const CorecastPredictorShape *shape) {
    static int made;
    if (++made == 2 && getenv("MEANWHILE") && system(getenv("MEANWHILE")))
        return NULL;
    return getenv("FAILING") && (made == 2 || made == 3) ? NULL : &made;
}
const CorecastPredictor corecast_predictor = {.create = create, .predict = predict, .update = update};
"""
# Each design has a predictor of its own, and so a run of its own: $MEANWHILE happens as the second one starts.
SPACE = "core: {branch.predictor: mine.c}\nparameters: {branch.entries: [16, 32, 64], core.rob: [8]}\n"
ONE_BY_ONE = ["--method=walk", "--threads=1"]


@pytest.fixture
def folder(tmp_path):
    folder = Folder(tmp_path)
    folder.write("mine.c", PREDICTOR)
    folder.write("mine.h", "#define GUESS true\n")
    return folder


@pytest.mark.parametrize("space", [SPACE, "parameters: {branch.predictor: [mine.c, tage]}"])
def test_a_plugin_with_another_header_or_option_is_refused(folder, monkeypatch, space):
    folder.write("mine.h", '#include "déep \\/inner.h"\n')
    folder.write("déep \\/inner.h", "#ifndef GUESS\n#define GUESS true\n#endif\n")
    folder.explore(space, "--method=grid", "--budget=1")
    with monkeypatch.context() as patch:
        patch.setenv("CC", "cc -DGUESS=false")
        assert "headers and CC options" in folder.explore(space, status=1).stderr
    moved = Folder(shutil.copytree(folder.path, folder.path / "moved"))
    assert "Resumed    1 " in moved.explore(space).stdout
    folder.write("déep \\/inner.h", "#define GUESS false\n")
    assert "headers and CC options" in folder.explore(space, status=1).stderr


def record(folder, name, *program):
    corecast("record", "-o", folder.path / name, "--", *program)


@pytest.mark.parametrize("kind", ["trace", "recording"])
@pytest.mark.parametrize("meanwhile", ["cat other > w", "truncate -s 6400 w"])
def test_a_workload_that_is_written_over_stops_the_study(folder, monkeypatch, kind, meanwhile):
    if kind == "trace":
        write_trace(folder.path / "w")
        write_trace(folder.path / "other", seed=2)
    else:
        record(folder, "w", "true")
        record(folder, "other", "echo")
    shutil.copy(folder.path / "w", folder.path / "kept")
    with monkeypatch.context() as patch:
        patch.setenv("MEANWHILE", meanwhile)
        assert "w: it changed while the study ran" in folder.explore(SPACE, *ONE_BY_ONE, workloads="w", status=1).stderr
    assert folder.column("status") == ["ok"]
    shutil.copy(folder.path / "kept", folder.path / "w")
    folder.explore(SPACE, *ONE_BY_ONE, workloads="w")
    folder.explore(SPACE, *ONE_BY_ONE, workloads="w", study="whole.study")
    assert folder.export() == folder.export("whole.study")


@pytest.mark.parametrize("meanwhile", ["rm a.trace mine.c mine.h d.yaml", "echo 'l1d: 9ns' > d.yaml; : > mine.c"])
def test_files_that_were_read_at_the_start_may_change_or_go(folder, monkeypatch, meanwhile):
    folder.write("d.yaml", "l1d: 1ns")
    space = SPACE + "derived: {technology.delays: d.yaml, l1d.latency: auto}"
    folder.explore(space, *ONE_BY_ONE, study="whole.study")
    monkeypatch.setenv("MEANWHILE", meanwhile)
    folder.explore(space, *ONE_BY_ONE)
    assert folder.export() == folder.export("whole.study") and set(folder.column("status")) == {"ok"}


def test_a_failure_that_does_not_repeat_is_not_held_against_the_design(folder, monkeypatch):
    monkeypatch.setenv("FAILING", "in its group, and then alone")
    folder.explore(SPACE, *ONE_BY_ONE, status=1)
    assert folder.column("status") == ["ok"]


@pytest.mark.parametrize(
    "meanwhile, words",
    [
        ("rm s.study", "moved or removed"),
        ("truncate -s -9 s.study", "cut short"),
        ("cat other.study > s.study", "another program changed"),
    ],
)
def test_a_study_that_is_changed_under_its_writer_stops_it(folder, monkeypatch, meanwhile, words):
    folder.explore("parameters: {core.iq: [8]}", study="other.study")
    monkeypatch.setenv("MEANWHILE", meanwhile)
    assert words in folder.explore(SPACE, *ONE_BY_ONE, status=1).stderr


COMMAND = """
parameters: {n: [1, 2, 3]}
evaluator:
  command: [sh, sim.sh, "{n}", "{workload}"]
  metrics: {ipc: {regex: "(.+)"}}
"""


@pytest.mark.parametrize(
    "meanwhile, words",
    [
        ("echo 77 > w", "w: it changed"),
        ("rm w", "w: it disappeared"),
        ("echo >> sim.sh", "sim.sh: it changed"),
    ],
)
def test_an_outside_simulators_files_are_watched(folder, monkeypatch, meanwhile, words):
    folder.write("sim.sh", '[ $1 != 2 ] || eval "$MEANWHILE"; cat $2\n')
    folder.write("w", "5")
    options = {"workloads": "w"}
    with monkeypatch.context() as patch:
        patch.setenv("MEANWHILE", meanwhile)
        assert words in folder.explore(COMMAND, "--jobs=1", **options, status=1).stderr
    assert folder.column("ipc") == ["5"]
    (folder.path / "w").unlink(missing_ok=True)
    assert "w: cannot read" in folder.explore(COMMAND, **options, status=1).stderr
    folder.write("w", "6")
    assert "the fingerprint of workload 1" in folder.explore(COMMAND, **options, status=1).stderr
    folder.write("w", "5")
    folder.explore(COMMAND, **options)
    assert folder.column("ipc") == ["5"] * 3


def test_a_table_whose_words_changed_places_is_refused(folder):
    space = "parameters: [policy]\nevaluator: {table: t.csv}"
    folder.write("t.csv", "policy,ipc\nlru,1\nfifo,2\n")
    folder.explore(space, workloads=[])
    folder.write("t.csv", "policy,ipc\nfifo,1\nlru,2\n")
    assert "the table's words" in folder.explore(space, workloads=[], status=1).stderr


def test_results_gain_the_critical_path_that_a_new_objective_reads(folder):
    space = "parameters: {core.rob: [8, 16, 64]}\n"
    folder.explore(space)
    space += "objectives: [minimize: critical_path.rob]"
    result = json.loads(folder.explore(space, "--critical-path", "--json").stdout)
    assert (result["infeasible"], result["best"]["design"]) == (0, {"core.rob": 64})


def test_a_study_repeats_the_warnings_about_a_recording_that_is_gone(folder):
    corecast("record", "-o", folder.path / "w", "--", "false", status=1)
    said = folder.explore("parameters: {core.rob: [8, 16, 32, 64], core.iq: [4, 8]}", workloads="w").stderr
    assert "warning: w: " in said
    (folder.path / "w").unlink()
    for command in "export s.study", "ask s.study effects", "report s.study -o s.html":
        assert said in folder.run(*command.split()).stderr
    assert json.loads(folder.run("ask", "s.study", "effects", "--json").stdout)["warnings"][0] in said
