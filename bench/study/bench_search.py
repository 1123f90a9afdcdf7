"""Guided search against blind search, on the pruned coarse space of Navada et al., whose optimum is found exhaustively.

That takes a quarter of an hour of CPU time and is kept under build/bench-search; remove the folder when the model
changes. SEARCH_PARTS names what to measure: speedups, moves, and tuning, which is left out unless named.
"""

import os
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import harmonic_mean, mean
from typing import Callable, Iterator

from bench.support.measuring import CORECAST, ROOT, Figure, chosen, corecast_json
from bench.support.programs import record

PROGRAMS = ["sqlite", "fft", "deflate", "lua", "jpeg", "sort"]
SPACE = ROOT / "examples" / "superscalar-coarse.yaml"
WINDOW = ["--warmup=100k", "--instructions=200k"]
BUDGET = 2000
SEEDS = range(1, 21)
# Apart from those measured on.
TUNING_SEEDS = range(1001, 1021)
# Temperatures, and sizes of the population.
KNOBS: dict[str, list[float]] = {"anneal": [0.001, 0.003, 0.01, 0.03, 0.1], "genetic": [2, 4, 8, 16]}
MOVES = 1000


def exhaustive_study(program: str) -> Path:
    folder = CORECAST.parent / "bench-search"
    folder.mkdir(exist_ok=True)
    recording, study, finished = (folder / f"{program}.{suffix}" for suffix in ("rec", "study", "finished"))
    if not recording.exists():
        record("workloads", program, folder)
    if not finished.exists():
        options = ["--method=grid", "--critical-path", *WINDOW]
        corecast_json("explore", SPACE, "--workload", recording, "--study", study, *options)
        finished.touch()
    return study


def replay(studies: list[Path], method: str, seeds: range, knob: float = 0) -> list[list[float]]:
    """For each study, what bench/tools/search_trials.c prints for each seed."""

    def run(study: Path) -> list[float]:
        arguments = [CORECAST.parent / "search_trials", study, method, seeds.start, len(seeds), BUDGET, knob]
        return [float(word) for word in subprocess.check_output([str(each) for each in arguments]).split()]

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(run, studies))


def simulations(studies: list[Path], method: str, seeds: range, knob: float = 0) -> list[float]:
    """The mean for each program. A search that never gets there counts as its budget."""
    return [mean(count or BUDGET for count in counts) for counts in replay(studies, method, seeds, knob)]


def measure_speedups(studies: list[Path]) -> Iterator[Figure]:
    blind = ["walk", "anneal", "genetic"]
    methods = ["random", *blind, *(f"critical-{method}" for method in blind), "auto"]
    needed = {method: simulations(studies, method, SEEDS) for method in methods}
    for method in methods:
        yield Figure(f"{method}: simulations to within 0.5% of the optimum", mean(needed[method]), "")
    for slow, fast, target in (
        ("walk", "critical-walk", 3.8),
        ("anneal", "critical-anneal", 2.3),
        ("genetic", "critical-genetic", None),
        ("anneal", "auto", 5),
    ):
        ratios = [many / few for many, few in zip(needed[slow], needed[fast])]
        yield Figure(f"{slow} over {fast}, harmonic mean", harmonic_mean(ratios), "times", at_least=target)
        yield Figure(f"{slow} over {fast}, worst program", min(ratios), "times")


def measure_moves(studies: list[Path]) -> Iterator[Figure]:
    for kind, target in (("guided", 82), ("random", None)):
        gains = [gain for each in replay(studies, f"{kind}-move", range(MOVES)) for gain in each]
        yield Figure(f"{kind} moves that improve a design", 100 * mean(gain > 0 for gain in gains), "%", target)


def measure_tuning(studies: list[Path]) -> Iterator[Figure]:
    for method, knobs in KNOBS.items():
        for twin in (method, f"critical-{method}"):
            for knob in knobs:
                yield Figure(f"{twin} at {knob:g}", mean(simulations(studies, twin, TUNING_SEEDS, knob)), "simulations")


PARTS: dict[str, Callable[[list[Path]], Iterator[Figure]]] = {
    "speedups": measure_speedups,
    "moves": measure_moves,
    "tuning": measure_tuning,
}


def measure(scratch: Path) -> list[Figure]:
    build = ["cmake", "--build", str(CORECAST.parent), "--target", "search_trials"]
    subprocess.run(build, stdout=subprocess.DEVNULL, check=True)
    studies = [exhaustive_study(program) for program in PROGRAMS]
    parts = chosen("SEARCH_PARTS", ["speedups", "moves"])
    return [figure for part in parts for figure in PARTS[part](studies)]
