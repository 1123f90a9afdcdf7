"""How soon `live` answers on the long programs, and how the ways of sampling and warming compare.

LIVE_PROGRAMS, LIVE_CORES and LIVE_PARTS (time, calibration, methods, warming, length) name what to measure.
"""

import json
import math
import os
import subprocess
import time
from pathlib import Path
from statistics import mean, median
from typing import Any, Iterator

from bench.simulation import live_truth
from bench.simulation.live_truth import SCALE, Program, Trial, describe, in_parallel, load_programs
from bench.simulation.long_programs import record
from bench.support.measuring import CORECAST, Figure, Words, chosen, seconds

CORES = chosen("LIVE_CORES", live_truth.CORES)
TRIALS = 20  # of each program
WARMINGS = ["uses_live_cache=0", "primer=0", "detailed_warmup=2000"]


def watch_live(recording: Path, *options: str) -> list[tuple[float, Any]]:
    """Each line, with the time from starting the command. Nothing is cached."""
    command: Words = [CORECAST, "live", recording, "--json", "--threads", "2", *options]
    environment = {**os.environ, "CORECAST_CACHE_SIZE": "0"}
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as process:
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
    for program in programs:
        command: Words = [
            CORECAST,
            "run",
            program.recording,
            "--baseline",
            "default",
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


def measure_methods(programs: list[Program], scratch: Path) -> Iterator[Figure]:
    """The first core is the baseline of the others."""

    def trials(scheme: str, error: float, mode: str = "") -> list[Trial]:
        def of_program(program: Program) -> dict[str, list[Trial]]:
            return program.trials({core: program.sampled(core) for core in CORES}, TRIALS, scheme, error, mode)

        by_core = in_parallel(of_program, [program for program in programs if program.name != "sweep"])
        return [trial for each in by_core for core in CORES[1:] or CORES for trial in each[core]]

    yield from describe("regression", trials("regression", 0.02))
    yield from describe("calibrated", trials("regression", 0.02, "calibrated"), 93, 98)
    yield from describe("LiveSim at ±10%", trials("livesim", 0.1, "calibrated"))
    yield from describe("SMARTS", trials("smarts", 0.02))
    simpoint = trials("simpoint", 1)
    yield Figure("SimPoint: mean error", 100 * mean(trial.error for trial in simpoint), "%", at_most=3)
    yield Figure("SimPoint: worst error", 100 * max(trial.error for trial in simpoint), "%")


def measure_warming(programs: list[Program], scratch: Path) -> Iterator[Figure]:
    for program in programs:
        for option in WARMINGS:
            yield Figure(f"{program.name}: bias with {option}", 100 * program.bias(CORES[-1], option), "%")


PARTS = {
    "time": measure_time,
    "calibration": measure_calibration,
    "methods": measure_methods,
    "warming": measure_warming,
    "length": measure_length,
}


def measure(scratch: Path) -> list[Figure]:
    programs = load_programs(scratch)
    return [figure for part in chosen("LIVE_PARTS", list(PARTS)) for figure in PARTS[part](programs, scratch)]
