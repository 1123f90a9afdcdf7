"""What recording costs in time, bytes and memory, whole and with checkpoints, and how fast a recording is read back."""

import contextlib
import subprocess
from pathlib import Path

from bench.simulation.long_programs import PROGRAMS, write_text
from bench.support.measuring import CORECAST, ROOT, Figure, Words, corecast_json, cpu_seconds, peak_megabytes, seconds


def measure_whole(scratch: Path) -> list[Figure]:
    text, recording = scratch / "text", scratch / "gzip.rec"
    write_text(text, 4_000_000)
    gzip: Words = ["gzip", "-c", text]
    record: Words = [CORECAST, "record", "--whole", "-o", recording, "--", *gzip]
    elapsed, used = seconds(record) / seconds(gzip), cpu_seconds(record) / cpu_seconds(gzip)
    instructions = corecast_json("info", recording)["instructions"]
    reading = seconds([CORECAST, "info", recording])
    return [
        Figure("record --whole of gzip: time", elapsed, "times native", at_most=20),
        Figure("record --whole of gzip: CPU time", used, "times native"),
        Figure("record --whole of gzip: size", recording.stat().st_size / instructions, "bytes/instruction", at_most=1),
        Figure("reading that recording as µops", instructions / reading / 1e6, "MIPS"),
    ]


def times_qemu(program: Words, recording: Path, *options: str) -> float:
    """In the CPU time of all threads and processes. The quicker command is run twice, since its noise counts most."""
    with contextlib.chdir(recording.parent):
        emulated = cpu_seconds([CORECAST.parent / "qemu" / "qemu-x86_64", *program], repeats=2)
        return cpu_seconds([CORECAST, "record", *options, "-o", recording, "--", *program], repeats=1) / emulated


def measure_steady_state(name: str, recording: Path) -> Figure:
    """A billion instructions with 32 checkpoints keep the same share in detail as 64 billion do by default."""
    ratio = times_qemu(PROGRAMS[name](recording.parent, 0.2), recording, "--whole-up-to", "8M", "--checkpoints", "32")
    return Figure(f"record of {name}, thinned as a long run is: time", ratio, "times QEMU", at_most=3.5)


def measure_thinned(name: str, program: Words, recording: Path, most_megabytes: float) -> list[Figure]:
    ratio = times_qemu(program, recording)
    size = recording.stat().st_size / corecast_json("info", recording)["checkpoints"] / 1e6
    return [
        Figure(f"record of {name}, 5 billion instructions: time", ratio, "times QEMU", at_most=3.5),
        Figure(f"record of {name}, 5 billion instructions: size", size, "MB/checkpoint", at_most=most_megabytes),
    ]


def measure_memory(text: Path, recording: Path) -> Figure:
    """The shorter run is long enough to fill the recorder's log of lines and its table of segments."""
    short, long = (
        peak_megabytes([CORECAST, "record", "-o", recording, "--", "gzip", "-c", *[text] * copies]) for copies in (2, 8)
    )
    return Figure("record with checkpoints: memory for a run 4 times as long", long / short, "times", at_most=1.2)


def measure(scratch: Path) -> list[Figure]:
    figures = measure_whole(scratch)
    text, graph, recording = scratch / "text", scratch / "graph", scratch / "thinned.rec"
    subprocess.run(["gcc", "-O2", "-o", graph, ROOT / "bench" / "programs" / "graph.c"], check=True)
    figures += measure_thinned("gzip", ["/usr/bin/gzip", "-c", *[text] * 7], recording, 1)
    figures += measure_thinned("graph", [graph, "3000000", "10"], recording, 3)
    figures.append(measure_memory(text, recording))
    names = ("xz", "compiler", "sqlite", "python", "graph")
    return figures + [measure_steady_state(name, recording) for name in names]
