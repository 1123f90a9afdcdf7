"""The papers' spaces, simulated exhaustively on three programs. Usage: python3 -m bench.study.models_truth"""

import subprocess
from pathlib import Path

from bench.support import programs
from bench.support.measuring import CORECAST, ROOT, Words

FOLDER = CORECAST.parent / "bench-models"
SPACES = ("memory", "processor")
# Where each window starts: in sorting (branches and data), interpreting (code) and transforming (floating point).
SKIPS = {"bzip2": "3200k", "lua": "3M", "fft": "3M"}


def recording(program: str) -> Path:
    FOLDER.mkdir(exist_ok=True)
    path = FOLDER / f"{program}.rec"
    return path if path.exists() else programs.record("workloads", program, FOLDER)


def window(program: str) -> Words:
    return ["--workload", recording(program), "--skip", SKIPS[program], "--warmup=150k", "--instructions=200k"]


def example(space: str) -> Path:
    return ROOT / "examples" / f"{space}.yaml"


def truth(space: str, program: str) -> Path:
    """A CSV of every design. It takes five minutes of one core, and carries on where an earlier try stopped."""
    table = FOLDER / f"{space}-{program}.csv"
    if not table.exists():
        study = table.with_suffix(".study")
        explore: Words = [CORECAST, "explore", example(space), *window(program), "--method=grid", "--study", study]
        subprocess.run(explore, stdout=subprocess.DEVNULL, check=True)
        table.write_bytes(subprocess.check_output([CORECAST, "export", study]))
        study.unlink()
    return table


if __name__ == "__main__":
    for program_name in SKIPS:
        for space_name in SPACES:
            print(truth(space_name, program_name), flush=True)
