"""What the benchmarks share: running corecast, timing a command, and a figure beside its target."""

import json
import os
import resource
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterable, Sequence

ROOT = Path(__file__).resolve().parents[2]
CORECAST = Path(os.environ.get("CORECAST", ROOT / "build" / "corecast"))

Words = Sequence[str | Path]


@dataclass
class Figure:
    name: str
    value: float
    unit: str
    at_least: float | None = None
    at_most: float | None = None

    @property
    def is_met(self) -> bool:
        too_low = self.at_least is not None and not self.value >= self.at_least
        too_high = self.at_most is not None and not self.value <= self.at_most
        return not (too_low or too_high)

    @property
    def verdict(self) -> str:
        bounds = (("at least", self.at_least), ("at most", self.at_most))
        target = " and ".join(f"{words} {bound:g}" for words, bound in bounds if bound is not None)
        return f"{'met' if self.is_met else 'MISSED'}: {target}" if target else ""

    def __str__(self) -> str:
        return f"{self.name:<64} {self.value:>9.4g} {self.unit:<18} {self.verdict}".rstrip()


def corecast_json(command: str, *arguments: str | Path) -> Any:
    result = subprocess.run([CORECAST, command, "--json", *arguments], capture_output=True, text=True)
    if result.returncode != 0:
        raise RuntimeError(result.stderr)
    return json.loads(result.stdout)


def seconds(command: Words, repeats: int = 3) -> float:
    """The best elapsed time of several runs, with the output thrown away."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
        times.append(time.perf_counter() - start)
    return min(times)


def chosen(variable: str, known: Iterable[str]) -> list[str]:
    """The names that an environment variable lists, or else all that are known."""
    return os.environ.get(variable, "").replace(",", " ").split() or list(known)


def children_seconds() -> float:
    """The CPU time of all the commands that have ended."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def cpu_seconds(command: Words, repeats: int = 3) -> float:
    """The best CPU time of several runs, for commands with one thread. Other work on the host disturbs it less."""
    times = []
    for _ in range(repeats):
        before = children_seconds()
        subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
        times.append(children_seconds() - before)
    return min(times)


def peak_megabytes(command: Words) -> float:
    timed: Words = ["/usr/bin/time", "-f", "%M", *command]
    result = subprocess.run(timed, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, check=True)
    return int(result.stderr.split()[-1]) * 1024 / 1e6
