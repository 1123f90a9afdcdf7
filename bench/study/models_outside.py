"""Searches over other people's tables, which lie in the folder that CORECAST_TABLES names."""

import csv
import os
import statistics
import sys
from pathlib import Path

from bench.support.measuring import Figure
from bench.study.models_trials import csv_of, explore

Point = tuple[float, float]


def hypervolume(points: list[Point], reference: Point) -> float:
    volume, ceiling = 0.0, reference[1]
    for x, y in sorted(points):
        if x < reference[0] and y < ceiling:
            volume += (reference[0] - x) * (ceiling - y)
            ceiling = y
    return volume


def blackscholes(table: Path, scratch: Path, seeds: range) -> list[Figure]:
    space = scratch / "blackscholes.yaml"
    space.write_text(
        f"evaluator: {{table: '{table}'}}\nparameters: [B, OP, IP, x1873]\nconstraints: [Valid == 1]\n"
        "objectives: [minimize: ALMs, minimize: Cycles]\n"
    )

    def front(name: str, *options: str) -> list[Point]:
        report = explore(space, scratch / f"blackscholes-{name}.study", *options)
        return [(design["objectives"]["ALMs"], design["objectives"]["Cycles"]) for design in report["front"]]

    true = front("all", "--method=grid")
    reference = 1.1 * max(x for x, _ in true), 1.1 * max(y for _, y in true)
    figures = []
    for method, target in ("auto", 98), ("random", None):
        fronts = [front(f"{method}{seed}", f"--method={method}", "--budget=300", f"--seed={seed}") for seed in seeds]
        shares = [100 * hypervolume(found, reference) / hypervolume(true, reference) for found in fronts]
        name = f"blackscholes, {method}, 300 evaluations: hypervolume"
        figures += [Figure(f"{name}, median", statistics.median(shares), "%", at_least=target)]
        figures += [Figure(f"{name}, least", min(shares), "%")]
    return figures


def evaluations_to_find(space: Path, seed: int, limit: float, best: float) -> int:
    study = space.with_suffix(f".{seed}.study")
    for budget in 150, 400, 2000:
        explore(space, study, f"--budget={budget}", f"--seed={seed}")
        for count, row in enumerate(csv_of("export", study), 1):
            if row["status"] == "ok" and float(row["power"]) <= limit and float(row["ipc"]) >= best:
                return count
    raise RuntimeError("the best design was never evaluated")


def boom(table: Path, scratch: Path, seeds: range) -> list[Figure]:
    with open(table) as file:
        rows = [[float(cell) for cell in row] for row in csv.reader(file, delimiter=" ")]
    results = {tuple(row[:25]): (row[25], row[26]) for row in rows}.values()
    figures = []
    for quarter, limit in enumerate(statistics.quantiles([power for _, power in results], n=4), 1):
        space = scratch / f"boom{quarter}.yaml"
        space.write_text(
            f"evaluator: {{table: '{table}', metrics: {{ipc: 26, power: 27, area: 28}}, repeats: last}}\n"
            f"constraints: [power <= {limit}]\nobjectives: [maximize: ipc]\n"
        )
        allowed = [ipc for ipc, power in results if power <= limit]
        by_random = (len(results) + 1) / (allowed.count(max(allowed)) + 1)  # the expected number
        by_auto = statistics.fmean(evaluations_to_find(space, seed, limit, max(allowed)) for seed in seeds)
        name = f"boom-1005, power in the lowest {25 * quarter}%: random's evaluations over auto's"
        figures.append(Figure(name, by_random / by_auto, "times", at_least=5))
    return figures


def measure(scratch: Path, seeds: range) -> list[Figure]:
    figures = []
    for name, search in ("blackscholes.csv", blackscholes), ("boom-1005.txt", boom):
        table = Path(os.environ.get("CORECAST_TABLES", ".")).resolve() / name
        if table.exists():
            figures += search(table, scratch, seeds)
        else:
            print(f"left out: {name}, which is not in $CORECAST_TABLES", file=sys.stderr)
    return figures
