"""Compares corecast with gem5's tables, and writes the results into docs/measurements/accuracy.md and its plot.

With CHAMPSIM_TRACES naming a folder that has the three traces and ChampSim's config.json, it does ChampSim's too.
"""

import os
import re
import sys
import tempfile
from pathlib import Path
from statistics import median

import matplotlib.figure

from bench.support.comparing import Pair, compare_with_champsim, compare_with_gem5
from bench.support.comparing import mean_error, rank_correlation, speed_up_error, worst_error
from bench.support.measuring import ROOT, Figure
from bench.support.programs import read_table

PAGE = ROOT / "docs/measurements/accuracy.md"


def write_table(name: str, rows: list[list[str]]) -> None:
    """Replaces what stands between the page's two comments of that name."""
    lines = ["| " + " | ".join(row) + " |" for row in [rows[0], ["---"] * len(rows[0]), *rows[1:]]]
    marker = f"<!-- {name} -->"
    table = "\n".join([marker, *lines, marker])
    PAGE.write_text(re.sub(f"{marker}.*?{marker}", lambda _: table, PAGE.read_text(), flags=re.S))


def error_grid(pairs: list[Pair]) -> list[list[str]]:
    def column(pair: Pair) -> str:
        return "a random design" if re.fullmatch(r"d\d+", pair.peer["core"]) else pair.peer["core"]

    cores = list(dict.fromkeys(map(column, pairs)))
    programs = dict.fromkeys(pair.peer["workload"] for pair in pairs)
    errors = {(pair.peer["workload"], column(pair)): f"{pair.error:+.1f}" for pair in pairs}
    return [["program", *cores], *([name, *(errors[name, core] for core in cores)] for name in programs)]


def count_rows(pairs: list[Pair]) -> list[list[str]]:
    def at_execute(ours: dict[str, dict[str, int]]) -> int:
        return ours["branch"]["mispredicts"] - ours["branch"]["decode_redirects"]

    ratios = {"mispredicts found at execute": [at_execute(p.ours) / int(p.peer["mispredicts"]) for p in pairs]}
    for level in ("l1i", "l1d", "l2"):
        ratios[f"{level} misses"] = [p.ours[level]["misses"] / int(p.peer[f"{level}_misses"]) for p in pairs]
    ratios["squashed µops (an estimate)"] = [p.ours["squashed_uops_estimate"] / int(p.peer["squashed"]) for p in pairs]
    spreads = {name: (median(values), min(values), max(values)) for name, values in ratios.items()}
    rows = [[name, *(f"{100 * (ratio - 1):+.1f}%" for ratio in spread)] for name, spread in spreads.items()]
    return [["count", "median", "lowest", "highest"], *rows]


def plot(sets: dict[str, list[Pair]]) -> None:
    matplotlib.rcParams.update({"svg.hashsalt": "corecast", "svg.fonttype": "none"})
    figure = matplotlib.figure.Figure(figsize=(9, 4), layout="constrained")
    left, right = figure.subplots(1, 2)
    for (name, pairs), colour, marker in zip(sets.items(), ("#0072b2", "#e69f00", "#009e73"), "ox^"):
        style = dict(s=14, color=colour, marker=marker, label=name, linewidths=1, alpha=0.75)
        left.scatter([pair.peer_cpi for pair in pairs], [pair.cpi for pair in pairs], **style)
        right.scatter([pair.peer_cpi for pair in pairs], [pair.error for pair in pairs], **style)
    left.plot([0.2, 30], [0.2, 30], color="grey", linewidth=0.7, zorder=0)
    left.set(xscale="log", yscale="log", xlabel="gem5's CPI", ylabel="corecast's CPI")
    left.legend(frameon=False)
    right.axhspan(-5, 5, color="#eeeeee", zorder=0)
    right.axhline(0, color="grey", linewidth=0.7, zorder=0)
    right.set(xscale="log", xlabel="gem5's CPI", ylabel="error in CPI (%); the band is ±5%")
    for axis in (left.xaxis, left.yaxis, right.xaxis):
        axis.set_major_formatter("{x:g}")
    figure.savefig(PAGE.with_suffix(".svg"), metadata={"Date": None, "Creator": None})


def gem5_figures(scratch: Path) -> list[Figure]:
    table = compare_with_gem5("workloads", read_table("gem5/reference.csv"), scratch)
    designs = compare_with_gem5("workloads", read_table("gem5/designs.csv"), scratch)
    held_out = compare_with_gem5("held_out", read_table("gem5/held_out.csv"), scratch)
    unseen = compare_with_gem5("unseen", read_table("gem5/unseen.csv"), scratch)
    figures = [
        Figure("16 reference programs on 7 cores: mean error", mean_error(table), "%", at_most=5),
        Figure("reference programs: worst error", worst_error(table), "%", at_most=15),
        Figure("reference programs: mean gap in speed-up", speed_up_error(table), "points", at_most=3),
        Figure("sqlite on 150 random cores: mean error", mean_error(designs), "%", at_most=7),
        Figure("random cores: worst error", worst_error(designs), "%"),
        Figure("random cores: mean gap in speed-up", speed_up_error(designs), "points", at_most=3),
        Figure("random cores: rank correlation", rank_correlation(designs), "", at_least=0.95),
        Figure("10 held-out programs on 3 cores each: mean error", mean_error(held_out), "%", at_most=7),
        Figure("held-out programs: worst error", worst_error(held_out), "%"),
        Figure("8 unseen programs on 3 cores: mean error", mean_error(unseen), "%", at_most=7),
        Figure("unseen programs: worst error", worst_error(unseen), "%"),
    ]
    rows = [[figure.name, f"{figure.value:.3g} {figure.unit}".replace(" %", "%").strip()] for figure in figures]
    write_table("summary", [["against gem5", "measured"], *rows])
    write_table("table", error_grid(table))
    write_table("held out", error_grid(held_out))
    write_table("unseen", error_grid(unseen))
    write_table("counts", count_rows(table))
    plot({"16 programs, 7 cores": table, "sqlite, 150 random cores": designs, "18 other programs": held_out + unseen})
    return figures


def champsim_figures(folder: Path) -> list[Figure]:
    pairs = compare_with_champsim(folder)
    rows = [["trace", "ChampSim's CPI", "corecast's", "error", "ChampSim's mispredicts", "corecast's"]]
    for pair in pairs:
        cpis = [f"{pair.peer_cpi:.3f}", f"{pair.cpi:.3f}", f"{pair.error:+.1f}%"]
        rows.append([pair.peer["trace"], *cpis, pair.peer["mispredicts"], str(pair.ours["branch"]["mispredicts"])])
    write_table("champsim", rows)
    return [Figure("ChampSim, 3 traces: worst error", worst_error(pairs), "%", at_most=7)]


def main() -> int:
    with tempfile.TemporaryDirectory() as scratch:
        figures = gem5_figures(Path(scratch))
    if "CHAMPSIM_TRACES" in os.environ:
        figures += champsim_figures(Path(os.environ["CHAMPSIM_TRACES"]))
    print(*figures, sep="\n")
    return 0 if all(figure.is_met for figure in figures) else 1


if __name__ == "__main__":
    sys.exit(main())
