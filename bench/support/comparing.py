"""corecast's results beside a peer's, and the figures that sum them up."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import correlation, mean
from typing import Any

from bench.support.measuring import corecast_json
from bench.support.programs import Row, read_table, record, reference_cores, write_core


@dataclass
class Pair:
    peer: Row
    ours: Any

    @property
    def peer_cpi(self) -> float:
        return int(self.peer["cycles"]) / int(self.peer["instructions"])

    @property
    def cpi(self) -> float:
        return float(self.ours["cpi"])

    @property
    def error(self) -> float:
        """In percent; above zero, corecast is the slower."""
        return 100 * (self.cpi / self.peer_cpi - 1)


def compare_with_gem5(program: str, rows: list[Row], scratch: Path) -> list[Pair]:
    cores = reference_cores() | {row["core"]: row for row in read_table("gem5/designs.csv")}
    files = {name: write_core(cores[name], scratch) for name in {row["core"] for row in rows}}
    recordings = {name: record(program, name, scratch) for name in {row["workload"] for row in rows}}

    def simulate(row: Row) -> Pair:
        ours = corecast_json("run", recordings[row["workload"]], "--core", files[row["core"]])
        if abs(ours["instructions"] / int(row["instructions"]) - 1) > 0.01:
            raise RuntimeError(f"{row['workload']} is not the program that gem5 ran: have Debian's libraries changed?")
        return Pair(row, ours)

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(simulate, rows))


def compare_with_champsim(folder: Path) -> list[Pair]:
    window = ["--core", str(folder / "config.json"), "--warmup", "500000", "--instructions", "1400000"]
    rows = read_table("champsim/reference.csv")
    return [Pair(row, corecast_json("run", folder / f"{row['trace']}.champsimtrace.xz", *window)) for row in rows]


def mean_error(pairs: list[Pair]) -> float:
    return mean(abs(pair.error) for pair in pairs)


def worst_error(pairs: list[Pair]) -> float:
    return max(abs(pair.error) for pair in pairs)


def speed_up_error(pairs: list[Pair]) -> float:
    """The mean gap, in points, in a program's speed-up in IPC from one core to another, over all ordered pairs."""
    same = [(a, b) for a in pairs for b in pairs if a is not b and a.peer["workload"] == b.peer["workload"]]
    return mean(100 * abs(a.cpi / b.cpi - a.peer_cpi / b.peer_cpi) for a, b in same)


def ranks(values: list[float]) -> list[float]:
    return [sum(other < value for other in values) + values.count(value) / 2 for value in values]


def rank_correlation(pairs: list[Pair]) -> float:
    return correlation(ranks([pair.cpi for pair in pairs]), ranks([pair.peer_cpi for pair in pairs]))
