"""The speed and memory of `run`.

With GEM5 naming a gem5.opt, that is timed too, rather than scaled by a yardstick. With CHAMPSIM naming a ChampSim
binary, and CHAMPSIM_TRACES a folder with its config.json and *.champsimtrace.xz, so is that.
"""

import json
import lzma
import os
import subprocess
from pathlib import Path

from bench.simulation.long_programs import write_text
from bench.support.measuring import CORECAST, ROOT, Figure, Words, corecast_json, cpu_seconds, peak_megabytes, seconds
from bench.support.programs import built, read_table, record, reference_cores, write_core
from bench.support.run_gem5 import run_gem5

WORKLOADS = [row["workload"] for row in read_table("gem5/reference.csv") if row["core"] == "mid"]


def estimated_gem5_rate() -> float:
    """That of a full build, scaled to this host by a yardstick."""
    measured = json.loads((ROOT / "bench" / "gem5" / "speed.json").read_text())
    yardstick = cpu_seconds(["xz", "-6", "-T1", "-c", built("workloads")])
    return float(measured["instructions_per_second"] * measured["yardstick_seconds"] / yardstick)


def gem5_rate() -> float:
    if "GEM5" not in os.environ:
        return estimated_gem5_rate()
    runs = [run_gem5(os.environ["GEM5"], "workloads", name, reference_cores()["mid"]) for name in WORKLOADS]
    return sum(int(run["instructions"]) for run in runs) / sum(float(run["seconds"]) for run in runs)


def run(workload: Path, core: str | Path = "default", threads: int = 1) -> Words:
    return [CORECAST, "run", workload, "--core", core, "--threads", str(threads)]


def rate(recordings: list[Path], core: str | Path) -> float:
    """Instructions a second, from starting each command to its end."""
    instructions = sum(int(corecast_json("info", path)["instructions"]) for path in recordings)
    return instructions / sum(cpu_seconds(run(path, core)) for path in recordings)


def measure_speed(scratch: Path) -> list[Figure]:
    recordings = [record("workloads", name, scratch) for name in WORKLOADS]
    peer = gem5_rate()
    cores: dict[str, str | Path] = {"gem5's mid": write_core(reference_cores()["mid"], scratch), "default": "default"}
    figures = [Figure("gem5 on the 16 workloads", peer / 1e6, "MIPS")]
    for name, core in cores.items():
        ours = rate(recordings, core)
        figures.append(Figure(f"run on the core {name}, one thread", ours / 1e6, "MIPS"))
        figures.append(Figure("  against gem5", ours / peer, "times", at_least=200))
    one, two = (sum(seconds(run(path, threads=threads), 1) for path in recordings) for threads in (1, 2))
    return [*figures, Figure("run, two threads against one", one / two, "times")]


def measure_champsim(binary: str, folder: Path, scratch: Path) -> list[Figure]:
    """Both read the traces raw. ChampSim stops just short of the end, where it would start again."""
    ours = theirs = 0.0
    for packed in sorted(folder.glob("*.champsimtrace.xz")):
        trace = scratch / packed.stem
        trace.write_bytes(lzma.decompress(packed.read_bytes()))
        length = str(trace.stat().st_size // 64 * 99 // 100)
        theirs += cpu_seconds([binary, "--warmup-instructions", "0", "--simulation-instructions", length, trace], 1)
        ours += cpu_seconds([*run(trace, folder / "config.json"), "--instructions", length])
    return [Figure("run against ChampSim, decompression aside", theirs / ours, "times", at_least=150)]


def measure_cachegrind(scratch: Path) -> list[Figure]:
    text, recording = scratch / "text", scratch / "gzip.rec"
    write_text(text, 600_000)
    gzip: Words = ["gzip", "-c", text]
    subprocess.run([CORECAST, "record", "--whole", "-o", recording, "--", *gzip], capture_output=True, check=True)
    options = ["--tool=cachegrind", "--cache-sim=yes", "--branch-sim=yes", "--cachegrind-out-file=/dev/null"]
    ratio = cpu_seconds(run(recording), 2) / cpu_seconds(["valgrind", *options, *gzip], 2)
    return [Figure("run of gzip against Cachegrind with caches and branches", ratio, "times its time", at_most=3)]


def measure_scaling(scratch: Path) -> list[Figure]:
    text = scratch / "text"
    write_text(text, 60_000)
    commands = []
    for copies in (1, 10):
        recording = scratch / f"{copies}.rec"
        record_it: Words = [CORECAST, "record", "--whole", "-o", recording, "--", "gzip", "-c", *[text] * copies]
        subprocess.run(record_it, capture_output=True, check=True)
        commands.append(run(recording))
    times = [cpu_seconds(command) for command in commands]
    once, tenfold = (peak_megabytes(command) for command in commands)
    return [
        Figure("run of ten times the instructions: time", times[1] / times[0], "times", at_most=10),
        Figure("  memory", tenfold / once, "times", at_most=1.1),
        Figure("  that memory", tenfold, "MB", at_most=100),
    ]


def measure(scratch: Path) -> list[Figure]:
    figures = measure_speed(scratch) + measure_cachegrind(scratch) + measure_scaling(scratch)
    if "CHAMPSIM" in os.environ:
        figures += measure_champsim(os.environ["CHAMPSIM"], Path(os.environ["CHAMPSIM_TRACES"]), scratch)
    return figures
