"""How well searches by model know a space, and its optimum, from a few simulations.

MODELS_PARTS picks among the parts named at the end, MODELS_PROGRAMS among the programs, and MODELS_SEEDS sets how many
seeds (10). The truth is kept under build/bench-models; remove the folder when the simulator changes.
"""

import math
import os
import statistics
from pathlib import Path
from typing import Callable

from bench.study import models_outside, models_simulated
from bench.support.measuring import ROOT, Figure, chosen
from bench.study.models_plot import plot_curves
from bench.study.models_trials import Table
from bench.study.models_truth import SKIPS, SPACES

PAPERS_ERRORS = {"memory": 3.5, "processor": 2.3}
FOR_ACCURACY = "auto --error=0.01%"  # out of reach, so that the whole budget goes to learning
CURVES = ("linear", "adaboost", "ann", "ann-active", "actboost", "auto", FOR_ACCURACY)
CURVE_BUDGETS = (60, 120, 240)
CURVE_SEEDS = 2


def tables_of(space: str, scratch: Path) -> list[Table]:
    return [Table(space, program, scratch) for program in chosen("MODELS_PROGRAMS", SKIPS)]


def mean_error(table: Table, method: str, budget: int, seeds: range) -> float:
    return statistics.fmean(table.outcome(method, budget, seed).error for seed in seeds)


def method_figures(space: str, tables: list[Table], method: str, seeds: range) -> list[Figure]:
    name = f"{space}, {method.removesuffix('=0.01%')}"
    outcomes = [table.outcome(method, table.percent, seed) for table in tables for seed in seeds]
    gaps = [outcome.estimate - outcome.error for outcome in outcomes]
    error = statistics.fmean(outcome.error for outcome in outcomes)
    close = 100 * statistics.fmean(abs(gap) <= 0.5 for gap in gaps)
    coverage = statistics.fmean(outcome.coverage for outcome in outcomes)
    regrets = [outcome.regret for outcome in outcomes]
    target = 1 if method.startswith("auto") else PAPERS_ERRORS[space]
    return [
        Figure(f"{name}: mean error from 1%", error, "%", at_most=target),
        *(Figure(f"  on {table.name}", mean_error(table, method, table.percent, seeds), "%") for table in tables),
        Figure(f"{name}: estimate less true error", statistics.fmean(gaps), "points", at_least=-0.5, at_most=0.5),
        Figure(f"{name}: estimates within 0.5 points", close, "%", at_least=90),
        Figure(f"{name}: coverage of 95% intervals", coverage, "%", at_least=92, at_most=98),
        Figure(f"{name}: best design below the optimum", statistics.fmean(regrets), "%", at_most=0.5),
        Figure(f"{name}: the same, at worst", max(regrets), "%"),
    ]


def active_saving(table: Table, seeds: range) -> Figure:
    """How many random designs give the error of 1% chosen actively, if ann's error is a power of their number."""
    active = mean_error(table, "ann-active", table.percent, seeds)
    at_one, at_two = (mean_error(table, "ann", times * table.percent, seeds) for times in (1, 2))
    saving = 2 ** (math.log(at_one / active) / math.log(at_one / at_two))
    return Figure(f"{table.name}: simulations saved by active sampling", saving, "times")


def accuracy(scratch: Path, seeds: range) -> list[Figure]:
    figures = []
    for space in SPACES:
        tables = tables_of(space, scratch)
        for method in "ann", "ann-active", "auto", FOR_ACCURACY:
            figures += method_figures(space, tables, method, seeds)
        figures += [active_saving(table, seeds) for table in tables]
    return figures


def curves(scratch: Path, seeds: range) -> list[Figure]:
    panels = {}
    for table in (Table(space, "bzip2", scratch) for space in SPACES):
        panels[table.name] = {
            method.removesuffix("=0.01%"): [mean_error(table, method, n, seeds[:CURVE_SEEDS]) for n in CURVE_BUDGETS]
            for method in CURVES
        }
    (ROOT / "docs/measurements/predicting.svg").write_text(plot_curves(CURVE_BUDGETS, panels))
    return [
        Figure(f"{name}, {method}: mean error from {CURVE_BUDGETS[-1]} designs", errors[-1], "%")
        for name, panel in panels.items()
        for method, errors in panel.items()
    ]


PARTS: dict[str, Callable[[Path, range], list[Figure]]] = {
    "accuracy": accuracy,
    "curves": curves,
    "actboost": models_simulated.actboost,
    "sampling": models_simulated.sampling,
    "outside": models_outside.measure,
}


def measure(scratch: Path) -> list[Figure]:
    seeds = range(1, 1 + int(os.environ.get("MODELS_SEEDS", "10")))
    return [figure for part in chosen("MODELS_PARTS", PARTS) for figure in PARTS[part](scratch, seeds)]
