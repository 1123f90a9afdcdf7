"""Sampled answers, held against simulating the same runs whole."""

import json
import os
import pty
import signal
import subprocess
from contextlib import contextmanager

import pytest
from exploring import Folder
from harness import CORECAST, ROOT, compile_program, corecast

THIN = ("--whole-up-to", "1")
FIXED_ENVIRONMENT = {"PATH": "/usr/bin:/bin"}


class Runs(Folder):
    def __init__(self, path, programs):
        super().__init__(path)
        self.programs = programs

    def last(self, command, name, *options):
        return self.lines(command, name, *options)[-1]

    def lines(self, command, name, *options):
        output = self.run(command, self.programs / name, "--json", *options).stdout
        return [json.loads(line) for line in output.splitlines()]

    @contextmanager
    def start(self, *options, **streams):
        environment = {**os.environ, "XDG_CACHE_HOME": str(self.path / "cache")}
        command = [CORECAST, "live", self.programs / "mixed.rec", *options]
        with subprocess.Popen(
            command, cwd=self.path, env=environment, stdout=subprocess.PIPE, text=True, **streams
        ) as process:
            signal.signal(signal.SIGALRM, lambda *_: process.kill())
            signal.alarm(120)
            try:
                yield process
            finally:
                signal.alarm(0)
                process.kill()


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("live")
    compile_program(ROOT / "tests" / "programs" / "live" / "phases.c", folder / "phases")

    def record(name, options, arguments):
        # The environment and the program's path move its stack, and so would change every result a little.
        corecast("record", *options, "-o", name, "--", "./phases", *arguments, cwd=folder, env=FIXED_ENVIRONMENT)

    runs = {"mixed": (22, 1, 0), "steady": (12, 0, 0), "rare": (25, 0, 40000), "unseen": (25, 0, 3000)}
    for name, arguments in runs.items():
        few = ("--checkpoints", "16") if name == "unseen" else ()
        record(f"{name}.whole", ("--whole",), arguments)
        record(f"{name}.rec", (*THIN, *few), arguments)
    record("tiny.whole", (), (0, 0, 0))
    return folder


@pytest.fixture
def runs(tmp_path, programs, cached):
    """The tests share their warmed checkpoints, but not their calibrations."""
    (programs / "computed").mkdir(exist_ok=True)
    (tmp_path / "cache" / "corecast").mkdir(parents=True)
    (tmp_path / "cache" / "corecast" / "computed").symlink_to(programs / "computed")
    return Runs(tmp_path, programs)


@pytest.fixture(scope="module")
def truth(tmp_path_factory, programs):
    return Runs(tmp_path_factory.mktemp("truth"), programs).last("run", "mixed.whole")


def holds(answer, value, name="cpi"):
    return answer[f"{name}_low"] <= value <= answer[f"{name}_high"]


def without_timing(answer):
    return {key: value for key, value in answer.items() if key != "seconds"}


def test_lines_sharpen_to_an_interval_that_holds_the_truth(runs, truth):
    lines = runs.lines("live", "mixed.rec", "--error", "5%")
    first, last = lines[0], lines[-1]
    assert (first["samples"], first["cpi_low"], first["cpi_high"]) == (1, None, None)
    assert [line["done"] for line in lines] == [False] * (len(lines) - 1) + [True]
    assert last["status"] == "target-met" and last["samples"] < last["checkpoints"]
    assert holds(last, truth["cpi"]) and last["cpi_high"] <= 1.05 * last["cpi"]


@pytest.mark.parametrize(
    "name, options",
    [
        ("mixed.rec", ()),
        ("mixed.rec", ("--estimator", "livesim", "--error", "30%")),
        ("mixed.rec", ("--sampling", "simpoint")),
        ("mixed.rec", ("--sampling", "smarts", "--error", "30%")),
        ("mixed.whole", ("--sampling", "smarts", "--error", "10%")),
        ("mixed.whole", ("--sampling", "live")),
    ],
)
def test_run_scales_counters_to_the_whole_run(runs, truth, name, options):
    answer = runs.last("run", name, *options)
    assert answer["estimated"] and holds(answer, truth["cpi"])
    assert answer["instructions"] == truth["instructions"]
    assert answer["cycles"] == pytest.approx(answer["cpi"] * truth["instructions"], rel=1e-6)
    miss = abs(answer["branch"]["mispredicts"] - truth["branch"]["mispredicts"])
    assert miss <= 2 * answer["margins"]["branch"]["mispredicts"] + 0.01 * truth["branch"]["mispredicts"]


def test_run_says_that_it_estimates(runs):
    assert "are estimates" in runs.run("run", runs.programs / "mixed.rec", "--samples", "3").stdout
    assert "are estimates" not in runs.run("run", runs.programs / "tiny.whole").stdout


def test_a_window_is_estimated_by_itself(runs):
    window = ("--skip", "4M", "--warmup", "1M", "--instructions", "5M")
    answer = runs.last("run", "mixed.rec", *window)
    assert answer["instructions"] == 5_000_000 and holds(answer, runs.last("run", "mixed.whole", *window)["cpi"])


def test_one_phase_needs_few_samples(runs):
    answer = runs.last("live", "steady.rec")
    assert answer["samples"] == 24 and holds(answer, runs.last("run", "steady.whole")["cpi"])


def test_time_in_a_rare_phase_is_found_with_any_seed(runs):
    true_cpi = runs.last("run", "rare.whole")["cpi"]
    assert true_cpi > 3 * runs.last("run", "steady.rec", "--samples", "30")["cpi"]
    for seed in (1, 2):
        answer = runs.last("live", "rare.rec", "--seed", seed, "--error", "10%")
        # Only the faults of the rebuilt caches are left, about 0.1%, and the interval does not claim to cover those.
        assert answer["cpi"] == pytest.approx(true_cpi, rel=0.005)


def test_a_phase_between_checkpoints_widens_the_interval_and_they_run_out(runs):
    result = runs.run("live", runs.programs / "unseen.rec", "--json")
    answer, true_cpi = json.loads(result.stdout.splitlines()[-1]), runs.last("run", "unseen.whole")["cpi"]
    assert true_cpi > 1.1 * answer["cpi"] and holds(answer, true_cpi)
    assert answer["status"] == "exhausted" and "varies too much between its checkpoints" in result.stderr


def test_a_burst_of_misses_gets_checkpoints_of_its_own_which_count_for_less(runs):
    def record(name, *arguments):
        corecast("record", "-o", runs.path / name, *arguments, cwd=runs.programs, env=FIXED_ENVIRONMENT)
        return runs.path / name

    program, few = ("--", "./phases", 25, 0, 200_000), ("--checkpoints", "40")
    whole = record("burst.whole", "--whole", *program)
    answer = runs.last("run", record("burst.rec", *THIN, *few, *program), "--samples", "40")
    usual = answer["instructions"] / 800_000
    assert usual + 3 <= answer["checkpoints"] <= 40 and holds(answer, runs.last("run", whole)["cpi"])
    assert runs.last("run", record("drawn.rec", "--from", whole, *few), "--samples", "40")["cpi"] == answer["cpi"]
    # SMARTS has no regression to make up for wrong weights. Equal ones would give it twice the CPI.
    plain = runs.last("run", runs.path / "burst.rec", "--sampling", "smarts", "--samples", "40")
    assert plain["cpi"] == pytest.approx(answer["cpi"], rel=0.4)


SLOW_LEARNER = """
#include <corecast/component.h>
#include <stdlib.h>
static void *create(const CorecastPredictorShape *shape) { return calloc(1, sizeof(long)); }
static bool predict(void *seen, uint64_t pc) { return *(long *)seen > 150000; }
static void update(void *seen, const CorecastBranch *branch) { ++*(long *)seen; }
const CorecastPredictor corecast_predictor = {.create = create, .destroy = free, .predict = predict, .update = update};
"""


def test_a_design_that_is_still_warming_is_noticed_and_sampling_stops(runs):
    runs.write("slow.c", SLOW_LEARNER)
    result = runs.run("live", runs.programs / "steady.rec", "--json", "--set", "branch.predictor=./slow.c")
    answer = json.loads(result.stdout.splitlines()[-1])
    assert answer["status"] == "warming-limited" and "needs more warm-up" in result.stderr
    assert answer["samples"] < answer["checkpoints"]
    assert holds(answer, runs.last("run", "steady.whole", "--set", "branch.predictor=./slow.c")["cpi"])


@pytest.mark.parametrize("sampling", ["auto", "live"])
def test_short_workloads_and_traces_end_exact(runs, sampling):
    for workload in (runs.programs / "tiny.whole", runs.path / "a.trace"):
        answer, cpi = runs.last("live", workload, "--sampling", sampling), runs.last("run", workload)["cpi"]
        assert (answer["status"], answer["cpi_low"], answer["cpi"], answer["cpi_high"]) == ("exact", cpi, cpi, cpi)
        assert runs.last("run", workload, "--sampling", "smarts")["cpi"] == cpi


def test_the_seed_alone_decides_the_answer(runs, monkeypatch):
    monkeypatch.setenv("CORECAST_CACHE_SIZE", "0")
    one, many, other = (
        without_timing(runs.last("live", "mixed.rec", "--samples", "30", "--threads", threads, "--seed", seed))
        for threads, seed in ((1, 7), (5, 7), (1, 8))
    )
    assert one == many and one["cpi"] != other["cpi"]


def test_calibration_is_kept_and_the_first_estimate_does_not_wait(runs):
    options = ("--baseline", "haswell", "--samples", "30")
    first = runs.lines("live", "steady.rec", *options)
    assert (first[0]["samples"], first[0]["status"]) == (1, "sampling")
    (kept,) = (runs.path / "cache" / "corecast" / "calibrations").iterdir()
    text, inode = kept.read_text(), kept.stat().st_ino
    assert without_timing(runs.last("live", "steady.rec", *options)) == without_timing(first[-1])
    assert kept.stat().st_ino == inode
    kept.write_text(text.replace("[", "[1", 1))
    assert without_timing(runs.last("live", "steady.rec", *options)) == without_timing(first[-1])
    assert kept.read_text() == text


def test_a_speedup_counts_clocks_and_is_surer_than_either_cpi(runs, truth):
    design = ("--set", "core.rob=64", "--set", "clock=4GHz")
    answer = runs.last("live", "mixed.rec", *design, "--against", "default", "--error", "5%")
    assert holds(answer, truth["time_s"] / runs.last("run", "mixed.whole", *design)["time_s"], "speedup")
    assert 1 - answer["speedup_low"] / answer["speedup"] < 1 - answer["cpi_low"] / answer["cpi"]


@pytest.mark.parametrize("settings", [("cores=2", "workload.copies=2"), ("core.smt=2", "workload.copies=0")])
def test_a_speedup_over_fewer_copies_is_in_throughput(runs, settings):
    design = [f"--set={setting}" for setting in settings]
    one, two = runs.last("run", "tiny.whole"), runs.last("run", "tiny.whole", *design)
    answer = runs.last("live", "tiny.whole", *design, "--against=default")
    assert answer["speedup"] == pytest.approx(2 * one["time_s"] / two["time_s"])
    assert "2 times the work" in runs.run("live", runs.programs / "tiny.whole", *design, "--against=default").stdout


def test_spinning_that_a_chip_leaves_out_is_not_less_work(runs):
    flags = ("-O2", "-static", "-pthread")
    program = compile_program(
        ROOT / "tests" / "programs" / "chip" / "threads.c", runs.path / "threads", "x86-64", flags
    )
    recording = runs.path / "spin.rec"
    corecast("record", "--whole", "-o", recording, "--", program, "spin", 2, 20_000)
    one, two = runs.last("run", recording), runs.last("run", recording, "--set=cores=2")
    assert two["instructions"] < one["instructions"]
    answer = runs.last("live", recording, "--set=cores=2", "--against=default")
    assert answer["speedup"] == pytest.approx(one["time_s"] / two["time_s"])


def test_ctrl_c_prints_the_best_so_far(runs):
    with runs.start("--json", "--threads", "1", "--error", "0.01%") as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        answer = json.loads(process.stdout.readlines()[-1])
        assert process.wait() == 0
    assert answer["done"] and answer["status"] == "interrupted" and answer["cpi"] > 0


def test_a_terminal_is_redrawn_in_place(runs):
    controller, terminal = pty.openpty()
    with runs.start("--samples", "5", stderr=terminal) as process:
        assert "Estimated from 5 of" in process.stdout.read()
    drawn = os.read(controller, 65536).decode()
    os.close(controller)
    os.close(terminal)
    assert drawn.count("\r\033[K") > 2 and "CPI" in drawn and "\n" not in drawn


def test_watch_follows_cores_bases_and_plugins_and_outlives_their_faults(runs):
    def next_answer():
        return next(line for line in map(json.loads, process.stdout) if line["done"])

    def await_message(part):
        assert any(part in line for line in process.stderr)

    plugin = next(
        path for path in sorted((ROOT / "examples" / "plugins").glob("*.c")) if "Replacement" in path.read_text()
    )
    runs.write("policy.c", plugin.read_text())
    runs.write("base.yaml", "core.width: 4\n")
    runs.write("core.yaml", "base: base.yaml\nl1d.replacement: ./policy.c\n")
    with runs.start("--json", "--watch", "--core", "core.yaml", "--samples", "3", stderr=subprocess.PIPE) as process:
        wide = next_answer()
        runs.write("base.yaml", "core.width: 1\n")
        narrow = next_answer()
        assert narrow["cpi"] > wide["cpi"]
        runs.write("policy.c", "not C")
        await_message("policy.c")
        runs.write("policy.c", plugin.read_text())
        assert next_answer()["cpi"] == narrow["cpi"]
        process.send_signal(signal.SIGINT)
        assert process.wait() == 0


def test_a_study_gives_every_design_the_same_samples_and_keeps_its_settings(runs):
    space, workloads = "parameters:\n  core.width: [1, 4]\nobjectives:\n  - maximize: ipc\n", [
        runs.programs / "mixed.rec"
    ]
    assert "These are estimates" in runs.explore(space, "--error", "5%", workloads=workloads).stdout
    rows = runs.rows()
    assert len({row["samples"] for row in rows}) == 1
    assert all(float(row["cpi_low"]) < float(row["cpi"]) < float(row["cpi_high"]) for row in rows)
    runs.explore(space, "--error", "5%", "--seed", "2", workloads=workloads)
    for other in (("--error", "4%"), ("--error", "5%", "--sampling", "simpoint")):
        assert "the sampling of workload 1 was" in runs.explore(space, *other, workloads=workloads, status=1).stderr


@pytest.mark.parametrize(
    "options, status, message",
    [
        (("--error", "0"), 2, "--error: '0' is not a percentage"),
        (("--confidence", "100%"), 2, "--confidence"),
        (("--error", "2%%"), 2, "--error"),
        (("--sampling", "quick"), 2, "none of whole, live"),
        (("--sampling", "whole"), 1, "record --whole"),
        (("--skip", "1e12"), 1, "none lies in the window"),
        (("--against", "haswel"), 1, "--against"),
        (("--watch",), 2, "nothing to watch"),
    ],
)
def test_bad_options_are_named(runs, options, status, message):
    assert message in runs.run("live", runs.programs / "mixed.rec", *options, status=status).stderr


def test_simpoint_profiles_whole_and_thinned_recordings_alike(runs):
    for name in ("rare.whole", "rare.rec"):
        answer = runs.last("simpoint", name, "-o", "out", "--interval", "1M")
        assert answer["intervals"] == 19 and 2 <= answer["points"] < 19
        assert 9 in [point["interval"] for point in answer["simpoints"]]
