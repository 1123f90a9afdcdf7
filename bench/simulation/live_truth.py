"""The long programs' recordings, and what simulating them whole gives, kept under build/bench-live.

Remove the folder when the timing model changes. Thinned recordings and samples are made again after each build.
"""

import bisect
import functools
import itertools
import math
import os
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import mean, median, stdev
from typing import Callable, Iterable, Iterator, TypeVar

from bench.simulation.long_programs import PROGRAMS, record
from bench.support.measuring import CORECAST, Figure, Words, chosen

FOLDER = CORECAST.parent / "bench-live"
SCALE = 0.2  # about a billion instructions, so that a recording has the features of each unit
STRETCH = 10_000
LEAST_SIMULATED = 96  # checkpoints
BIAS_ERROR = 0.003  # the standard error to which a bias is measured
NEARLY_EQUAL = 0.04  # among CPIs that differ by less, the nearest in the run is the most similar
CORES = ["default", "golden-cove", "neoverse-v2"]

Rows = list[list[float]]
# For each unit of a run, its CPI, and that after half the warm-up or NaN.
Results = list[tuple[float, float]]
Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


def in_parallel(work: Callable[[Item], Outcome], items: Iterable[Item]) -> list[Outcome]:
    with ThreadPoolExecutor(int(os.environ.get("LIVE_JOBS", os.cpu_count() or 1))) as pool:
        return list(pool.map(work, items))


def parse(text: str) -> Rows:
    return [[float(word) for word in line.split()] for line in text.splitlines()]


def tool(name: str, *arguments: object, given: str = "") -> Rows:
    command = [str(CORECAST.parent / name), *map(str, arguments)]
    return parse(subprocess.run(command, input=given, stdout=subprocess.PIPE, text=True, check=True).stdout)


def keep(path: Path, rows: Rows) -> None:
    partial = path.with_suffix(".partial")
    partial.write_text("".join(" ".join(f"{number:.0f}" for number in row) + "\n" for row in rows))
    partial.rename(path)


def is_stale(path: Path, maker: Path) -> bool:
    return not path.exists() or path.stat().st_mtime < maker.stat().st_mtime


@dataclass
class Trial:
    truth: float
    samples: float
    value: float
    low: float
    high: float

    @property
    def holds(self) -> bool:
        return self.low <= self.truth <= self.high

    @property
    def error(self) -> float:
        return abs(self.value / self.truth - 1)

    @property
    def margin(self) -> float:
        return max(self.high - self.value, self.value - self.low) / self.value


def describe(name: str, trials: list[Trial], *bounds: float) -> Iterator[Figure]:
    yield Figure(f"{name}: coverage in {len(trials)} trials", 100 * mean(t.holds for t in trials), "%", *bounds)
    yield Figure(f"{name}: samples, median", median(trial.samples for trial in trials), "")
    yield Figure(f"{name}: margin, median", 100 * median(trial.margin for trial in trials), "%")
    yield Figure(f"{name}: mean error", 100 * mean(trial.error for trial in trials), "%")


class Program:
    """A design is a core and then any settings, as in default,l2.replacement=srrip."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.whole = FOLDER / f"{name}.whole.rec"
        self.recording = FOLDER / f"{name}.rec"
        if not self.whole.exists():
            record(name, SCALE, self.whole, "--whole")
        if is_stale(self.recording, CORECAST):
            command: Words = [CORECAST, "record", "-o", self.recording, "--from", self.whole]
            subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
        self.units = tool("checkpoint_cycles", self.recording)
        self.instructions = sum(length for _, length in self.units)

    def truth_path(self, design: str) -> Path:
        return FOLDER / f"{self.name}.{design}.truth"

    def simulate_whole(self, designs: list[str]) -> None:
        """Those that are not kept yet, in one pass."""
        missing = [design for design in designs if not self.truth_path(design).exists()]
        rows = tool("stretch_cycles", self.whole, STRETCH, *missing) if missing else []
        for column, design in enumerate(missing, 1):
            keep(self.truth_path(design), [[row[0], row[column]] for row in rows])

    @functools.cache
    def cycles_before_stretches(self, design: str) -> list[float]:
        self.simulate_whole([design])
        return [0.0, *itertools.accumulate(cycles for _, cycles in parse(self.truth_path(design).read_text()))]

    def true_cpi(self, design: str) -> float:
        return self.cycles_before_stretches(design)[-1] / self.instructions

    def true_cycles(self, design: str, start: float, length: float) -> float:
        sums = self.cycles_before_stretches(design)

        def cycles_before(position: float) -> float:
            stretch = min(int(position // STRETCH), len(sums) - 2)
            into = (position - stretch * STRETCH) / min(STRETCH, self.instructions - stretch * STRETCH)
            return sums[stretch] + into * (sums[stretch + 1] - sums[stretch])

        return cycles_before(start + length) - cycles_before(start)

    def samples(self, design: str, *options: str) -> Rows:
        """The position, instructions and cycles of evenly spaced checkpoints: more, if their errors are scattered."""
        path = FOLDER / ".".join([self.name, design, *options, "samples"])
        if is_stale(path, self.recording):
            rows = tool("checkpoint_cycles", self.recording, design, LEAST_SIMULATED, *options)
            spread = stdev(cycles / self.true_cycles(design, start, length) for start, length, cycles in rows)
            needed = round((spread / BIAS_ERROR) ** 2)
            if needed > 2 * LEAST_SIMULATED and not options:
                rows = tool("checkpoint_cycles", self.recording, design, needed)
            keep(path, rows)
        return parse(path.read_text())

    @functools.cache
    def perfectly_warm(self, design: str) -> Results:
        return [(self.true_cycles(design, start, length) / length, math.nan) for start, length in self.units]

    def with_errors(self, design: str, *options: str) -> list[float]:
        """Each unit's CPI, if it errs from warming in the same proportion as the simulated one of most similar CPI."""

        def key(cpi: float, start: float) -> float:
            return cpi * (1 + NEARLY_EQUAL * start / self.instructions)

        errors = []
        for start, length, cycles in self.samples(design, *options):
            true = self.true_cycles(design, start, length)
            errors.append((key(true / length, start), cycles / true))
        errors.sort()
        bounds = [(one[0] + other[0]) / 2 for one, other in itertools.pairwise(errors)]
        units = zip(self.units, self.perfectly_warm(design))
        return [cpi * errors[bisect.bisect(bounds, key(cpi, start))][1] for (start, _), (cpi, _) in units]

    def sampled(self, design: str) -> Results:
        return list(zip(self.with_errors(design), self.with_errors(design, "is_halved=1")))

    def bias(self, design: str, *options: str) -> float:
        return sum(self.with_errors(design, *options)) / sum(cpi for cpi, _ in self.perfectly_warm(design)) - 1

    def trials(
        self, results: dict[str, Results], count: int, scheme: str = "regression", error: float = 0.02, mode: str = ""
    ) -> dict[str, list[Trial]]:
        """By design. The mode is as live_trials takes it."""
        given = "".join(
            " ".join(f"{cpi:.6g} {halved:.6g}" for cpi, halved in unit) + "\n" for unit in zip(*results.values())
        )
        rows = tool("live_trials", self.recording, scheme, error, 0, count, *mode.split(), given=given)
        divisor = self.true_cpi(next(iter(results))) if mode.startswith("paired") else 1
        return {
            design: [Trial(self.true_cpi(design) / divisor, *row) for row in rows[place :: len(results)]]
            for place, design in enumerate(results)
        }


def load_programs(scratch: Path) -> list[Program]:
    """Those that LIVE_PROGRAMS names, or all."""
    os.environ["XDG_CACHE_HOME"] = str(scratch)
    command = ["cmake", "--build", str(CORECAST.parent), "--target", "live_tools"]
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
    FOLDER.mkdir(exist_ok=True)
    return in_parallel(Program, chosen("LIVE_PROGRAMS", PROGRAMS))
