"""The speed of simulating a chip, and how well a model learns the CMP space from 1% of it.

PARTS picks among speed and space. The simulations are kept in build/bench-chip: remove that when timing changes.
"""

import re
import statistics
from pathlib import Path

from bench.support.measuring import CORECAST, ROOT, Figure, children_seconds, chosen, corecast_json
from bench.study.models_trials import csv_of, write_rows
from bench.support.programs import record

Row = dict[str, str]

WORKLOADS = ("bzip2", "lua", "fft", "stencil")
SPACE = ROOT / "examples" / "cmp.yaml"
TRAINING, HELD_OUT = 2419, 1000
WINDOW = ("--skip=2100k", "--warmup=20k", "--instructions=50k")  # of each copy
TARGET = "instructions_per_ns"


def rate(recordings: list[Path], *settings: str) -> float:
    """Instructions a second of one host thread. The runs alone that weighted speed-up needs count only as time."""
    start = children_seconds()
    options = ["--threads=1", "--instructions=3M", *(f"--set={setting}" for setting in settings)]
    instructions = sum(int(corecast_json("run", path, *options)["instructions"]) for path in recordings)
    return instructions / (children_seconds() - start)


def chip(cores: int) -> list[str]:
    """Each core brings as much cache and bandwidth as the default one has."""
    return [f"cores={cores}", "workload.copies=0", f"l2.size={cores}MiB", f"memory.bandwidth={25.6 * cores:g}GB/s"]


def speed(scratch: Path) -> list[Figure]:
    recordings = [record("workloads", name, scratch) for name in WORKLOADS]
    one = max(rate(recordings) for _ in range(3))
    eight, many = rate(recordings, *chip(8)), rate(recordings, *chip(64))
    threads = rate(recordings, "core.smt=2", "workload.copies=0")
    return [
        Figure("one core", one / 1e6, "MIPS"),
        Figure("eight cores, against one", eight / one, "times", at_least=0.5),
        Figure("64 cores: cost of an instruction, against eight", eight / many, "times", at_most=1.5),
        Figure("one core of two threads, against one", threads / one, "times"),
    ]


def simulated_designs() -> list[Row]:
    """In random order."""
    folder = CORECAST.parent / "bench-chip"
    folder.mkdir(exist_ok=True)
    recording, study = folder / "stencil.rec", folder / "cmp.study"
    if not recording.exists():
        record("workloads", "stencil", folder)
    search = ["--method=random", f"--budget={TRAINING + HELD_OUT}"]
    corecast_json("explore", SPACE, "--workload", recording, "--study", study, *search, *WINDOW)
    return csv_of("export", study)


def write_table(path: Path, rows: list[Row]) -> Path:
    section = SPACE.read_text().split("\nparameters:")[1].split("\nderived:")[0]
    return write_rows(path, [*re.findall(r"^  (\S+):", section, re.MULTILINE), TARGET], rows)


def space(scratch: Path) -> list[Figure]:
    rows = simulated_designs()
    training = write_table(scratch / "training.csv", rows[:TRAINING])
    held_out = write_table(scratch / "held-out.csv", rows[TRAINING:])
    speeds = [float(row[TARGET]) for row in rows]
    figures = [Figure("CMP space: fastest design over slowest", max(speeds) / min(speeds), "times")]
    for kind, target in ("ann", 5), ("auto", 2):
        model = scratch / f"{kind}.model"
        corecast_json("fit", training, "--target", TARGET, "--model", kind, "-o", model)
        errors = [abs(float(row["predicted"]) / float(row[TARGET]) - 1) for row in csv_of("predict", model, held_out)]
        error = 100 * statistics.fmean(errors)
        figures.append(Figure(f"CMP space, {kind}: mean error from 1%, on 1,000 others", error, "%", at_most=target))
    return figures


def measure(scratch: Path) -> list[Figure]:
    parts = {"speed": speed, "space": space}
    return [figure for part in chosen("PARTS", parts) for figure in parts[part](scratch)]
