"""Sampled answers for five long programs on three cores, against simulating each whole.

LIVE_SCALE sizes the programs (1 is over 5 billion instructions each). LIVE_STEP=N simulates only every Nth checkpoint
for the trials. LIVE_PROGRAMS, LIVE_CORES and LIVE_PARTS (time, calibration, accuracy, sweeps, length) name what to
measure.
"""

import json
import math
import os
import subprocess
import time
from pathlib import Path
from statistics import mean, median
from typing import Any, Callable, Iterator

from bench.simulation.live_truth import BASELINE, CORES, LARGE_CACHE, Program, Result, Trial
from bench.simulation.long_programs import PROGRAMS, record
from bench.support.measuring import CORECAST, Figure, Words, seconds, chosen

SCALE = float(os.environ.get("LIVE_SCALE", 1))
STEP = int(os.environ.get("LIVE_STEP", 1))
SWEEP_STEP = 32
TRIALS = 300
WARMINGS = [
    "uses_live_cache=1",
    "uses_live_cache=0",
    "primer=0",
    "predictor_warmup=2000000 primer=24000000",
    "predictor_warmup=1000000 primer=0",
    "detailed_warmup=20000",
]

Outcomes = list[tuple[Trial, float]]


def watch_live(recording: Path, *options: str) -> list[tuple[float, Any]]:
    """Each line, with the time from starting the command."""
    command: Words = [CORECAST, "live", recording, "--json", "--threads", "2", *options]
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        lines = [(time.perf_counter() - start, json.loads(line)) for line in process.stdout or []]
    if process.returncode:
        raise RuntimeError(f"live failed on {recording}")
    return lines


def measure_time(programs: list[Program], scratch: Path) -> Iterator[Figure]:
    runs = [(watch_live(p.recording, "--core", core), p.true_cpi(core)) for p in programs for core in CORES]
    early = [abs(([lines[0]] + [x for x in lines if x[0] <= 1])[-1][1]["cpi"] / cpi - 1) for lines, cpi in runs]
    ends = [lines[-1][0] if lines[-1][1]["status"] == "target-met" else math.inf for lines, _ in runs]
    yield Figure("first estimate, median", median(lines[0][0] for lines, _ in runs), "s", at_most=0.1)
    yield Figure("first estimate, slowest", max(lines[0][0] for lines, _ in runs), "s")
    yield Figure("mean error after 1 s", 100 * mean(early), "%", at_most=2)
    yield Figure("±2% at 95%, median", median(ends), "s", at_most=3)
    yield Figure("±2% at 95%, slowest", max(ends), "s")


def measure_calibration(programs: list[Program], scratch: Path) -> Iterator[Figure]:
    os.environ["XDG_CACHE_HOME"] = str(scratch)
    for program in programs:
        command: Words = [
            CORECAST,
            "run",
            program.recording,
            "--baseline",
            BASELINE,
            "--threads",
            "2",
            "--samples",
            "1",
        ]
        yield Figure(f"calibration of {program.name}", seconds(command, repeats=1), "s", at_most=30)


def measure_length(programs: list[Program], scratch: Path) -> Iterator[Figure]:
    program = next((p for p in programs if p.name == "sqlite"), programs[0])
    longer = scratch / "longer.rec"
    record(program.name, 10 * SCALE, longer)
    long, short = (median(watch_live(r, "--seed", s)[-1][0] for s in "123") for r in (longer, program.recording))
    yield Figure(f"±2% at 95%, {program.name} ten times as long", long / short, "times the time", at_most=1.1)


def run_trials(
    programs: list[Program],
    cpis: Callable[[Program, str], list[Result]],
    scheme: str = "regression",
    *,
    is_calibrated: bool = False,
    error: float = 0.02,
    thinning: int = 1,
    count: int = TRIALS,
) -> Outcomes:
    each = math.ceil(count / len(programs) / len(CORES))
    outcomes: Outcomes = []
    for program in programs:
        baseline = cpis(program, BASELINE) if is_calibrated else None
        for core in CORES:
            seeds = range(len(outcomes), len(outcomes) + each)
            trials = program.trials(cpis(program, core), baseline, scheme, error, seeds, thinning)
            outcomes += [(trial, program.true_cpi(core)) for trial in trials]
    return outcomes


def mean_error(outcomes: Outcomes) -> float:
    return 100 * mean(abs(trial.cpi / cpi - 1) for trial, cpi in outcomes)


def describe(name: str, outcomes: Outcomes, *bounds: float) -> Iterator[Figure]:
    coverage = 100 * mean(trial.low <= cpi <= trial.high for trial, cpi in outcomes)
    yield Figure(f"{name}: coverage in {len(outcomes)} trials", coverage, "%", *bounds)
    yield Figure(f"{name}: samples, median", median(trial.samples for trial, _ in outcomes), "")
    yield Figure(
        f"{name}: margin, median", 100 * median(max(t.high - t.cpi, t.cpi - t.low) / t.cpi for t, _ in outcomes), "%"
    )
    yield Figure(f"{name}: mean error", mean_error(outcomes), "%")


def measure_accuracy(programs: list[Program], scratch: Path) -> Iterator[Figure]:
    def sampled(program: Program, core: str) -> list[Result]:
        return program.sampled(core, STEP)

    for program in programs:
        yield Figure(f"{program.name}: length", program.instructions / 1e9, "billion")
        for core in CORES:
            least, most = (-1, 1) if core == LARGE_CACHE else (None, None)
            name = f"{program.name} on {Path(core).stem}: bias from warming"
            yield Figure(name, 100 * program.bias(core, STEP), "%", least, most)
    outcomes = run_trials(programs, sampled, thinning=STEP)
    yield from describe("regression", outcomes, 93, 98)
    for core in CORES:
        truths = {program.true_cpi(core) for program in programs}
        yield next(describe(f"regression on {Path(core).stem}", [each for each in outcomes if each[1] in truths]))
    for program in programs:
        truths = {program.true_cpi(core) for core in CORES}
        yield from describe(f"regression of {program.name}", [each for each in outcomes if each[1] in truths])
    yield from describe("calibrated", run_trials(programs, sampled, is_calibrated=True, thinning=STEP), 93, 98)
    livesim = run_trials(programs, sampled, "livesim", is_calibrated=True, error=0.1, thinning=STEP)
    yield from describe("LiveSim at ±10%", livesim)
    yield from describe("SMARTS", run_trials(programs, sampled, "smarts", thinning=STEP))
    simpoint = run_trials(programs, sampled, "simpoint", error=1, thinning=STEP, count=45)
    yield Figure("SimPoint: mean error", mean_error(simpoint), "%", at_most=3)
    yield Figure("SimPoint: worst error", max(mean_error([outcome]) for outcome in simpoint), "%")


def measure_sweeps(programs: list[Program], scratch: Path) -> Iterator[Figure]:
    for program in programs:
        for options in WARMINGS:
            bias = program.bias(LARGE_CACHE, SWEEP_STEP, *options.split())
            yield Figure(f"{program.name}: bias at 32 MiB with {options}", 100 * bias, "%")
    for thinning in (1, 4, 16):
        outcomes = run_trials(programs, Program.perfectly_warm, thinning=thinning, count=150)
        yield from describe(f"perfectly warm, 1/{thinning} of the checkpoints", outcomes)
    for length in (10_000, 30_000):
        outcomes = run_trials(programs, lambda program, core: program.perfectly_warm(core, length), count=150)
        yield from describe(f"perfectly warm, samples of {length}", outcomes)


PARTS = {
    "time": measure_time,
    "calibration": measure_calibration,
    "accuracy": measure_accuracy,
    "sweeps": measure_sweeps,
    "length": measure_length,
}


def measure(scratch: Path) -> list[Figure]:
    subprocess.run(
        ["cmake", "--build", CORECAST.parent, "--target", "live_tools"], stdout=subprocess.DEVNULL, check=True
    )
    programs = [Program(name, SCALE) for name in chosen("LIVE_PROGRAMS", list(PROGRAMS))]
    return [figure for part in chosen("LIVE_PARTS", list(PARTS)) for figure in PARTS[part](programs, scratch)]
