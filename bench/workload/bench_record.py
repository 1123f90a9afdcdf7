"""What recording costs in time, bytes and memory, whole and with checkpoints, and how fast a recording is read back."""

import random
import subprocess
from pathlib import Path

from bench.support.measuring import CORECAST, ROOT, Figure, Words, corecast_json, peak_megabytes, seconds


def write_text(path: Path, size: int) -> None:
    """Words whose frequencies follow Zipf's law, as those of real text do."""
    generator = random.Random(1)
    letters = "eeeeetttaaaooiinnsshhrrdlcumwfgypbvk"
    words = ["".join(generator.choices(letters, k=generator.randint(2, 9))) for _ in range(20_000)]
    weights = [1 / rank for rank in range(1, len(words) + 1)]
    path.write_text(" ".join(generator.choices(words, weights, k=size // 4))[:size])


def measure_whole(scratch: Path) -> list[Figure]:
    text, recording = scratch / "text", scratch / "gzip.rec"
    write_text(text, 4_000_000)
    gzip: Words = ["gzip", "-c", text]
    native = seconds(gzip)
    recorded = seconds([CORECAST, "record", "--whole", "-o", recording, "--", *gzip])
    instructions = corecast_json("info", recording)["instructions"]
    reading = seconds([CORECAST, "info", recording])
    return [
        Figure("record --whole of gzip: time", recorded / native, "times native", at_most=20),
        Figure("record --whole of gzip: size", recording.stat().st_size / instructions, "bytes/instruction", at_most=1),
        Figure("reading that recording as µops", instructions / reading / 1e6, "MIPS"),
    ]


def measure_thinned(name: str, program: Words, recording: Path, most_megabytes: float) -> list[Figure]:
    emulated = seconds([CORECAST.parent / "qemu" / "qemu-x86_64", *program], repeats=1)
    recorded = seconds([CORECAST, "record", "-o", recording, "--", *program], repeats=1)
    size = recording.stat().st_size / corecast_json("info", recording)["checkpoints"] / 1e6
    return [
        Figure(f"record of {name} with checkpoints: time", recorded / emulated, "times QEMU", at_most=3),
        Figure(f"record of {name} with checkpoints: size", size, "MB/checkpoint", at_most=most_megabytes),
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
    figures += measure_thinned("a graph kernel", [graph, "3000000", "10"], recording, 3)
    return [*figures, measure_memory(text, recording)]
