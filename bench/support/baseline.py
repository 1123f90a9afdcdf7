"""The release that speeds are compared with, built from the repository's history under build/baseline.

CORECAST_BASELINE names a program that is already built.
"""

import functools
import os
import subprocess
from pathlib import Path

from bench.support.measuring import CORECAST, ROOT

RELEASE = "910e919"


@functools.cache
def baseline_corecast() -> Path:
    if "CORECAST_BASELINE" in os.environ:
        return Path(os.environ["CORECAST_BASELINE"])
    folder = CORECAST.parent / "baseline"
    program = folder / "build" / "corecast"
    if not program.exists():
        folder.mkdir(exist_ok=True)
        sources = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=sources, check=True)
        subprocess.run(["make", "-C", folder], stdout=subprocess.DEVNULL, check=True)
    return program
