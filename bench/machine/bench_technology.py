"""The array models against CACTI's rows that the fit never saw, and whole cores against published chips."""

from pathlib import Path
from statistics import fmean
from typing import Iterator

from bench.design import cacti_fit
from bench.support.measuring import Figure, corecast_json

KINDS = {"cache": "caches", "ram": "register files"}

# The chip, its nearest preset, the settings that bring that nearer, and the chip's mm² and watts.
# docs/reference/technology.md gives the sources.
CHIPS = [
    ("Sandy Bridge", "haswell", "technology.node=32nm l3.size=2MiB", 33.5, None),
    ("Ivy Bridge", "haswell", "technology.node=22nm l3.size=2MiB", 19.5, None),
    ("Haswell", "haswell", "technology.node=22nm l3.size=2MiB", None, 21),
    ("Neoverse N1", "cortex-a72", "technology.node=7nm l2.size=1MiB clock=3.1GHz", 1.4, 1.8),
    ("Neoverse V1", "neoverse-v2", "technology.node=7nm l2.size=1MiB l3.size=0 clock=3.1GHz", 2.4, 3.3),
]


def held_out_figures(kind: str, quantity: str) -> Iterator[Figure]:
    rows = cacti_fit.read_rows()
    nodes = [cacti_fit.rows_at(rows, kind, node) for node in cacti_fit.MEASURED_NODES]
    of_rows = [100 * error for node in nodes for error in cacti_fit.errors_of_rows_left_out(node, quantity)]
    of_sizes = [100 * error for node in nodes for error in cacti_fit.errors_of_sizes_left_out(node, quantity)]
    name = f"{KINDS[kind]}, {quantity}"
    yield Figure(f"{name}, a row left out: mean error", fmean(of_rows), "%", at_most=10)
    yield Figure(f"{name}, a row left out: worst", max(of_rows), "%", at_most=10)
    yield Figure(f"{name}, a row left out: within 10%", 100 * fmean(error <= 10 for error in of_rows), "%")
    yield Figure(f"{name}, a whole size left out: mean error", fmean(of_sizes), "%")
    yield Figure(f"{name}, a whole size left out: worst", max(of_sizes), "%")


def chip_figures() -> Iterator[Figure]:
    for chip, preset, settings, area, watts in CHIPS:
        cost = corecast_json("cost", preset, *(f"--set={setting}" for setting in settings.split()))
        if area:
            yield Figure(f"{preset}'s area over {chip}'s {area} mm²", cost["area_mm2"] / area, "times")
        if watts:
            yield Figure(f"{preset}'s peak power over {chip}'s {watts} W", cost["peak_power_w"] / watts, "times")


def measure(scratch: Path) -> list[Figure]:
    arrays = [figure for kind in KINDS for name in cacti_fit.QUANTITIES for figure in held_out_figures(kind, name)]
    return [*arrays, *chip_figures()]
