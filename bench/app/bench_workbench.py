"""The workbench in headless Chromium, without a GPU: Live's first point, and a study of 100,000 designs."""

import json
import subprocess
from pathlib import Path
from statistics import median
from typing import Any

from bench.simulation.long_programs import record
from bench.support.measuring import CORECAST, ROOT, Figure, Words

SPACE = """
core: {l2.size: 64KiB, branch.predictor: bimodal}
parameters:
  core.width: {from: 1, to: 8}
  core.rob: {from: 8, to: 200, step: 8}
  core.iq: {from: 4, to: 40, step: 4}
  clock: {from: 1GHz, to: 5.5GHz, step: 0.5GHz}
  l1d.size: {from: 2KiB, to: 32KiB, times: 2}
objectives:
  - maximize: instructions_per_ns
  - minimize: peak_power_w
"""


def in_browser(kind: str, file: Path) -> Any:
    command: Words = ["env", f"CORECAST={CORECAST}", "node", ROOT / "web" / "tests" / "measure.js", kind, file]
    return json.loads(subprocess.run(command, capture_output=True, text=True, check=True).stdout)


def measure_live(recording: Path) -> list[Figure]:
    times = in_browser("live", recording)["first_point"]
    return [
        Figure("Live: from a change to its first point, median", median(times), "ms", at_most=200),
        Figure("Live: from a change to its first point, slowest", max(times), "ms", at_most=200),
    ]


def measure_study(study: Path) -> list[Figure]:
    times = in_browser("study", study)
    return [
        Figure("100,000 designs: to open", times["open"] / 1000, "s"),
        Figure("100,000 designs: until the model's views too", times["model"] / 1000, "s"),
        Figure("100,000 designs: a step of a brush, median", median(times["brush"]), "ms", at_most=100),
        Figure("100,000 designs: sorting the table, median", median(times["sort"]), "ms", at_most=200),
    ]


def make_large_study(scratch: Path) -> Path:
    """Each design gets a few hundred instructions: enough to spread the results."""
    recording, study = scratch / "true.rec", scratch / "large.study"
    (scratch / "large.yaml").write_text(SPACE)
    subprocess.run([CORECAST, "record", "-o", recording, "--", "true"], check=True)
    explore: Words = [CORECAST, "explore", scratch / "large.yaml", "--workload", recording, "--study", study]
    subprocess.run([*explore, "--method=grid", "--instructions=500"], capture_output=True, check=True)
    return study


def measure(scratch: Path) -> list[Figure]:
    subprocess.run([ROOT / "scripts" / "install-page-tools"], check=True)
    record("xz", 0.2, scratch / "xz.rec")
    return measure_live(scratch / "xz.rec") + measure_study(make_large_study(scratch))
