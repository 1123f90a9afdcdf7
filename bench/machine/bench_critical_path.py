"""What the critical path costs, and how good its advice is."""

import random
from pathlib import Path
from typing import Any

from bench.machine.bench_run import WORKLOADS
from bench.support.measuring import CORECAST, Figure, Words, corecast_json, peak_megabytes, seconds
from bench.support.programs import record

# Each parameter's values, of which a design has any but the last.
SPACE = {
    "core.width": [1, 2, 4, 8],
    "core.rob": [16, 32, 64, 128, 256],
    "core.iq": [8, 16, 32, 64],
    "core.lq": [4, 8, 16, 32, 64],
    "core.sq": [4, 8, 16, 32, 64],
    "l1i.size": [8192, 16384, 32768, 65536],
    "l1d.size": [8192, 16384, 32768, 65536],
    "l1d.mshrs": [2, 4, 8, 16],
    "l2.size": [262144, 524288, 1048576, 2097152],
}
DESIGNS_A_WORKLOAD = 3
WINDOW = ["--warmup", "500k", "--instructions", "1M"]
# The rule that picks the changes to try was chosen on other programs and cores than these.
UNSEEN_WORKLOADS = ["bignum", "deflate", "lzma", "matmul", "regex", "sort", "stencil", "svd"]
UNSEEN_CORES = ["haswell", "cortex-a72", "neoverse-v2", "a64fx", "simnet-o3"]
EVERY_CHANGE = "1000"


def cost(name: str, recordings: list[Path], options: Words) -> list[Figure]:
    plain, traced, advised = 0.0, 0.0, 0.0
    for path in recordings:
        command: Words = [CORECAST, "run", path, "--threads", "1", *options]
        plain += seconds(command)
        traced += seconds([*command, "--critical-path", "--try", "0"])
        advised += seconds([*command, "--critical-path"])
    return [
        Figure(f"cost of --critical-path --try 0, {name}", 100 * (traced / plain - 1), "%", at_most=10),
        Figure("  with the changes tried, over a plain run", advised / plain, "times"),
    ]


def measure_cost(recordings: list[Path], scratch: Path) -> list[Figure]:
    once, thrice = (record("workloads", "all", scratch, times) for times in ("1", "3"))
    memory = [peak_megabytes([CORECAST, "run", path, "--critical-path", "--try", "0"]) for path in (once, thrice)]
    return [
        *cost("whole runs", recordings, []),
        *cost("whole runs in order", recordings, ["--set", "core.kind=in-order"]),
        *cost("a sampled run", [once], ["--sampling", "live"]),
        Figure("  memory for a run three times as long", memory[1] / memory[0], "times", at_most=1.1),
    ]


def options_of(design: dict[str, int]) -> list[str]:
    return WINDOW + [word for key, value in design.items() for word in ("--set", f"{key}={value}")]


def advice(recording: Path, options: Words) -> Any:
    return corecast_json("run", recording, "--critical-path", *options)["advice"]


def measure_against_all(name: str, trials: list[tuple[Path, list[str]]]) -> list[Figure]:
    """A trial in which no change is worth making does not count, since any advice would do."""
    advised, best = [], []
    for recording, options in trials:
        truth = advice(recording, [*options, "--try", EVERY_CHANGE])["best"]
        if truth:
            ours = advice(recording, [*options])["best"]
            advised.append(ours["saving"] if ours else 0)
            best.append(truth["saving"])
    right = sum(ours == theirs for ours, theirs in zip(advised, best))
    return [
        Figure(
            f"the advice is the best single change, of {len(best)} {name}", 100 * right / len(best), "%", at_least=90
        ),
        Figure("  cycles saved by the advice", 100 * sum(advised) / len(best), "%"),
        Figure("  by the best", 100 * sum(best) / len(best), "%"),
    ]


def finds_best_doubling(recording: Path, design: dict[str, int]) -> bool:
    """Whether the first of the space's parameters that the advice lists is the best, by a plain run of each."""
    cycles: dict[str, int] = {
        key: corecast_json("run", recording, *options_of({**design, key: 2 * value}))["cycles"]
        for key, value in design.items()
    }
    listed = [change["parameter"] for change in advice(recording, [*options_of(design)])["changes"]]
    return next((cycles[key] for key in listed if key in cycles), None) == min(cycles.values())


def measure_advice(recordings: dict[str, Path]) -> list[Figure]:
    chance = random.Random(1)
    designs = [
        (recording, {key: chance.choice(values[:-1]) for key, values in SPACE.items()})
        for recording in list(recordings.values()) * DESIGNS_A_WORKLOAD
    ]
    unseen = [(recordings[name], [*WINDOW, "--core", core]) for name in UNSEEN_WORKLOADS for core in UNSEEN_CORES]
    doublings = sum(finds_best_doubling(recording, design) for recording, design in designs)
    return [
        *measure_against_all("random designs", [(recording, options_of(design)) for recording, design in designs]),
        *measure_against_all("on unseen programs and cores", unseen),
        Figure(f"the best of nine doublings is listed first, of {len(designs)}", 100 * doublings / len(designs), "%"),
    ]


def measure(scratch: Path) -> list[Figure]:
    recordings = {name: record("workloads", name, scratch) for name in WORKLOADS}
    return measure_cost(list(recordings.values()), scratch) + measure_advice(recordings)
