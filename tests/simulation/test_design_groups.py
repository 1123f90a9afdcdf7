"""A study's designs are simulated together, and each gets just what it would alone."""

import json
import os
import shutil

import pytest
from exploring import Folder, write_trace
from harness import ROOT, corecast

SPACE = """
parameters:
  core.width: [2, 6]
  core.sq: [2, 32]
  l1d.size: [1KiB, 32KiB]
  branch.predictor: [bimodal, tage]
"""
KEYS = ["core.width", "core.sq", "l1d.size", "branch.predictor"]


@pytest.fixture(scope="module")
def recordings(tmp_path_factory):
    folder = tmp_path_factory.mktemp("groups")
    (folder / "text").write_bytes((ROOT / "docs/reference/parameters.md").read_bytes())
    for name, option in {"whole.rec": "--whole", "thinned.rec": "--whole-up-to=1"}.items():
        corecast("record", option, "-o", folder / name, "--", "gzip", "-c", folder / "text", text=False)
    return folder


def flatten(metrics, prefix=""):
    for name, value in metrics.items():
        yield from flatten(value, f"{prefix}{name}.") if isinstance(value, dict) else [(prefix + name, value)]


@pytest.mark.parametrize(
    "name, options", [("whole.rec", ["--warmup=100k", "--instructions=300k"]), ("thinned.rec", ["--samples=2"])]
)
def test_a_grid_gives_each_design_the_counts_of_its_own_run(tmp_path, recordings, name, options):
    folder = Folder(tmp_path)
    folder.explore(SPACE, "--threads=3", *options, workloads=[recordings / name])
    rows = folder.rows()
    assert len(rows) == 16 and len({row["cycles"] for row in rows}) > 4
    for row in rows[::3]:
        settings = [f"--set={key}={row[key]}" for key in KEYS]
        alone = json.loads(folder.run("run", recordings / name, "--json", "--threads=1", *options, *settings).stdout)
        shared = {key: value for key, value in flatten(alone) if key in row and isinstance(value, (int, float))}
        # An estimate's cycles are rounded, and a study's CPI is worked out from them.
        assert shared.pop("cpi") == pytest.approx(float(row["cpi"]), abs=1 / alone["instructions"])
        assert len(shared) > 40 and shared == {key: pytest.approx(float(row[key]), rel=1e-12) for key in shared}


@pytest.mark.parametrize(
    "name, options", [("whole.rec", ["--warmup=50k", "--instructions=100k"]), ("thinned.rec", ["--samples=4"])]
)
def test_a_search_that_replays_histories_gets_the_grids_results(tmp_path, recordings, name, options):
    folder = Folder(tmp_path)
    workloads = [recordings / name, "a.trace"][: 2 if name == "whole.rec" else 1]
    write_trace(tmp_path / "a.trace", 160_000)
    for method in ("grid", "walk"):
        folder.explore(SPACE, f"--method={method}", "--budget=16", *options, study=method, workloads=workloads)
    grid, walk = ({tuple(row[key] for key in KEYS): row for row in folder.rows(study)} for study in ("grid", "walk"))
    assert len(walk) > 12 and walk == {design: grid[design] for design in walk}


def test_a_second_thread_and_the_width_of_vectors_change_nothing(recordings):
    def run(threads, vectors):
        options = [
            "--json",
            "--critical-path",
            "--try=3",
            "--warmup=150k",
            "--instructions=700k",
            f"--threads={threads}",
        ]
        return corecast("run", recordings / "whole.rec", *options, env={**os.environ, "CORECAST_VECTORS": vectors})

    assert run(1, "portable").stdout == run(2, "widest").stdout


def test_a_design_that_cannot_be_built_fails_alone(tmp_path):
    folder = Folder(tmp_path)
    folder.explore(
        "core: {branch.predictor: gshare}\nparameters:\n  branch.history: [10, 200]\n  core.rob: [32, 64, 96]\n",
        "--threads=1",
    )
    assert folder.column("status") == ["ok"] * 3 + ["failed"] * 3


def test_a_search_stops_what_cannot_win_and_a_grid_does_not(tmp_path, recordings):
    folder = Folder(tmp_path)
    space = "parameters:\n  core.width: [1, 4]\n  core.rob: [4, 8, 128]\n"
    options = {"workloads": [recordings / "thinned.rec"]}
    folder.explore(space, "--error=0.001%", "--method=grid", study="grid.study", **options)
    folder.explore(space, "--error=0.001%", "--method=genetic", "--population=2", **options)
    full = {(row["core.width"], row["core.rob"]): row for row in folder.rows("grid.study")}
    assert len({row["samples"] for row in full.values()}) == 1 and "stopped_early" not in full["4", "128"]
    assert {"0", "1"} == set(folder.column("stopped_early"))
    for row in folder.rows():
        twin = full[row["core.width"], row["core.rob"]]
        if row["stopped_early"] == "0":
            assert row["cpi"] == twin["cpi"]
        else:
            assert int(row["samples"]) < int(twin["samples"]) and twin is not full["4", "128"]
            assert float(row["cpi_low"]) <= float(twin["cpi"]) <= float(row["cpi_high"])


@pytest.mark.parametrize("options", [["--batch=2"], ["--sampling=simpoint", "--method=genetic", "--population=2"]])
def test_neither_the_designs_that_judge_a_model_nor_simpoints_are_cut_short(tmp_path, recordings, options):
    folder = Folder(tmp_path)
    space = "parameters:\n  core.width: [1, 2, 4]\n  core.rob: [4, 8, 16, 32, 64, 128]\n"
    folder.explore(space, *options, "--budget=6", workloads=[recordings / "thinned.rec"])
    assert len(set(folder.column("samples"))) == 1


STOPPABLE = "parameters:\n  core.width: [1, 4]\n  core.rob: [4, 8, 128]\n"
SEARCH = ["--error=0.001%", "--method=genetic", "--population=2"]


@pytest.fixture(scope="module")
def searched(tmp_path_factory, recordings):
    """A study in which a search stopped some designs early."""
    folder = Folder(tmp_path_factory.mktemp("searched"))
    folder.explore(STOPPABLE, *SEARCH, workloads=[recordings / "thinned.rec"])
    assert "1" in folder.column("stopped_early")
    return folder


@pytest.mark.parametrize(
    "space, options, is_finished",
    [
        (STOPPABLE, [], False),
        (STOPPABLE, ["--method=auto"], True),
        (STOPPABLE + "constraints: [ipc > 0.1]", [], True),
        (STOPPABLE + "objectives: [minimize: core.rob]", [], True),
    ],
)
def test_stopped_designs_are_finished_for_a_new_question(tmp_path, recordings, searched, space, options, is_finished):
    folder = Folder(tmp_path)
    shutil.copy(searched.path / "s.study", tmp_path)
    folder.explore(space, *SEARCH, *options, workloads=[recordings / "thinned.rec"])
    if is_finished:
        assert set(folder.column("samples")) == {max(searched.column("samples"), key=int)}
    else:
        assert folder.export() == searched.export()


def test_a_stopped_design_is_finished_once_what_beat_it_has_left_the_space(tmp_path, recordings, searched):
    folder = Folder(tmp_path)
    shutil.copy(searched.path / "s.study", tmp_path)
    stopped = next(row for row in searched.rows() if row["stopped_early"] == "1")
    space = f"parameters:\n  core.width: [{stopped['core.width']}]\n  core.rob: [{stopped['core.rob']}]\n"
    result = json.loads(folder.explore(space, *SEARCH, "--json", workloads=[recordings / "thinned.rec"]).stdout)
    assert result["best"]["metrics"]["samples"] == max(map(int, searched.column("samples")))


def test_ask_finishes_stopped_designs_that_could_win_its_question(tmp_path, searched):
    folder = Folder(tmp_path)
    shutil.copy(searched.path / "s.study", tmp_path)
    question = ["ask", "s.study", "best", "--minimize=core.rob"]
    assert "stopped early" not in folder.run("ask", "s.study", "best", "--simulate=0").stderr
    assert "stopped early" in folder.run(*question, "--simulate=0").stderr
    assert "stopped early" not in folder.run(*question).stderr
    assert len(set(folder.column("samples"))) == 1
