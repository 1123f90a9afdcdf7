"""The long programs' recordings and what simulating them whole gives, kept under build/bench-live/SCALE.

The truth takes about two hours at scale 1. Remove the folder when the timing model changes, and NAME.rec when
recording or warming does.
"""

import itertools
import math
import subprocess
from dataclasses import dataclass
from pathlib import Path

from bench.simulation.long_programs import SOURCES, record
from bench.support.measuring import CORECAST, chosen, corecast_json

BASELINE = "default"
LARGE_CACHE = str(SOURCES / "large-cache.yaml")
KNOWN_CORES = {"default": BASELINE, "cortex-a72": "cortex-a72", "large-cache": LARGE_CACHE}
STRETCH = 10_000
PROBE_SPACING = 4  # as in src/simulation/sampling/sample_set.h

# A checkpoint's CPI, and that after half the warm-up or NaN.
Result = tuple[float, float]


CORES = [KNOWN_CORES[name] for name in chosen("LIVE_CORES", list(KNOWN_CORES))]


def tool(name: str, *arguments: object, given: str = "") -> list[list[float]]:
    command = [str(CORECAST.parent / name), *map(str, arguments)]
    output = subprocess.run(command, input=given, stdout=subprocess.PIPE, text=True, check=True).stdout
    return [[float(word) for word in line.split()] for line in output.splitlines()]


def kept_tool(path: Path, name: str, *arguments: object) -> list[list[float]]:
    if not path.exists():
        partial = path.with_suffix(".partial")
        partial.write_text("".join(" ".join(f"{n:.0f}" for n in row) + "\n" for row in tool(name, *arguments)))
        partial.rename(path)
    return [[float(word) for word in line.split()] for line in path.read_text().splitlines()]


@dataclass
class Trial:
    samples: float
    cpi: float
    low: float
    high: float


class Program:
    def __init__(self, name: str, scale: float) -> None:
        folder = CORECAST.parent / "bench-live" / f"{scale:g}"
        folder.mkdir(parents=True, exist_ok=True)
        self.name = name
        self.recording = folder / f"{name}.rec"
        whole = folder / f"{name}.whole.rec"
        if not whole.exists():
            record(name, scale, whole, "--whole")
        self.cycles: dict[str, list[float]] = {}
        for core in CORES:
            stretches = kept_tool(folder / f"{name}.{Path(core).stem}.truth", "stretch_cycles", whole, STRETCH, core)
            self.instructions: float = sum(instructions for instructions, _ in stretches)
            self.cycles[core] = [0.0, *itertools.accumulate(cycles for _, cycles in stretches)]
        if not self.recording.exists():
            record(name, scale, self.recording, "--whole-up-to", "1")
            for stale in folder.glob(f"{name}.*.samples"):
                stale.unlink()
        if abs(corecast_json("run", self.recording, "--samples", "1")["instructions"] - self.instructions) > STRETCH:
            raise RuntimeError(f"{self.recording} is not of the same run as {whole}; remove {name}.*")

    def true_cpi(self, core: str) -> float:
        return self.cycles[core][-1] / self.instructions

    def true_cycles(self, core: str, start: float, length: float) -> float:
        def cycles_before(position: float) -> float:
            sums = self.cycles[core]
            stretch = min(int(position // STRETCH), len(sums) - 2)
            into = (position - stretch * STRETCH) / min(STRETCH, self.instructions - stretch * STRETCH)
            return sums[stretch] + into * (sums[stretch + 1] - sums[stretch])

        return cycles_before(start + length) - cycles_before(start)

    def samples(self, core: str, step: int = 1, *options: str) -> list[list[float]]:
        """The position, instructions and cycles of every step-th checkpoint."""
        path = self.recording.with_name(".".join([self.name, Path(core).stem, str(step), *options, "samples"]))
        return kept_tool(path, "checkpoint_cycles", self.recording, core, step, *options)

    def bias(self, core: str, step: int = 1, *options: str) -> float:
        """Of samples against the very same instructions in the whole run."""
        samples = self.samples(core, step, *options)
        return sum(row[2] for row in samples) / sum(self.true_cycles(core, row[0], row[1]) for row in samples) - 1

    def sampled(self, core: str, step: int) -> list[Result]:
        """One for each checkpoint, with a CPI of 0 for those that are stepped over."""
        halved = {row[0]: row[2] / row[1] for row in self.samples(core, PROBE_SPACING * step, "is_halved=1")}
        results = [(cycles / length, halved.get(start, math.nan)) for start, length, cycles in self.samples(core, step)]
        return [each for result in results for each in [result] + [(0.0, math.nan)] * (step - 1)]

    def perfectly_warm(self, core: str, longest: float = math.inf) -> list[Result]:
        """What the checkpoints would give if warming were perfect."""
        units = [(start, min(length, longest)) for start, length in tool("checkpoint_cycles", self.recording)]
        return [(self.true_cycles(core, start, length) / length, math.nan) for start, length in units]

    def trials(
        self,
        results: list[Result],
        baseline: list[Result] | None,
        scheme: str,
        error: float,
        seeds: range,
        thinning: int,
    ) -> list[Trial]:
        pairs = zip(results, baseline or itertools.repeat((0.0, 0.0)))
        given = "".join(f"{cpi} {halved} {base}\n" for (cpi, halved), (base, _) in pairs)
        rows = tool("live_trials", self.recording, scheme, error, seeds.start, len(seeds), thinning, given=given)
        return [Trial(*row) for row in rows]
