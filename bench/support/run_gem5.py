"""Runs a real gem5. As a program, it measures gem5/held_out.csv and unseen.csv again, or one of them:
python3 -m bench.support.run_gem5 GEM5.OPT [held_out|unseen]"""

import csv
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from bench.support.gem5_config import Flags, flags_of
from bench.support.measuring import ROOT
from bench.support.programs import Row, built, read_table, reference_cores

HELD_OUT = "lz4 yaml json expat sha3 webp hash queens nbody spmv".split()
UNSEEN = "lzo opus png ed25519 tree edit sieve unions".split()
UNSEEN_CORES = ["mid", "mid-tournament", "mid-l2-4m"]
STATISTICS = {
    "instructions": "system.cpu.commitStats0.numInsts",
    "cycles": "system.cpu.numCycles",
    "mispredicts": "system.cpu.commit.branchMispredicts",
    "l1i_misses": "system.cpu.icache.overallMshrMisses::total",
    "l1d_misses": "system.cpu.dcache.overallMshrMisses::total",
    "l2_misses": "system.l2.overallMshrMisses::total",
    "seconds": "hostSeconds",
}


def run_gem5(gem5: str, program: str, workload: str, core: Flags) -> Row:
    options = [word for name, value in flags_of(core).items() for word in (f"--{name}", value)]
    script = str(ROOT / "bench" / "gem5" / "core.py")
    with tempfile.TemporaryDirectory() as folder:
        command = [gem5, "-d", folder, script, *options, "--", f"./{program}", workload]
        subprocess.run(command, cwd=built(program).parent, capture_output=True, check=True)
        lines = [line.split() for line in (Path(folder) / "stats.txt").read_text().splitlines()]
    values = {words[0]: words[1] for words in lines if len(words) > 1}
    row = {"core": core["core"], "workload": workload} | {name: values[key] for name, key in STATISTICS.items()}
    return row | {"cpi": f"{int(row['cycles']) / int(row['instructions']):.4f}"}


def held_out_runs() -> list[tuple[str, Row]]:
    """Each program on `mid`, on `wide`, and on one of the random designs."""
    cores = reference_cores()
    designs = read_table("gem5/designs.csv")
    return [(name, core) for i, name in enumerate(HELD_OUT) for core in (cores["mid"], cores["wide"], designs[i])]


def unseen_runs() -> list[tuple[str, Row]]:
    return [(name, reference_cores()[core]) for name in UNSEEN for core in UNSEEN_CORES]


RUNS = {"held_out": held_out_runs, "unseen": unseen_runs}


def write_table(gem5: str, program: str) -> None:
    built(program)
    with ThreadPoolExecutor(2) as pool:
        rows = list(pool.map(lambda run: run_gem5(gem5, program, *run), RUNS[program]()))
    columns = [name for name in rows[0] if name != "seconds"]
    with open(ROOT / "bench" / "gem5" / f"{program}.csv", "w", newline="") as file:
        writer = csv.DictWriter(file, columns, extrasaction="ignore", lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


if __name__ == "__main__":
    for chosen in sys.argv[2:] or RUNS:
        write_table(str(Path(sys.argv[1]).resolve()), chosen)
