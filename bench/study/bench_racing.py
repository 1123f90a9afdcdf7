"""The default `explore` of 960 designs on a long program: its CPU time against the last release's, and its regret.

The last release's time and the studies that give the truth take minutes, so they are kept under build/bench-racing.
RACING_CORES and RACING_GOALS select a part.
"""

import csv
import io
import math
import os
import subprocess
from pathlib import Path
from typing import Any

from bench.simulation.bench_warming import CORES, recording_by
from bench.support.baseline import baseline_corecast
from bench.support.measuring import CORECAST, Figure, Words, children_seconds, chosen, corecast_json, cpu_seconds

KEPT = CORECAST.parent / "bench-racing"
PROGRAM = "xz"
KIB = 1024
AXES = {
    "core.width": [4, 6, 8, 10],
    "core.rob": [128, 256, 384, 512],
    "core.iq": [96, 192],
    "l1d.ways": [8],
    "l1d.size": [32 * KIB, 64 * KIB, 128 * KIB],
    "l2.size": [256 * KIB, 512 * KIB, 1024 * KIB, 2048 * KIB, 4096 * KIB],
    "l3.size": [8192 * KIB, 32768 * KIB],
}
# The first is the default. With the second, many unlike designs are nearly as good as the best.
GOALS = {"speed": ("ipc", 0), "speed-for-area": ("ipc / sqrt(area_mm2)", 0.5)}
SCREEN_SAMPLES = 16
SHORTLIST = 16
TRUTH_SAMPLES = 300

Row = dict[str, Any]


def write_space(path: Path, core: str, more: str = "", axes: dict[str, list[int]] = AXES) -> Path:
    path.write_text(f"core: {core}\nparameters: {axes}\n{more}\n")
    return path


def baseline_seconds(core: str, scratch: Path) -> float:
    """The release gives each of the 30 sets of caches one group of 32 cores, on the samples that its base core needs.
    So the base and the groups with the middle size of L2 are timed, and the groups count five times."""
    kept = KEPT / f"baseline-{core}.seconds"
    if not kept.exists():
        program = baseline_corecast()
        recording = recording_by(program, PROGRAM)
        fifth = write_space(scratch / "fifth.yaml", core, axes={**AXES, "l2.size": AXES["l2.size"][2:3]})
        base = cpu_seconds([program, "run", recording, "--core", core, "--threads=1"], 1)
        part = cpu_seconds([program, "explore", fifth, "--workload", recording, "--threads=1"], 1)
        kept.write_text(f"{base + len(AXES['l2.size']) * (part - base):.1f}\n")
    return float(kept.read_text())


def grid_rows(space: Path, samples: int) -> list[Row]:
    """Resumes the study that is kept, unless the simulator has changed so that it cannot."""
    study = KEPT / f"{space.stem}.study"
    options: Words = ["--workload", recording_by(CORECAST, PROGRAM), "--method=grid", f"--samples={samples}", "--top=1"]
    try:
        corecast_json("explore", space, *options, "--study", study)
    except RuntimeError:
        study.unlink()
        corecast_json("explore", space, *options, "--study", study)
    return list(csv.DictReader(io.StringIO(subprocess.check_output([CORECAST, "export", study], text=True))))


def regret(core: str, goal: str, found: Row, scratch: Path) -> float:
    """In percent. Every design gets a few full samples, and the best of them and the one that was found get many."""

    def score(row: Row) -> float:
        return float(row["ipc"]) / math.pow(float(row["area_mm2"]), GOALS[goal][1])

    def condition(row: Row) -> str:
        return " and ".join(f"{key} == {row[key]}" for key in AXES)

    screened = grid_rows(write_space(scratch / f"screen-{core}.yaml", core), SCREEN_SAMPLES)
    shortlist = [found, *sorted(screened, key=score)[-SHORTLIST:]]
    only = f"constraints: [{' or '.join(f'({condition(row)})' for row in shortlist)}]"
    truth = grid_rows(write_space(scratch / f"truth-{core}.yaml", core, only), TRUTH_SAMPLES)
    own = next(row for row in truth if condition(row) == condition(found))
    return 100 * (1 - score(own) / max(map(score, truth)))


def measure_one(core: str, goal: str, scratch: Path) -> list[Figure]:
    space = write_space(scratch / "space.yaml", core, f"objectives: [maximize: {GOALS[goal][0]}]")
    recording = recording_by(CORECAST, PROGRAM)
    os.environ["XDG_CACHE_HOME"] = str(scratch / f"{core}-{goal}")
    before = children_seconds()
    found = corecast_json(
        "explore", space, "--workload", recording, "--threads=1", "--study", scratch / f"{core}-{goal}.study"
    )
    seconds = children_seconds() - before
    name = f"explore 960 designs of {core} for {goal}"
    return [
        Figure(name, seconds, "CPU s", at_most=30),
        Figure(name, baseline_seconds(core, scratch) / seconds, "times as fast", at_least=20),
        Figure(name, regret(core, goal, found["best"]["design"], scratch), "% below the best", at_most=0.5),
    ]


def measure(scratch: Path) -> list[Figure]:
    KEPT.mkdir(exist_ok=True)
    goals = chosen("RACING_GOALS", GOALS)
    return [
        figure
        for core in chosen("RACING_CORES", CORES)
        for goal in goals
        for figure in measure_one(core, goal, scratch)
    ]
