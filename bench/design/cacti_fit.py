"""Fits the array models to CACTI's table. `python3 -m bench.design.cacti_fit` prints src/design/circuits/array_fits.c.

A quantity is a sum of terms with weights that are never negative, times a correction for each size in the table. The
terms are those of src/design/circuits/arrays.c, in its order.
"""

import csv
import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Sequence

from bench.support.measuring import ROOT

TABLE = ROOT / "bench" / "cacti" / "arrays.csv"
QUANTITIES = ("access_ns", "read_nj", "write_nj", "leakage_mw", "area_mm2")
MEASURED_NODES = (90, 65, 32, 22)
FITTED_NODES = (90, 65, 45, 32, 22)
ROUNDS = 4
LEAST_RISE = 1.002  # more than the rounding of what is printed

# Each of a cache's quantities takes only the terms that have a part in it. A register file's take all of theirs.
CACHE_TERMS_USED = {
    "access_ns": {"fixed", "side", "tag side", "wide bus", "over 4 ways", "over 8 ways", "long line"},
    "read_nj": {"side", "side^1.5", "tag side", "set", "wide bus", "over 4 ways", "long line"},
    "write_nj": {"side", "tags", "tag side", "set", "way wires", "wide bus", "long line"},
    "leakage_mw": {"side", "cells", "tags", "over 8 ways"},
    "area_mm2": {"side", "cells", "tags", "over 4 ways"},
}


@dataclass(frozen=True)
class Row:
    kind: str
    node: int
    size: int
    line: int
    ways: int
    ports: int
    values: dict[str, float]


def read_rows() -> list[Row]:
    with TABLE.open() as file:
        return [
            Row(
                row["kind"],
                int(row["node_nm"]),
                int(row["bytes"]),
                int(row["line_bytes"]),
                int(row["ways"]),
                int(row["read_ports"]) + int(row["write_ports"]),
                {quantity: float(row[quantity]) for quantity in QUANTITIES},
            )
            for row in csv.DictReader(file)
        ]


def rows_between(large: Sequence[Row], small: Sequence[Row], node: int) -> list[Row]:
    """The same arrays at a node that the table lacks, on a straight line through its neighbours' logarithms."""
    share = math.log(large[0].node / node) / math.log(large[0].node / small[0].node)
    return [
        replace(a, node=node, values={q: a.values[q] ** (1 - share) * b.values[q] ** share for q in QUANTITIES})
        for a, b in zip(large, small, strict=True)
    ]


def rows_at(rows: Sequence[Row], kind: str, node: int) -> list[Row]:
    if node not in MEASURED_NODES:
        return rows_between(rows_at(rows, kind, 65), rows_at(rows, kind, 32), node)
    return [row for row in rows if (row.kind, row.node) == (kind, node)]


def terms_of(row: Row, quantity: str) -> list[float]:
    kib = row.size / 1024
    side = math.sqrt(kib)
    if row.kind == "ram":
        ports = float(row.ports)
        return [1.0, ports, ports**2, side, side * ports, kib, kib * ports, kib * ports**2]
    line = row.line / 64
    terms = {
        "fixed": 1.0,
        "side": side,
        "side^1.5": side * math.sqrt(side),
        "cells": kib,
        "tags": kib / line,
        "tag side": side / line,
        "set": row.ways * line,
        "way wires": row.ways * side,
        "wide bus": float(kib > 128),
        "over 4 ways": max(row.ways - 4, 0) / max(side, 4),
        "over 8 ways": max(row.ways - 8, 0) / math.sqrt(max(side, 4)),
        "long line": max(line - 1, 0) * row.ways / max(side, 16),
    }
    return [value if name in CACHE_TERMS_USED[quantity] else 0.0 for name, value in terms.items()]


def dot(a: Sequence[float], b: Sequence[float]) -> float:
    return math.fsum(x * y for x, y in zip(a, b))


def solve(products: list[list[float]], sums: list[float], used: list[int]) -> dict[int, float]:
    """The normal equations for the terms in use, by elimination."""
    matrix = [[products[i][j] for j in used] + [sums[i]] for i in used]
    for i in range(len(used)):
        for k in set(range(len(used))) - {i}:
            factor = matrix[k][i] / matrix[i][i]
            matrix[k] = [x - factor * y for x, y in zip(matrix[k], matrix[i])]
    return {term: matrix[i][-1] / matrix[i][i] for i, term in enumerate(used)}


def weights_for_one(rows: list[list[float]]) -> list[float]:
    """The weights, none negative, that bring each row's sum nearest to 1 (Lawson and Hanson's active set)."""
    columns = list(zip(*rows))
    products = [[dot(a, b) for a in columns] for b in columns]
    sums = [math.fsum(column) for column in columns]
    weights = [0.0] * len(columns)
    while True:
        gains = {i: (sums[i] - dot(products[i], weights)) / math.sqrt(products[i][i]) for i, s in enumerate(sums) if s}
        best = max(gains, key=gains.__getitem__)
        if gains[best] < 1e-6:
            return weights
        used = [i for i, weight in enumerate(weights) if weight or i == best]
        while min((goal := solve(products, sums, used)).values()) <= 0:
            step, first = min((weights[i] / (weights[i] - goal[i]), i) for i in used if goal[i] <= 0)
            weights = [weight + step * (goal.get(i, 0) - weight) for i, weight in enumerate(weights)]
            used.remove(first)
        weights = [goal.get(i, 0.0) for i in range(len(columns))]


@dataclass
class Fit:
    quantity: str
    weights: list[float]
    corrections: dict[int, float]

    def at_size(self, row: Row, size: int) -> float:
        nearest = min(max(size, min(self.corrections)), max(self.corrections))
        return dot(self.weights, terms_of(replace(row, size=size), self.quantity)) * self.corrections[nearest]

    def predict(self, row: Row) -> float:
        below = max((size for size in self.corrections if size <= row.size), default=row.size)
        above = min((size for size in self.corrections if size >= row.size), default=row.size)
        if row.size in (below, above):
            return self.at_size(row, row.size)
        share = (row.size - below) / (above - below)
        return self.at_size(row, below) * (1 - share) + self.at_size(row, above) * share

    def error(self, row: Row) -> float:
        return abs(self.predict(row) / row.values[self.quantity] - 1)

    def keep_rising(self, row: Row) -> None:
        """Raises corrections until no array, even of the shape that grows least, is cheaper than a smaller one."""
        shapes = [replace(row, ways=ways, line=line, ports=2) for ways in (1, 16) for line in (32, 128)]
        for small, large in pairwise(sorted(self.corrections)):
            fall = max(self.at_size(shape, small) / self.at_size(shape, large) for shape in shapes)
            self.corrections[large] *= max(1, fall * LEAST_RISE)


def fit(rows: Sequence[Row], quantity: str) -> Fit:
    """Least squares of the relative error, turn about for the weights and the corrections."""
    relative = [(row.size, [term / row.values[quantity] for term in terms_of(row, quantity)]) for row in rows]
    corrections = {row.size: 1.0 for row in rows}
    for _ in range(ROUNDS):
        weights = weights_for_one([[term * corrections[size] for term in terms] for size, terms in relative])
        for size in corrections:
            ratios = [dot(weights, terms) for other, terms in relative if other == size]
            corrections[size] = len(ratios) / math.fsum(ratios)
    fitted = Fit(quantity, weights, corrections)
    fitted.keep_rising(rows[0])
    return fitted


def errors_of_rows_left_out(rows: Sequence[Row], quantity: str) -> list[float]:
    return [fit([other for other in rows if other is not row], quantity).error(row) for row in rows]


def errors_of_sizes_left_out(rows: Sequence[Row], quantity: str) -> list[float]:
    """The smallest and largest sizes are then beyond the rows fitted."""
    fits = {size: fit([row for row in rows if row.size != size], quantity) for size in {row.size for row in rows}}
    return [fits[row.size].error(row) for row in rows]


def source() -> str:
    rows = read_rows()
    lines = [
        "/* Printed by `python3 -m bench.design.cacti_fit`, from figures measured with CACTI 7. */",
        '#include "design/circuits/array_fits.h"',
        "",
        "/* clang-format off */",
    ]
    for kind in ("cache", "ram"):
        lines.append(f"const ArrayFit {kind.upper()}_FITS[FITTED_NODES][QUANTITIES] = {{")
        for node in FITTED_NODES:
            lines.append(f"    [NODE_{node}NM] = {{")
            for quantity in QUANTITIES:
                fitted = fit(rows_at(rows, kind, node), quantity)
                lines.append("        {{" + ", ".join(f"{weight:.4g}" for weight in fitted.weights) + "},")
                lines.append("         {" + ", ".join(f"{value:.3f}" for value in fitted.corrections.values()) + "}},")
            lines.append("    },")
        lines.append("};")
    return "\n".join([*lines, "/* clang-format on */", ""])


if __name__ == "__main__":
    print(source(), end="")
