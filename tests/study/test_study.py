"""A study loses nothing, repeats nothing and mixes nothing."""

import json
import resource
import shutil
import signal
import sqlite3
import subprocess
import time
from contextlib import closing, contextmanager

import pytest
from exploring import Folder, write_trace
from harness import CORECAST, ROOT, corecast

SPACE = "parameters:\n  core.rob: [16, 32, 64]\n  core.iq: [8, 16]\n"
ENDLESS = "parameters:\n  core.rob: {from: 1, to: 1000}\n  core.iq: {from: 1, to: 1000}\n"
PLUGIN = (ROOT / "examples/plugins/gselect.c").read_text()


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


def change(path, statement):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(statement)


@contextmanager
def running(folder, until_results):
    """An endless study, once it has that many results."""
    folder.write("space.yaml", ENDLESS)
    words = "explore space.yaml --workload=a.trace --study=s.study --method=random --budget=1M --threads=3".split()
    with subprocess.Popen(
        [CORECAST, *words],
        cwd=folder.path,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            export = [CORECAST, "export", folder.path / "s.study"]
            while subprocess.run(export, capture_output=True).stdout.count(b"\n") <= until_results:
                assert process.poll() is None
                time.sleep(0.01)
            yield process
        finally:
            process.kill()


def test_a_killed_study_ends_as_one_that_was_left_alone(folder):
    kept = []
    for _ in range(4):
        with running(folder, until_results=len(kept) + 3):
            seen = folder.rows()
        kept = folder.rows()
        assert all(row in kept for row in seen)
    # Each thread may have died in a group of designs while later groups finished, and the budget must cover those.
    options = ["--method=random", f"--budget={len(kept) + 500}", "--json"]
    assert json.loads(folder.explore(ENDLESS, *options).stdout)["resumed"] == len(kept)
    folder.explore(ENDLESS, *options, study="whole.study")
    assert folder.export() == folder.export("whole.study")
    assert sorted(path.name for path in folder.path.glob("s.study*")) == ["s.study"]


def test_a_gap_is_filled_in_place_and_the_rest_is_not_simulated_again(folder):
    folder.explore(SPACE)
    whole = folder.rows()
    change(folder.path / "s.study", "DELETE FROM results WHERE position IN (1, 4)")
    change(folder.path / "s.study", "UPDATE results SET metrics = zeroblob(length(metrics)) WHERE position = 2")
    folder.explore(SPACE)
    resumed = folder.rows()
    assert resumed.pop(2)["cycles"] == "0"
    assert resumed == whole[:2] + whole[3:]


def test_an_interrupt_prints_the_best_so_far(folder):
    with running(folder, until_results=3) as process:
        process.send_signal(signal.SIGINT)
        output, errors = process.communicate(timeout=60)
    assert (process.returncode, "interrupted" in errors) == (1, True)
    assert f"{max(map(float, folder.column('ipc'))):#.5g}" in output.split("Best designs")[1].splitlines()[3]
    assert set(folder.column("status")) == {"ok"}


def test_a_second_writer_is_refused(folder):
    with running(folder, until_results=1):
        assert "another corecast is writing" in folder.explore(ENDLESS, status=1).stderr


def test_a_full_disk_stops_the_study_and_keeps_it_whole(folder):
    def limit_files():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))

    folder.write("space.yaml", ENDLESS)
    words = "explore space.yaml --workload=a.trace --study=s.study".split()
    assert "s.study: " in corecast(*words, status=1, cwd=folder.path, preexec_fn=limit_files).stderr
    kept = len(folder.rows())
    assert json.loads(folder.explore(ENDLESS, f"--budget={kept + 5}", "--json").stdout)["resumed"] == kept > 0


def test_budget_values_and_objectives_may_change(folder):
    folder.explore(SPACE, "--method=grid", "--budget=4")
    shutil.copy(folder.path / "a.trace", folder.path / "renamed")
    space = "parameters:\n  core.iq: [16]\n  core.rob: [32, 64]\nobjectives: [minimize: core.rob]"
    result = json.loads(folder.explore(space, "--json", workloads=["renamed"]).stdout)
    assert (result["resumed"], result["evaluations"]) == (1, 2)
    assert result["best"]["design"] == {"core.iq": 16, "core.rob": 32}
    assert folder.column("core.rob") == ["16", "16", "32", "32", "64"]


@pytest.mark.parametrize(
    "space, options, workloads, words",
    [
        (SPACE, [], ["b.trace"], "the fingerprint of workload 1"),
        (SPACE, [], ["a.trace", "b.trace"], "the number of workloads was 1 and is now 2"),
        (SPACE, ["--warmup=100"], ["a.trace"], "--warmup"),
        (SPACE, ["--set=l2.size=2MiB"], ["a.trace"], "l2.size was at its default and is now 2MiB"),
        (SPACE + "core: haswell", [], ["a.trace"], "the base core's"),
        (SPACE + "  core.lq: [8]", [], ["a.trace"], "did not set core.lq"),
        ("parameters: {core.rob: [16]}", [], ["a.trace"], "set more parameters"),
    ],
)
def test_results_that_would_not_compare_are_refused(folder, space, options, workloads, words):
    write_trace(folder.path / "b.trace", seed=2)
    folder.explore(SPACE)
    before = folder.export()
    assert words in folder.explore(space, *options, workloads=workloads, status=1).stderr
    assert folder.export() == before


def test_another_model_version_is_refused(folder):
    folder.explore(SPACE)
    change(folder.path / "s.study", "UPDATE facts SET value = '0' WHERE name LIKE '%model version'")
    assert "model version was 0" in folder.explore(SPACE, status=1).stderr


@pytest.mark.parametrize("more", ["  branch.predictor: [tage, mine.c]", "core: {branch.predictor: mine.c}"])
def test_a_changed_plugin_is_refused(folder, more):
    folder.write("mine.c", PLUGIN)
    folder.explore(SPACE + more)
    folder.explore(SPACE + more)
    folder.write("mine.c", PLUGIN + "int changed;\n")
    assert "was source" in folder.explore(SPACE + more, status=1).stderr


def test_a_file_that_is_no_study_is_left_alone(folder):
    change(folder.path / "other.db", "CREATE TABLE results (x)")
    folder.explore(SPACE, study="newer")
    change(folder.path / "newer", "PRAGMA user_version = 99")
    for name, words in ("a.trace", "not a corecast"), ("other.db", "not a corecast"), ("newer", "version is 99"):
        before = (folder.path / name).read_bytes()
        assert words in folder.explore(SPACE, study=name, status=1).stderr
        assert words in folder.run("export", name, status=1).stderr
        assert (folder.path / name).read_bytes() == before
    assert "cannot open" in folder.run("export", "absent", status=1).stderr
    assert not (folder.path / "absent").exists()


def test_users_text_stays_text_in_a_spreadsheet(folder):
    name = '=1+1,"x".c'
    folder.write(name, PLUGIN)
    folder.explore(f"parameters: {{branch.predictor: ['{name}']}}")
    assert folder.column("branch.predictor") == ["'" + name]
