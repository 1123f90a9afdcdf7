"""Sampling a whole recording of 355 million instructions, against simulating it whole. It takes about a minute."""

import json
import os
import subprocess
from pathlib import Path
from typing import Any

from bench.simulation.long_programs import record
from bench.support.measuring import CORECAST, Figure, Words, children_seconds

SCALE = 0.07
CORE = ("--core", "golden-cove", "--threads", "1")


def timed(cache: Path, arguments: Words) -> tuple[float, Any]:
    """The CPU time of a command, and its last answer."""
    before = children_seconds()
    environment = {**os.environ, "XDG_CACHE_HOME": str(cache)}
    output = subprocess.check_output([CORECAST, *arguments, *CORE, "--json"], env=environment, text=True)
    return children_seconds() - before, json.loads(output.splitlines()[-1])


def measure(scratch: Path) -> list[Figure]:
    recording = scratch / "sqlite.rec"
    record("sqlite", SCALE, recording, "--whole")
    whole, exact = timed(scratch / "cache", ["run", recording])
    first, estimate = timed(scratch / "cache", ["live", recording])
    later, _ = timed(scratch / "cache", ["live", recording, "--set", "core.rob=256"])
    with_pass, _ = timed(scratch / "other", ["live", recording, "--samples", "1"])
    without_pass, _ = timed(scratch / "other", ["live", recording, "--samples", "1"])
    instructions = exact["instructions"]
    (drawn,) = (scratch / "other").rglob("checkpoints-*")
    return [
        Figure(
            "live on a whole recording against run, with nothing cached", whole / first, "times as fast", at_least=3
        ),
        Figure("the same after a change to the core", whole / later, "times as fast", at_least=10),
        Figure("the estimate's error", 100 * abs(estimate["cpi"] / exact["cpi"] - 1), "%"),
        Figure("its interval's upper half", 100 * (estimate["cpi_high"] / estimate["cpi"] - 1), "%"),
        Figure("its interval's lower half", 100 * (1 - estimate["cpi_low"] / estimate["cpi"]), "%"),
        Figure("the recording's length", instructions / 1e6, "M instructions"),
        Figure("the pass that draws its checkpoints", instructions / 1e6 / (with_pass - without_pass), "MIPS"),
        Figure("the checkpoints in the cache folder", drawn.stat().st_size / 1e6, "MB"),
    ]
