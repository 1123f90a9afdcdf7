"""Random designs, with many values at the ends of their ranges, on real recordings: one thread, threads, and a mix.

Each must be refused plainly, or else end and keep the invariants."""

import json
import math
import os
import random
import subprocess
from pathlib import Path
from typing import Any

from bench.support.measuring import CORECAST, ROOT, Figure, Words, corecast_json

DESIGNS = int(os.environ.get("DESIGNS", 600))
PATIENCE_SECONDS = 120
# Larger tables only take long to clear.
LARGEST = {"bytes": 1 << 24, "count": 1 << 16}


def draw_value(chance: random.Random, parameter: dict[str, Any]) -> str:
    if "choices" in parameter:
        return str(chance.choice(parameter["choices"]))
    least = parameter["least"]
    most = max(least, min(parameter["most"], LARGEST.get(parameter["unit"], math.inf)))
    between = round(math.exp(chance.uniform(math.log(max(least, 1)), math.log(max(most, 1)))))
    return str(chance.choice([least, most, between, max(least, 1 << between.bit_length() - 1)]))


def check(words: Words) -> str:
    """Gives "ran", "refused", or what went wrong."""
    try:
        command: Words = [CORECAST, "run", "--json", "--critical-path", "--try=0", *words]
        result = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_SECONDS)
    except subprocess.TimeoutExpired:
        return "did not end"
    if result.returncode in (1, 2) and result.stderr.splitlines()[-1].startswith("corecast: "):
        return "refused"
    if result.returncode:
        return f"ended with status {result.returncode}"
    metrics = json.loads(result.stdout)
    design = corecast_json("presets", *(word for word in words if str(word).startswith("--set")))
    widths = [design[f"core.{stage}width"] for stage in ("", "dispatch_", "commit_")]
    widest = max(width for width in widths if width != "auto") * design["cores"]
    if not 0 < metrics["ipc"] <= widest:
        return "has an IPC beyond its width"
    if sum(metrics["critical_path"].values()) != metrics["cycles"]:
        return "has causes that do not sum to its cycles"
    return "ran"


def record_workloads(scratch: Path) -> list[Words]:
    source = ROOT / "tests" / "programs" / "record" / "tickets.c"
    subprocess.run(
        ["aarch64-linux-gnu-gcc", "-O2", "-static", "-pthread", source, "-o", scratch / "tickets"], check=True
    )
    one, threads = scratch / "one.rec", scratch / "threads.rec"
    subprocess.run([CORECAST, "record", "-o", one, "true"], check=True)
    subprocess.run([CORECAST, "record", "-o", threads, scratch / "tickets", "3", "300"], check=True)
    brief: Words = [one, "--instructions=30k"]
    return [brief, [threads, "--set=cores=2"], [one, *brief, "--set=core.smt=2"]]


def measure(scratch: Path) -> list[Figure]:
    parameters = corecast_json("params")["parameters"]
    workloads = record_workloads(scratch)
    outcomes = []
    for seed in range(DESIGNS):
        chance = random.Random(seed)
        chosen = chance.sample(parameters, chance.choice([3, 10, 30]))
        words = [*chance.choice(workloads), *(f"--set={each['key']}={draw_value(chance, each)}" for each in chosen)]
        outcomes.append(check(words))
        if outcomes[-1] not in ("ran", "refused"):
            print(f"design {seed} {outcomes[-1]}:", *words, flush=True)
    ran, refused = outcomes.count("ran"), outcomes.count("refused")
    return [
        Figure(f"of {DESIGNS} random designs, legal and simulated", ran, "designs", at_least=DESIGNS / 3),
        Figure("the same, crashed, hung or broke an invariant", DESIGNS - ran - refused, "designs", at_most=0),
    ]
