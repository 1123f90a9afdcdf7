"""The AArch64 workloads that gem5's tables were measured on: built once, and recorded as gem5 ran them."""

import csv
import subprocess
from pathlib import Path

from bench.support.gem5_config import Flags, config_ini
from bench.support.measuring import CORECAST, ROOT

Row = dict[str, str]


def read_table(name: str) -> list[Row]:
    with open(ROOT / "bench" / name, newline="") as file:
        return list(csv.DictReader(file))


def reference_cores() -> dict[str, Row]:
    return {row["core"]: row for row in read_table("gem5/cores.csv")}


def write_core(flags: Flags, scratch: Path) -> Path:
    path = scratch / f"{flags['core']}.ini"
    path.write_text(config_ini(flags))
    return path


def built(program: str) -> Path:
    """Needs Debian's package mirror the first time."""
    path = CORECAST.parent / program
    sources = ROOT / "bench" / "programs"
    if not path.exists() or path.stat().st_mtime < max(source.stat().st_mtime for source in sources.iterdir()):
        subprocess.run([sources / "build", program, path], check=True)
    return path


def record(program: str, workload: str, scratch: Path, *more: str) -> Path:
    path = scratch / f"{workload}{''.join(more)}.rec"
    command = [str(CORECAST), "record", "--whole", "-o", str(path), "--", f"./{program}", workload, *more]
    no_environment: dict[str, str] = {}
    subprocess.run(command, cwd=built(program).parent, env=no_environment, stdout=subprocess.DEVNULL, check=True)
    return path
