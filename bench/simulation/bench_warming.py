"""The CPU time of `live` to ±2% against the last release's: cold, after a change to the core, and after one to a cache.

Each program records its own run of over five billion instructions, kept under build/bench-warming. WARMING_PROGRAMS
names the programs, and WARMING_SEEDS how many seeds each time is summed over.
"""

import os
from pathlib import Path
from statistics import geometric_mean

from bench.simulation.long_programs import record
from bench.support.baseline import baseline_corecast
from bench.support.measuring import CORECAST, Figure, Words, chosen, cpu_seconds

CORES = ["golden-cove", "neoverse-v2"]
SEEDS = int(os.environ.get("WARMING_SEEDS", 1))
# In order, on one cache folder. The last release takes as long after a change as before it.
STEPS: dict[str, tuple[list[str], float]] = {
    "with nothing cached": ([], 4),
    "after a change to the core": (["--set", "core.rob=256"], 30),
    "after a change to a cache": (["--set", "l2.size=1MiB"], 8),
}


def recording_by(program: Path, name: str) -> Path:
    folder = CORECAST.parent / "bench-warming" / ("own" if program == CORECAST else "baseline")
    recording = folder / f"{name}.rec"
    if not recording.exists():
        folder.mkdir(parents=True, exist_ok=True)
        record(name, 1, recording, corecast=program)
    return recording


def live_seconds(program: Path, name: str, core: str, seed: int, *options: str) -> float:
    recording = recording_by(program, name)
    command: Words = [program, "live", recording, "--core", core, "--seed", str(seed), "--threads", "1", *options]
    return cpu_seconds(command, repeats=1)


def measure_pair(name: str, core: str, scratch: Path) -> dict[str, float]:
    """The seconds of each step, and of the baseline."""
    times = dict.fromkeys(["baseline", *STEPS], 0.0)
    for seed in range(1, SEEDS + 1):
        os.environ["XDG_CACHE_HOME"] = str(scratch / f"{name}-{core}-{seed}")
        times["baseline"] += live_seconds(baseline_corecast(), name, core, seed) / SEEDS
        for step, (options, _) in STEPS.items():
            times[step] += live_seconds(CORECAST, name, core, seed, *options) / SEEDS
    return times


def measure(scratch: Path) -> list[Figure]:
    names = chosen("WARMING_PROGRAMS", ["xz", "sqlite", "python", "compiler"])
    pairs = {f"{name} on {core}": measure_pair(name, core, scratch) for name in names for core in CORES}
    figures = [
        Figure(f"live of {pair}, {step}", seconds, "CPU s")
        for pair, times in pairs.items()
        for step, seconds in times.items()
    ]
    for step, (_, target) in STEPS.items():
        ratios = [times["baseline"] / times[step] for times in pairs.values()]
        figures.append(Figure(f"live {step}, geometric mean", geometric_mean(ratios), "times as fast", at_least=target))
        figures.append(Figure(f"live {step}, least", min(ratios), "times as fast"))
    return figures
