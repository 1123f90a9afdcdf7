"""What a grid gains by simulating its designs together, against a run for each. All is on one thread."""

import csv
import json
import math
import random
import subprocess
from pathlib import Path

from bench.support.measuring import CORECAST, Figure, Words, corecast_json, cpu_seconds, peak_megabytes
from bench.support.programs import built, record

Grid = dict[str, list[str]]

CORES: Grid = {
    "core.width": ["2", "4", "6", "8"],
    "core.rob": ["64", "128", "192", "256"],
    "core.iq": ["24", "32", "48", "64"],
    "core.lq": ["24", "48"],
    "core.sq": ["16", "32"],
}
EVERYTHING: Grid = {
    "core.width": ["2", "4", "6", "8"],
    "core.rob": ["64", "192"],
    "core.iq": ["32", "64"],
    "l1d.size": ["16KiB", "64KiB"],
    "l2.size": ["256KiB", "512KiB", "1MiB", "2MiB"],
    "branch.predictor": ["gshare", "tage"],
}
LOWER_CACHES: Grid = {
    "l2.size": ["128KiB", "256KiB", "512KiB", "1MiB"],
    "l2.ways": ["4", "16"],
    "l2.replacement": ["lru", "srrip"],
    "l2.prefetcher": ["none", "stream"],
    "l3.size": ["0", "2MiB"],
}
# A compressor, a database, floating point, and a graph.
WORKLOADS = ["deflate", "sqlite", "fft", "bfs"]
WINDOW = ["--skip=1M", "--instructions=2M"]
SINGLE_RUNS = 12


def explore(grid: Grid, workload: Path, options: list[str]) -> Words:
    """A command that starts a new study."""
    space, study = workload.parent / "space.yaml", workload.parent / "grid.study"
    space.write_text(json.dumps({"parameters": grid}))
    study.unlink(missing_ok=True)
    return [CORECAST, "explore", space, "--workload", workload, "--study", study, "--threads=1", *options]


def compare(grid: Grid, workload: Path, options: list[str]) -> tuple[float, float]:
    """The seconds of a run for each design, scaled up from a few at random, and those of the grid."""
    together = cpu_seconds(explore(grid, workload, options), 1)
    exported = subprocess.check_output([CORECAST, "export", workload.parent / "grid.study"], text=True)
    rows = list(csv.DictReader(exported.splitlines()))
    assert len(rows) == math.prod(map(len, grid.values()))
    alone = 0.0
    for row in random.Random(workload.name).sample(rows, SINGLE_RUNS):
        arguments: Words = [workload, "--threads=1", *options, *(f"--set={key}={row[key]}" for key in grid)]
        alone += cpu_seconds([CORECAST, "run", *arguments], 1)
    assert corecast_json("run", *arguments)["cycles"] == float(row["cycles"])
    return alone * len(rows) / SINGLE_RUNS, together


def measure_grid(name: str, grid: Grid, recordings: list[Path], target: float | None) -> list[Figure]:
    pairs = [compare(grid, recording, WINDOW) for recording in recordings]
    gain = sum(alone for alone, _ in pairs) / sum(together for _, together in pairs)
    each = [
        Figure(f"  on {path.stem}", alone / together, "times") for path, (alone, together) in zip(recordings, pairs)
    ]
    label = f"grid of {math.prod(map(len, grid.values()))} that differ in {name}, against single runs"
    return [Figure(label, gain, "times", at_least=target), *each]


def measure_sampled(scratch: Path) -> Figure:
    recording = scratch / "thinned.rec"
    program: Words = [built("workloads"), "all", "1"]
    subprocess.run([CORECAST, "record", "--whole-up-to=1", "-o", recording, "--", *program], capture_output=True)
    alone, together = compare({**CORES, "core.iq": ["48"]}, recording, ["--samples=8"])
    return Figure("grid of 64 cores on 8 checkpoints, against single runs", alone / together, "times")


def measure_scaling(recording: Path) -> list[Figure]:
    grids = [
        {"core.rob": [str(rob) for rob in range(64, 128)], "core.lq": [str(20 + lq) for lq in range(n)]}
        for n in (1, 10)
    ]
    options = ["--instructions=200k"]
    few, many = (cpu_seconds(explore(grid, recording, options), 1) for grid in grids)
    small, large = (peak_megabytes(explore(grid, recording, options)) for grid in grids)
    return [
        Figure("grid of 640 designs against 64: time", many / few, "times", at_most=10),
        Figure("  memory", large / small, "times", at_most=1.1),
    ]


def measure(scratch: Path) -> list[Figure]:
    recordings = [record("workloads", name, scratch) for name in WORKLOADS]
    return [
        *measure_grid("the core", CORES, recordings, 6),
        *measure_grid("caches and predictor too", EVERYTHING, recordings, 3),
        *measure_grid("the lower caches", LOWER_CACHES, recordings, None),
        measure_sampled(scratch),
        *measure_scaling(recordings[0]),
    ]
