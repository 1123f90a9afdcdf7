"""Whether intervals hold where caches are hardest to rebuild: kernels that are sampled, and simulated whole.

Each is sampled from a recording with a log of misses, and from one by the last release, which has none.
CACHES_KERNELS and CACHES_DESIGNS name some of each.
"""

import os
import subprocess
from pathlib import Path
from statistics import median

from bench.support.baseline import baseline_corecast
from bench.support.measuring import CORECAST, Figure, chosen, corecast_json

ROOT = Path(__file__).parents[2]
PLUGINS = ROOT / "examples" / "plugins"
CHECKPOINTS = "48"
DESIGNS = {
    **{policy: [f"l2.replacement={policy}"] for policy in ["srrip", "drrip", "ship", "random"]},
    "plugins": [f"l2.replacement={PLUGINS / 'clock.c'}", f"l2.prefetcher={PLUGINS / 'adjacent_line.c'}"],
    "prefetched": ["l2.replacement=drrip", "l1d.prefetcher=stride", "l2.prefetcher=stream"],
    "third-level": ["l2.size=256KiB", "l3.size=1MiB", "l3.replacement=drrip"],
    "like-sizes": ["l2.size=1MiB", "l3.size=1536KiB"],
}
LARGE_DESIGNS = {"64MiB": ["l3.size=64MiB"], "128MiB": ["l3.size=128MiB"]}
KERNELS = {
    "sweep": (["sweep", "1536", "1500"], DESIGNS),
    "leap": (["leap", "6144", "1200"], DESIGNS),
    "skewed": (["skewed", "16384", "500"], DESIGNS),
    "scan": (["scan", "15360", "1500"], DESIGNS),
    "large": (["random", "102400", "3000"], LARGE_DESIGNS),
}


def record(corecast: Path, recording: Path, options: list[str], program: list[str | Path]) -> Path:
    subprocess.run([corecast, "record", *options, "-o", recording, "--", *program], check=True, capture_output=True)
    return recording


def measure(scratch: Path) -> list[Figure]:
    os.environ["XDG_CACHE_HOME"] = str(scratch / "cache")
    program = scratch / "access_patterns"
    subprocess.run(["cc", "-O2", "-static", ROOT / "bench/programs/access_patterns.c", "-o", program], check=True)
    recorders = {"with a log": CORECAST, "without a log": baseline_corecast()}
    figures = []
    results: dict[str, list[tuple[float, bool]]] = {kind: [] for kind in recorders}
    for kernel in chosen("CACHES_KERNELS", KERNELS):
        arguments, designs = KERNELS[kernel]
        whole = record(CORECAST, scratch / "whole.rec", ["--whole"], [program, *arguments])
        thin = ["--whole-up-to", "1", "--checkpoints", CHECKPOINTS]
        thinned = {kind: record(by, scratch / kind, thin, [program, *arguments]) for kind, by in recorders.items()}
        for design in (name for name in chosen("CACHES_DESIGNS", designs) if name in designs):
            settings = [word for setting in designs[design] for word in ("--set", setting)]
            truth = corecast_json("run", whole, "--threads", "1", *settings)["cpi"]
            for kind, recording in thinned.items():
                answer = corecast_json("run", recording, "--threads", "1", *settings)
                low, cpi, high = (100 * (answer[name] / truth - 1) for name in ("cpi_low", "cpi", "cpi_high"))
                figures.append(Figure(f"{kernel}, {design}, {kind}: error, in {low:+.1f} to {high:+.1f}", cpi, "%"))
                results[kind].append((abs(cpi), low <= 0 <= high))
    for kind, rows in results.items():
        held = 100 * sum(holds for _, holds in rows) / len(rows)
        figures.append(Figure(f"median error {kind}", median(error for error, _ in rows), "%"))
        figures.append(Figure(f"intervals that hold {kind}", held, "%", at_least=90))
    return figures
