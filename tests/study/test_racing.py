"""A sampled study spends its samples on the designs that may still win, and finds what the full grid finds."""

import json
import os
import shutil
import signal
import subprocess
import time

import pytest
from exploring import Folder
from harness import CORECAST, ROOT, corecast, corecast_json

SPACE = """
core: {branch.predictor: bimodal, l3.size: 1MiB}
parameters:
  core.width: [1, 2, 4]
  core.rob: [8, 32, 128]
  l1d.size: [1KiB, 32KiB]
"""
KEYS = ["core.width", "core.rob", "l1d.size"]


class Sampled(Folder):
    """Its commands share one cache, so that each checkpoint is warmed once."""

    def __init__(self, path, recording, like=None):
        super().__init__(path)
        self.recording = recording
        if like:
            shutil.copy(like.path / "s.study", path)

    def run(self, *arguments, status=0):
        return corecast(*arguments, status=status, cwd=self.path, env={**os.environ, "CORECAST_CACHE_SIZE": ""})

    def search(self, space, *options, study="s.study", copies=1):
        return json.loads(
            self.explore(space, "--json", *options, study=study, workloads=[self.recording] * copies).stdout
        )

    def by_design(self, study="s.study"):
        return {tuple(row[key] for key in KEYS): row for row in self.rows(study)}


def key_of(ranked):
    return tuple(str(ranked["design"][key]) for key in KEYS)


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    path = tmp_path_factory.mktemp("racing") / "gzip.rec"
    corecast(
        "record", "--whole-up-to=1", "-o", path, "--", "gzip", "-c", ROOT / "docs/reference/parameters.md", text=False
    )
    return path


@pytest.fixture(scope="module")
def raced(tmp_path_factory, recording):
    folder = Sampled(tmp_path_factory.mktemp("raced"), recording)
    folder.answer = folder.search(SPACE, "--threads=1")
    return folder


@pytest.fixture(scope="module")
def grid(tmp_path_factory, recording, raced):
    """Every design, with the samples that the race gave its winner."""
    folder = Sampled(tmp_path_factory.mktemp("grid"), recording)
    folder.options = ["--method=grid", f"--samples={raced.answer['best']['metrics']['samples']}"]
    folder.answer = folder.search(SPACE, *folder.options)
    return folder


def test_the_race_finishes_the_grids_winner_and_few_others(raced, grid):
    rows, full = raced.by_design(), grid.by_design()
    winner = key_of(raced.answer["best"])
    assert raced.answer["evaluations"] == 18 and winner == key_of(grid.answer["best"])
    assert rows[winner]["stopped_early"] == "0" and rows[winner]["cycles"] == full[winner]["cycles"]
    assert "stopped_early" not in full[winner] and set(raced.column("contending")) == {"0"}
    stopped = [design for design, row in rows.items() if row["stopped_early"] == "1"]
    assert len(stopped) >= 15
    held = [float(rows[d]["cpi_low"]) <= float(full[d]["cpi"]) <= float(rows[d]["cpi_high"]) for d in stopped]
    assert sum(held) >= len(held) - 1
    for design in stopped:
        assert int(rows[design]["samples"]) < int(rows[winner]["samples"])
        assert float(rows[design]["ipc"]) <= float(rows[winner]["ipc"])
        assert float(rows[design]["loads"]) == pytest.approx(float(full[design]["loads"]), rel=1e-6)


def test_a_race_that_is_killed_after_every_commit_ends_the_same(tmp_path, recording, raced, cached):
    folder = Sampled(tmp_path, recording)
    folder.write("space.yaml", SPACE)
    command = [CORECAST, "explore", "space.yaml", "--workload", recording, "--study=s.study", "--threads=3"]
    states = set()
    for _ in range(200):
        before = folder.export() if states else ""
        with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL) as process:
            while process.poll() is None and exported(tmp_path) in (before, ""):
                time.sleep(0.002)
            process.kill()
        if process.returncode != -signal.SIGKILL:
            break
        states.add(folder.export())
    assert process.returncode == 0 and folder.export() == raced.export()
    assert states - {raced.export()}


def exported(folder):
    """Empty until the study has results."""
    text = subprocess.run([CORECAST, "export", "s.study"], cwd=folder, capture_output=True, text=True).stdout
    return text if text.count("\n") > 1 else ""


def test_a_front_with_energy_a_constraint_and_two_workloads_is_the_grids(tmp_path, recording, grid):
    goal = "constraints: [l1d.mpki < 60]\nobjectives: [maximize: ipc, minimize: energy_j]"
    folder = Sampled(tmp_path, recording)
    front = folder.search(SPACE + goal, copies=2)["front"]
    assert folder.column("stopped_early").count("1") >= 9
    expected = Sampled(tmp_path, recording, like=grid).search(SPACE + goal, *grid.options)["front"]
    assert [key_of(ranked) for ranked in front] == [key_of(ranked) for ranked in expected]
    assert {ranked["metrics"]["stopped_early"] for ranked in front} == {0}


@pytest.mark.parametrize("widths, options", [("1, 2, 4", []), ("4", ["--method=grid", "--samples=12"])])
def test_designs_that_the_samples_cannot_tell_apart_tie(tmp_path, recording, widths, options):
    folder = Sampled(tmp_path, recording)
    space = SPACE.replace("1, 2, 4", widths).replace("8, 32, 128", "8, 128") + "  latency.fp_sqrt: [10, 20]\n"
    answer = folder.search(space, "--top=3", *options)
    assert answer["ties"] == 1 and [ranked.get("tied") for ranked in answer["top"]] == [None, True, False]
    text = folder.explore(space, "--top=3", *options, workloads=[recording]).stdout
    assert text.count("\n  1=") == 2 and "1= tie" in text


def test_the_winner_gets_more_samples_than_the_base_if_its_own_error_needs_them(tmp_path, recording):
    """A core of width 1 runs every part of the program at much the same speed, so few samples measure it."""
    folder = Sampled(tmp_path, recording)
    base = ["--set=core.width=1", "--set=branch.predictor=bimodal", "--set=l3.size=1MiB", "--error=50%"]
    least = corecast_json("run", recording, *base)
    error = 1.05 * max(least["cpi_high"] / least["cpi"] - 1, 1 - least["cpi_low"] / least["cpi"])
    space = SPACE.replace("bimodal,", "bimodal, core.width: 1,")
    loose = folder.search(space, "--sampling-error=50%", study="loose.study")["best"]["metrics"]
    tight = folder.search(space, f"--sampling-error={error:%}")["best"]["metrics"]
    assert loose["cpi_high"] / loose["cpi"] - 1 > error and loose["samples"] == least["samples"] < tight["samples"]
    assert max(float(ipc) for ipc in folder.column("ipc")) == tight["ipc"]


def test_a_warning_says_if_the_winner_cannot_reach_the_error(tmp_path, recording):
    options = ["--method=walk", "--budget=1", "--sampling-error=0.01%"]
    assert "short of the ±0.01%" in Sampled(tmp_path, recording).explore(SPACE, *options, workloads=[recording]).stderr


def test_a_close_race_adds_samples(tmp_path, recording, raced):
    """By this objective, widths of 2 and 4 are equally good on the first samples."""
    first = raced.answer["best"]["metrics"]
    narrow = float(raced.by_design()["2", "128", "32768"]["ipc"])
    goal = f"objectives: [maximize: 'ipc / if(core.width == 4, {first['ipc'] / narrow}, 1)']"
    assert Sampled(tmp_path, recording).search(SPACE + goal)["best"]["metrics"]["samples"] > first["samples"]


def test_a_design_that_cannot_be_built_leaves_its_group_to_race(tmp_path, recording):
    folder = Sampled(tmp_path, recording)
    folder.search(
        "core: {branch.predictor: gshare}\nparameters: {branch.history: [10, 200], core.rob: {from: 4, to: 12}}"
    )
    assert folder.column("status") == ["ok"] * 9 + ["failed"] * 9 and folder.column("stopped_early").count("1") > 5


def test_resuming_changes_nothing_and_a_grid_finishes_every_design(tmp_path, recording, raced, grid):
    folder = Sampled(tmp_path, recording, like=raced)
    folder.search(SPACE)
    assert folder.export() == raced.export()
    folder.search(SPACE.replace("8, 32, 128", "128").replace("1, 2, 4", "2"), "--method=grid")
    for size in ("1024", "32768"):
        assert folder.by_design()["2", "128", size]["cycles"] == grid.by_design()["2", "128", size]["cycles"]


@pytest.mark.parametrize(
    "space, winner",
    [
        (SPACE + "constraints: [ipc < 1]", lambda row: float(row["ipc"]) < 1),
        (SPACE.replace("[1, 2, 4]", "[1, 2]"), lambda row: row["core.width"] != "4"),
    ],
)
def test_stopped_designs_race_again_for_a_new_goal_or_without_what_beat_them(
    tmp_path, recording, raced, grid, space, winner
):
    best = Sampled(tmp_path, recording, like=raced).search(space, "--method=walk", "--budget=1")["best"]
    assert best["metrics"]["stopped_early"] == 0
    assert best["metrics"]["ipc"] >= 0.995 * max(float(row["ipc"]) for row in grid.rows() if winner(row))


def test_ask_races_stopped_designs_for_its_own_question(tmp_path, recording, raced, grid):
    folder = Sampled(tmp_path, recording, like=raced)
    question = ["ask", "s.study", "best", "--where=core.width == 2", "--model=linear", "--json"]
    assert "stopped early" not in folder.run("ask", "s.study", "best", "--simulate=0", "--model=linear").stderr
    assert "stopped early" in folder.run(*question, "--simulate=0").stderr
    result = folder.run(*question)
    best = key_of(json.loads(result.stdout)["designs"][0])
    assert "stopped early" not in result.stderr and folder.by_design()[best]["stopped_early"] == "0"
    assert best == max(
        (key for key in grid.by_design() if key[0] == "2"), key=lambda key: float(grid.by_design()[key]["ipc"])
    )


@pytest.mark.parametrize("options", [["--method=genetic", "--population=2"], ["--batch=4"]])
def test_a_search_stops_what_cannot_win(tmp_path, recording, grid, options):
    folder = Sampled(tmp_path, recording)
    best = folder.search(SPACE, "--budget=12", *options)["best"]
    assert best["metrics"]["cycles"] == int(grid.by_design()[key_of(best)]["cycles"])
    assert set(folder.column("stopped_early")) == {"0", "1"}


def test_a_models_error_includes_that_of_the_few_samples_that_it_learned_from(tmp_path, recording):
    """Nothing runs a square root, so the model is exact, and all of its error is the samples'."""
    folder = Sampled(tmp_path, recording)
    folder.search(
        "core: {branch.predictor: bimodal}\nparameters: {core.width: [1, 2], latency.fp_sqrt: {from: 10, to: 18}}"
    )
    answer = json.loads(folder.run("ask", "s.study", "--json", "--model=linear").stdout)
    narrow = [row for row in folder.rows() if row["core.width"] == "1"][0]
    margin = (float(narrow["speedup_high"]) - float(narrow["speedup_low"])) / 2 / float(narrow["speedup"])
    assert margin / 8 < answer["estimated_error"] < margin


@pytest.mark.parametrize(
    "space, options",
    [
        (SPACE, ["--samples=2"]),
        (SPACE, ["--sampling=simpoint", "--budget=2"]),
        ("parameters: {core.rob: [8, 128]}", []),
    ],
)
def test_given_samples_simpoints_and_small_spaces_are_not_cut_short(tmp_path, recording, space, options):
    folder = Sampled(tmp_path, recording)
    folder.search(space, *options)
    assert len(set(folder.column("samples"))) == 1 and "stopped_early" not in folder.rows()[0]


def test_explore_says_how_long_it_will_take_though_its_output_is_no_terminal(tmp_path):
    (tmp_path / "space.yaml").write_text(
        "parameters: {n: {from: 1, to: 600}}\nevaluator:\n  command: [sh, -c, 'sleep 0.5; echo ipc {n}']\n"
        "  metrics: {ipc: {regex: 'ipc (\\S+)'}}\nobjectives: [maximize: ipc]"
    )
    command = [CORECAST, "explore", "space.yaml", "--jobs=1", "--study=s.study"]
    with subprocess.Popen(
        command, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    ) as process:
        words = process.stderr.readline().split()
        os.kill(process.pid, signal.SIGINT)
    assert words[:3] == ["Estimated", "time:", "about"] and words[4] == "minutes" and int(words[3]) >= 5
