"""How exploring scales with threads, and with the size of the space."""

import subprocess
from pathlib import Path

from bench.support.measuring import CORECAST, ROOT, Figure, Words, peak_megabytes, seconds


def write_space(path: Path, values: int) -> Path:
    axes = (f"  core.{name}: {{from: 64, to: {63 + values}}}\n" for name in ("rob", "iq", "lq", "sq"))
    path.write_text("parameters:\n" + "".join(axes))
    return path


def measure(scratch: Path) -> list[Figure]:
    recording = scratch / "xz.rec"
    program: Words = ["xz", "-T1", "-c", ROOT / "docs/reference/parameters.md"]
    subprocess.run([CORECAST, "record", "--whole", "-o", recording, "--", *program], capture_output=True, check=True)

    def explore(space: Path, *options: str) -> Words:
        return [CORECAST, "explore", space, "--workload", recording, *options]

    small = write_space(scratch / "small.yaml", 2)
    huge = write_space(scratch / "huge.yaml", 1000)
    one, two = (seconds(explore(small, f"--threads={threads}")) for threads in (1, 2))
    brief = ["--method=random", "--budget=16", "--instructions=100k", "--threads=1"]
    memory = peak_megabytes(explore(huge, *brief)) / peak_megabytes(explore(small, *brief))
    return [
        Figure("explore, two threads against one", one / two, "times", at_least=1.8),
        Figure("explore, memory for 16 of 10^12 designs against 16 of 16", memory, "times", at_most=1.2),
    ]
