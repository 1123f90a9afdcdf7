"""How many of gem5's runs the screen saves, on gem5's results for 150 random cores."""

import csv
import random
import shutil
import subprocess
from pathlib import Path
from statistics import mean

from bench.support.measuring import CORECAST, ROOT, Figure, Words, corecast_json
from bench.support.programs import Row, read_table, record, write_core

SPACE = ROOT / "bench" / "gem5" / "screened.yaml"
SPLITS = 10
TESTED, FEW, MANY = 25, 25, 125


def screen_all(scratch: Path, options: Words) -> Path:
    """Kept until corecast is built again."""
    kept = CORECAST.parent / "bench-fidelities.screen"
    if not kept.exists() or kept.stat().st_mtime < max(CORECAST.stat().st_mtime, SPACE.stat().st_mtime):
        corecast_json("explore", SPACE, *options, "--budget=1", "--study", scratch / "first.study")
        shutil.move(scratch / "first.study.screen", kept)
    return kept


def errors(
    study: Path, options: Words, known: list[Row], tested: list[Row], screen: Path | None
) -> tuple[float, float]:
    """The true mean error on the tested designs, and corecast's own estimate, in percent."""
    with open(study.with_suffix(".csv"), "w", newline="") as file:
        writer = csv.DictWriter(file, list(known[0]))
        writer.writeheader()
        writer.writerows(known)
    corecast_json("import", SPACE, study.with_suffix(".csv"), *options, "--study", study)
    if screen:
        shutil.copy(screen, f"{study}.screen")
    answer = corecast_json("ask", study, "within", "10000%", "--top=150")
    keys = list(answer["designs"][0]["design"])
    predicted = {tuple(str(one["design"][key]) for key in keys): one["metrics"]["cpi"] for one in answer["designs"]}
    misses = [predicted[tuple(row[key] for key in keys)]["value"] / float(row["cpi"]) - 1 for row in tested]
    return 100 * mean(abs(float(miss)) for miss in misses), 100 * answer["estimated_error"]


def error_of_screen(screen: Path, rows: list[Row]) -> float:
    exported = subprocess.run([CORECAST, "export", screen], capture_output=True, text=True, check=True).stdout
    ours = list(csv.DictReader(exported.splitlines()))
    keys = list(ours[0])[: list(ours[0]).index("status")]
    cpi = {tuple(row[key] for key in keys): float(row["cpi"]) for row in ours}
    return 100 * mean(abs(cpi[tuple(row[key] for key in keys)] / float(row["cpi"]) - 1) for row in rows)


def measure(scratch: Path) -> list[Figure]:
    core = write_core({"core": "base"}, scratch)
    options: Words = ["--core", core, "--workload", record("workloads", "sqlite", scratch)]
    screen = screen_all(scratch, options)
    rows = read_table("gem5/designs.csv")
    ways = {"many": (MANY, None), "few": (FEW, None), "screened": (FEW, screen)}
    results: dict[str, list[tuple[float, float]]] = {way: [] for way in ways}
    for split in range(SPLITS):
        order = random.Random(split).sample(rows, len(rows))
        for way, (count, used) in ways.items():
            study = scratch / f"{way}{split}.study"
            results[way].append(errors(study, options, order[TESTED : TESTED + count], order[:TESTED], used))
    error = {way: mean(true for true, _ in pairs) for way, pairs in results.items()}
    return [
        Figure(f"error in gem5's CPI from {MANY} of its runs alone", error["many"], "%"),
        Figure(f"from {FEW} alone", error["few"], "%"),
        Figure("from the screen alone", error_of_screen(screen, rows), "%"),
        Figure(f"from {FEW} and the screen", error["screened"], "%", at_most=error["many"]),
        Figure("the same, as corecast estimates it", mean(own for _, own in results["screened"]), "%"),
    ]
