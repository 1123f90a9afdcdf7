"""The CPU time of questions to a large study, and how the commands that fit a model or cluster grow with their input.

SCALING_PARTS=questions or SCALING_PARTS=growth runs one part.
"""

import itertools
import random
import subprocess
from pathlib import Path
from typing import Callable, Iterator

from bench.ml import fit_tables
from bench.ml.bench_fit import made_up_rows
from bench.support.measuring import CORECAST, ROOT, Figure, Words, children_seconds, chosen, cpu_seconds, peak_megabytes

DESIGNS = 1000
QUESTIONS = ("effects", "design core.rob=96", "best --simulate=0", "within 10%", "curve core.rob")
UNCACHED: Words = ["env", "CORECAST_CACHE_SIZE=0", CORECAST]


def questions(scratch: Path) -> Iterator[Figure]:
    recording, study = scratch / "xz.rec", scratch / "wide.study"
    program: Words = ["xz", "-T1", "-c", ROOT / "docs/reference/parameters.md"]
    subprocess.run([CORECAST, "record", "--whole", "-o", recording, "--", *program], capture_output=True, check=True)
    explore: Words = [CORECAST, "explore", Path(__file__).with_name("wide.yaml"), "--workload", recording]
    window = ["--skip=1M", "--warmup=60k", "--instructions=30k"]
    options: Words = ["--method=random", f"--budget={DESIGNS}", "--study", study]
    subprocess.run([*explore, *window, *options], capture_output=True, check=True)
    cached: Words = ["env", f"XDG_CACHE_HOME={scratch}", CORECAST]
    ask: Words = ["ask", study, "--threads=1"]
    report: Words = ["report", study, "--threads=1", "-o", scratch / "report.html"]

    def figure(name: str, command: Words) -> Figure:
        return Figure(f"{DESIGNS:,} designs of 30 parameters: {name}", cpu_seconds(command, 1), "s", at_most=3)

    yield figure("report, with no model kept", [*UNCACHED, *report])
    yield figure("ask, with no model kept", [*cached, *ask])
    yield figure("report", [*cached, *report])
    for question in QUESTIONS:
        yield figure(f"ask {question.split()[0]}", [*cached, *ask, *question.split()])


def write_grid(scratch: Path) -> Path:
    """A table of every design of a space, so that evaluating one costs next to nothing."""
    designs = itertools.product([8, 16, 32, 64, 128, 256], repeat=6)
    rows = [[*map(str, d), f"{1 + sum(8 / min(d[i:][:2]) for i in range(5)) + sum(d) / 200:.6g}"] for d in designs]
    fit_tables.write(scratch / "grid.csv", rows)
    space = scratch / "grid.yaml"
    space.write_text("evaluator: {table: grid.csv}\nparameters: [x1, x2, x3, x4, x5, x6]\nobjectives: [minimize: y]\n")
    return space


def write_vectors(path: Path, intervals: int) -> Path:
    """Each interval is a mixture of two of twelve phases."""
    draw = random.Random(1)
    phases = [draw.sample(range(1, 2000), 20) for _ in range(12)]
    with path.open("w") as file:
        for _ in range(intervals):
            parts = zip(draw.sample(phases, 2), (1, draw.random() ** 3))
            counts = (f":{block}:{1 + int(size * draw.uniform(500, 1500))}" for phase, size in parts for block in phase)
            print("T" + " ".join(counts), file=file)
    return path


def growth(scratch: Path) -> Iterator[Figure]:
    space = write_grid(scratch)

    def explore(size: int) -> Words:
        return ["explore", space, f"--budget={size}", "--threads=1", "--study", scratch / f"{size}.study"]

    def ask(size: int) -> Words:
        return ["ask", scratch / f"{size}.study", "--threads=1"]

    def fit(size: int) -> Words:
        table = fit_tables.write(scratch / "rows.csv", made_up_rows(size))
        return ["fit", table, "--target=y", "--threads=1", "-o", scratch / "model"]

    def simpoint(size: int) -> Words:
        return ["simpoint", write_vectors(scratch / "vectors.bb", size), "-o", scratch / "points"]

    def cost(arguments: Words) -> tuple[float, float]:
        before = children_seconds()
        megabytes = peak_megabytes([*UNCACHED, *arguments])
        return children_seconds() - before, megabytes

    plans: list[tuple[Callable[[int], Words], str, list[int]]] = [
        (explore, "designs", [100, 1000, 10_000]),
        (ask, "designs", [100, 1000, 10_000]),
        (fit, "rows", [100, 1000, 10_000]),
        (fit, "rows", [52, 520]),  # the most rows that five processes are tuned on
        (simpoint, "intervals", [1000, 10_000, 100_000]),
    ]
    for command, unit, sizes in plans:
        costs = {size: cost(command(size)) for size in sizes}
        for small, large in itertools.pairwise(sizes):
            name = f"{command.__name__}, {large:,} {unit} against {small:,}"
            yield Figure(f"{name}: time", costs[large][0] / costs[small][0], "times", at_most=12)
            yield Figure("  the larger's time", costs[large][0], "s")
            yield Figure("  the larger's memory", costs[large][1], "MB")


def measure(scratch: Path) -> list[Figure]:
    parts = {"questions": questions, "growth": growth}
    return [figure for name in chosen("SCALING_PARTS", parts) for figure in parts[name](scratch)]
