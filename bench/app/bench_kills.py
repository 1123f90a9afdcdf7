"""Kills each command that writes a file at a hundred random moments. KILL=learn picks one."""

import os
import random
import traceback
from functools import partial
from pathlib import Path
from typing import Callable

from bench.app.killing import finish, kill_learner, kill_study, kill_writer
from bench.support.measuring import ROOT, Figure, Words

KILLS = 100
SPACE = "parameters: {core.rob: {from: 16, to: 256, step: 16}, core.iq: [8, 16, 32], l1d.size: [8KiB, 32KiB]}"
GZIP: Words = ["gzip", "-c", ROOT / "docs/measurements/accuracy.svg"]
EXPLORE: Words = ["explore", "../space.yaml", "--workload=../true.rec", "--instructions=20k"]
CASES: dict[str, tuple[Callable[[Path, Words, int], None], Words]] = {
    "record": (kill_writer, ["record", "-o", "out", *GZIP]),
    "record, thinned": (kill_writer, ["record", "-o", "out", "--whole-up-to=1M", *GZIP]),
    "explore, by grid": (kill_study, EXPLORE),
    "explore, by a model": (partial(kill_study, may_choose_anew=True), [*EXPLORE, "--budget=20"]),
    "fit": (kill_writer, ["fit", "../table.csv", "--target=y", "--model=gp", "-o", "out"]),
    "learn": (kill_learner, ["learn", "../true.rec", "--instructions=20k", "--examples=10k", "-o", "out"]),
}


def write_inputs(scratch: Path) -> None:
    chance = random.Random(1)
    points = [(chance.random(), chance.random()) for _ in range(60)]
    (scratch / "table.csv").write_text("a,b,y\n" + "".join(f"{a},{b},{1 + a * b}\n" for a, b in points))
    (scratch / "space.yaml").write_text(SPACE)
    finish(scratch, ["record", "-o", "true.rec", "true"])


def measure(scratch: Path) -> list[Figure]:
    write_inputs(scratch)
    figures = []
    for name, (check, words) in CASES.items():
        if not name.startswith(os.environ.get("KILL", "")):
            continue
        (scratch / name).mkdir()
        failures = 0
        try:
            check(scratch / name, words, KILLS)
        except AssertionError:
            traceback.print_exc()
            failures = 1
        figures.append(Figure(f"{name}, killed {KILLS} times", failures, "failed checks", at_most=0))
    return figures
