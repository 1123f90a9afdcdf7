"""A study's designs are simulated together, and each gets just what it would alone."""

import json
import os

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
