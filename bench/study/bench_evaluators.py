"""corecast's own cost round an outside simulator, and the speed of a large study."""

import json
import random
import subprocess
from pathlib import Path

from bench.support.measuring import CORECAST, Figure, Words, corecast_json, seconds

RUNS = 200
RESULTS = 100_000
METRICS = 80  # about as many as corecast's own simulator gives


def cost_of_an_evaluation(scratch: Path) -> Figure:
    """The simulator is `true`, whose own start counts as ours. Its stats.txt is as long as a real one."""
    lines = (f"system.cpu.unit{n}.statistic{n}::total {n:>30} {'':>22} # What it counts (Count)\n" for n in range(1500))
    marks = [f"---------- {word} Simulation Statistics ----------\n" for word in ("Begin", "End")]
    (scratch / "stats.txt").write_text(marks[0] + "".join(lines) + marks[1])
    (scratch / "config.in").write_text("rob = {rob}\n")
    source = {"file": "{space_dir}/stats.txt"}
    metrics = {f"m{n}": source | {"gem5": f"system.cpu.unit{n}.statistic{n}"} for n in range(0, 1500, 150)}
    evaluator = {"command": ["true", "{rob}"], "templates": {"config": "config.in"}, "metrics": metrics}
    space = {"parameters": {"rob": {"from": 1, "to": RUNS}}, "evaluator": evaluator, "objectives": {"maximize": "m0"}}
    (scratch / "command.yaml").write_text(json.dumps(space))
    explore: Words = [CORECAST, "explore", scratch / "command.yaml", "--jobs=1", "--study"]
    best = min(seconds([*explore, scratch / f"{n}.study"], repeats=1) for n in range(3))
    return Figure("our own cost for one outside evaluation", 1000 * best / RUNS, "ms", at_most=10)


def large_study(scratch: Path) -> list[Figure]:
    chance = random.Random(1)
    pool = [f"{chance.random():.15g}" if n % 2 else str(chance.randrange(10**7)) for n in range(10_000)]
    with open(scratch / "large.csv", "w") as table:
        print(*"abcde", "status", "ipc", *(f"m{n}" for n in range(1, METRICS)), sep=",", file=table)
        for row in range(RESULTS):
            print(",".join([*f"{row:05}", "ok", *chance.choices(pool, k=METRICS)]), file=table)
    space, study = scratch / "large.yaml", scratch / "large.study"
    space.write_text("evaluator: {table: large.csv}")
    if corecast_json("import", space, scratch / "large.csv", "--study", study)["imported"] != RESULTS:
        raise RuntimeError("the study is incomplete")
    export: Words = [CORECAST, "export", study]
    if subprocess.run(export, capture_output=True, check=True).stdout.count(b"\n") != RESULTS + 1:
        raise RuntimeError("the export is incomplete")
    return [Figure(f"a study of 100,000 results with {METRICS} metrics: export", seconds(export), "s", at_most=2)]


def measure(scratch: Path) -> list[Figure]:
    return [cost_of_an_evaluation(scratch), *large_study(scratch)]
