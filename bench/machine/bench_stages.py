"""Where the host's time goes for each instruction that `run` simulates. Needs `perf`, and leave to use it."""

import re
import subprocess
from collections import Counter
from pathlib import Path

from bench.machine.bench_run import WORKLOADS, rate, run
from bench.support.measuring import CORECAST, Figure, Words, cpu_seconds
from bench.support.programs import record

# The first that matches a function's source file, or else its library, takes it.
STAGES = {
    "reading: decompressing, decoding and expanding to µops": r"/src/workload/|libzstd|libZydis",
    "branch prediction": r"/src/machine/history/branch/",
    "caches, TLBs and the log of stores": r"/src/machine/history/",
    "timing misses": r"/src/machine/timing/memory/",
    "wrong paths": r"/src/machine/timing/out_of_order/wrong_path",
    "the core": r"/src/machine/timing/",
    "the rest, the kernel included": r"",
}
ADDITIONS = 1_000_000_000
CHAIN = f"""int main(void) {{
    unsigned long sum = 1;
    _Pragma("GCC unroll 8") for (long i = 0; i < {ADDITIONS}; i++) {{ sum += sum; __asm__ volatile("" : "+r"(sum)); }}
}}"""


def host_clock(scratch: Path) -> float:
    """Virtual machines seldom count cycles, but a chain of additions takes one each."""
    subprocess.run(["gcc", "-O2", "-xc", "-", "-o", scratch / "chain"], input=CHAIN, text=True, check=True)
    return ADDITIONS / cpu_seconds([scratch / "chain"])


def source_files() -> dict[str, str]:
    lines = subprocess.check_output(["nm", "--line-numbers", "--defined-only", CORECAST], text=True).splitlines()
    return {words[2]: words[3] for words in map(str.split, lines) if len(words) > 3}


def samples_by_stage(recordings: list[Path], scratch: Path) -> Counter[str]:
    files, profile = source_files(), scratch / "perf.data"
    samples: Counter[str] = Counter()
    for recording in recordings:
        command: Words = ["perf", "record", "-e", "cpu-clock", "-o", profile, *run(recording)]
        subprocess.run(command, capture_output=True, check=True)
        for line in subprocess.check_output(
            ["perf", "script", "-i", profile, "-F", "ip,sym,dso"], text=True
        ).splitlines():
            _, function, *_, library = line.split()
            place = files.get(function, library)
            samples[next(stage for stage, pattern in STAGES.items() if re.search(pattern, place))] += 1
    return samples


def measure(scratch: Path) -> list[Figure]:
    recordings = [record("workloads", name, scratch) for name in WORKLOADS]
    clock = host_clock(scratch)
    cycles = clock / rate(recordings, "default")
    samples = samples_by_stage(recordings, scratch)
    return [
        Figure("the host's clock", clock / 1e9, "GHz"),
        Figure("an instruction on the core default", cycles, "host cycles"),
        *(Figure(f"  {stage}", cycles * samples[stage] / samples.total(), "host cycles") for stage in STAGES),
    ]
