"""The learned engine. With GEM5 naming a gem5.opt, that teaches too. All times are processor time.

Some parts alone, keeping recordings and lessons in a folder: python3 -m bench.simulation.bench_learned FOLDER [PART...]
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from statistics import mean
from typing import Any, Callable, Iterator

from bench.simulation import learned_material as material
from bench.machine.bench_run import estimated_gem5_rate
from bench.simulation.learned_material import GEM5_HELD_OUT, gem5_core, held_out_recordings, learn, recordings
from bench.support.measuring import CORECAST, Figure, Words, children_seconds, corecast_json
from bench.support.programs import read_table
from bench.support.run_gem5 import UNSEEN

Figures = Iterator[Figure]
LEARNED = ["--engine", "learned"]
# What each of the paper's networks is trained for, in multiplications on the way forward: an hour for all.
PAPER_MULTIPLICATIONS = float(os.environ.get("PAPER_MULTIPLICATIONS", 2.4e12))
PAPER_SIZES = {"fc2": 5.8e6, "fc3": 6.8e6, "c1": 4.4e6, "c3": 6.2e6, "rb7": 91e6, "lstm2": 118e6, "tx6": 1150e6}
PAPER_WIDTHS = {"fc2": 64, "fc3": 64, "c3": 32}
GEM5_EXAMPLES = "200M"
# Each of the default network's layers as it is simulated and as it is trained, and C3's largest two.
SHAPES = [(16, 144, 64), (16, 64, 64), (240, 144, 64), (896, 100, 128), (16, 3584, 512)]


def run(*arguments: str | Path) -> Any:
    start = children_seconds()
    return corecast_json("run", "--threads", "1", *arguments) | {"seconds": children_seconds() - start}


def rate(runs: list[Any]) -> float:
    return float(sum(result["instructions"] for result in runs) / sum(result["seconds"] for result in runs))


def errors(name: str, misses: dict[str, float], at_most: float | None = None) -> Figures:
    yield Figure(f"{name}: mean error", 100 * mean(abs(miss) for miss in misses.values()), "%", at_most=at_most)
    print(f"{name}:", ", ".join(f"{key} {100 * miss:+.1f}" for key, miss in misses.items()), file=sys.stderr)


def assess(*arguments: str | Path) -> Any:
    return corecast_json("assess", "--threads", "1", *arguments)


def misses_of(assessment: Any) -> dict[str, float]:
    return {program["program"]: program["error"] for program in assessment["programs"]}


def excerpts(folder: Path) -> Words:
    """Of the held-out programs, for the studies that simulate them many times."""
    return [*held_out_recordings(folder), "--instructions", "2500k", "--uops", "200k"]


def shipped(folder: Path) -> Figures:
    result = assess(*held_out_recordings(folder), "--uops", "500k")
    yield from errors("built-in model, 10 held-out programs", misses_of(result), at_most=5.5)
    for name, error in result["latency_errors"].items():
        yield Figure(f"  error of a {name} latency", 100 * error, "%")
    fresh = material.host_recordings(material.HOST_FRESH, folder)
    result = assess(*fresh, "--instructions", material.HOST_INSTRUCTIONS, "--uops", "500k")
    yield from errors("built-in model, 6 of the host's programs", misses_of(result), at_most=5.5)
    result = assess(*recordings("unseen", UNSEEN, folder), "--uops", "500k")
    yield from errors("built-in model, 8 unseen programs", misses_of(result), at_most=5.5)
    yield Figure("  its training", result["training_seconds"] / 60, "core-minutes", at_most=40)


def speed(folder: Path) -> Figures:
    peer = estimated_gem5_rate()
    ours = rate([run(path, *LEARNED, "--instructions", "1500k") for path in held_out_recordings(folder)[::2]])
    yield Figure("run --engine learned, one core", ours / 1e6, "MIPS")
    yield Figure(f"  against gem5, estimated at {peer / 1e6:.2f} MIPS", ours / peer, "times", at_least=5)


def cuts(folder: Path) -> Figures:
    paths = held_out_recordings(folder)[::2]
    window = [*LEARNED, "--skip", "2M", "--instructions", "100k", "--subtrace"]
    uncut = [run(path, *window, "1M")["cycles"] for path in paths]
    for length in ("256", "1024", "4096"):
        gaps = [abs(run(path, *window, length)["cycles"] / whole - 1) for path, whole in zip(paths, uncut)]
        yield Figure(f"sub-traces of {length} µops against none", 100 * mean(gaps), "%")


def speedup_gap(base: Any, other: Any) -> float:
    pairs = zip(base["programs"], other["programs"])
    return float(100 * mean(abs(a["cpi"] / b["cpi"] - a["teacher_cpi"] / b["teacher_cpi"]) for a, b in pairs))


def changes(folder: Path) -> Figures:
    base = assess(*excerpts(folder))
    for setting in ("branch.predictor=bimodal", "l2.size=128KiB", "core.rob=64", "core.rob=192"):
        other = assess(*excerpts(folder), "--set", setting)
        size = mean(abs(a["teacher_cpi"] / b["teacher_cpi"] - 1) for a, b in zip(base["programs"], other["programs"]))
        target = None if "rob" in setting else 1.5
        yield Figure(
            f"speed-up from {setting} ({100 * size:.1f}%): gap", speedup_gap(base, other), "points", at_most=target
        )


def gem5_cpis() -> dict[tuple[str, str], float]:
    rows = read_table("gem5/reference.csv") + read_table("gem5/held_out.csv") + read_table("gem5/unseen.csv")
    return {(row["core"], row["workload"]): int(row["cycles"]) / int(row["instructions"]) for row in rows}


def runs_on(core: str, paths: list[Path], folder: Path, *options: str | Path) -> dict[str, Any]:
    return {path.stem: run(path, "--core", gem5_core(core, folder), *options) for path in paths}


def misses_from_gem5(runs: dict[str, Any]) -> dict[str, float]:
    truth = gem5_cpis()
    return {name: result["cpi"] / truth["mid", name] - 1 for name, result in runs.items()}


def gem5_test_sets(folder: Path) -> dict[str, list[Path]]:
    """None is trained on. The first guided the choice of inputs, and the second guided nothing."""
    return {
        "14 programs held out": recordings("workloads", GEM5_HELD_OUT, folder) + held_out_recordings(folder),
        "8 unseen": recordings("unseen", UNSEEN, folder),
    }


def gem5(folder: Path) -> Figures:
    model = folder / "gem5.model"
    result = learn(model, *material.gem5_lessons(folder), "--examples", GEM5_EXAMPLES)
    yield Figure("training on gem5, its own time included", result["training_seconds"] / 60, "core-minutes", at_most=40)
    runs: dict[str, Any] = {}
    for label, paths in gem5_test_sets(folder).items():
        more = runs_on("mid", paths, folder, *LEARNED, "--model", model)
        yield from errors(f"taught by gem5, {label}", misses_from_gem5(more), at_most=5.5)
        runs |= more
    saved = 1 / estimated_gem5_rate() - 1 / rate(list(runs.values()))
    yield Figure("  training pays for itself after", result["training_seconds"] / saved / 1e6, "million")
    truth = gem5_cpis()
    paths = recordings("workloads", GEM5_HELD_OUT, folder) + recordings("unseen", UNSEEN, folder)
    for core in ("mid-tournament", "mid-l2-4m"):
        other = runs_on(core, paths, folder, *LEARNED, "--model", model)
        gaps = {name: runs[name]["cpi"] / other[name]["cpi"] - truth["mid", name] / truth[core, name] for name in other}
        yield from errors(f"  speed-up from {core}", gaps, at_most=1.5)


def correction(folder: Path) -> Figures:
    """From real programs alone, since the generated ones are there to show a network what is rare."""
    model = folder / "correction.model"
    learn(model, *material.gem5_lessons(folder, 0), "--network", "correction")
    for label, paths in gem5_test_sets(folder).items():
        plain: dict[str, Any] = {}
        corrected: dict[str, Any] = {}
        for path in paths:
            plain |= runs_on("mid", [path], folder)
            corrected |= runs_on("mid", [path], folder, *LEARNED, "--model", model)
        yield from errors(f"the analytic engine, {label}", misses_from_gem5(plain))
        yield from errors("  corrected", misses_from_gem5(corrected), at_most=3)
        yield Figure("  its speed", 100 * rate(list(corrected.values())) / rate(list(plain.values())), "%", at_least=80)


def short_lessons(folder: Path) -> tuple[list[Path], list[Path]]:
    """The analytic engine's, so that many networks can be compared without timing the programs again."""

    def lesson(path: Path) -> Path:
        output = path.with_suffix(".short")
        if not output.exists():
            corecast_json("teach", path, "--skip", "1200k", "--instructions", "300k", "-o", output)
        return output

    training = recordings("workloads", material.WORKLOADS, folder)
    return list(map(lesson, training)), list(map(lesson, held_out_recordings(folder)))


def try_network(folder: Path, *options: str) -> Any:
    training, held_out = short_lessons(folder)
    judging = [*(f"--validate={path}" for path in held_out), "--validation-uops", "30k"]
    return learn(folder / "trial.model", *training, *judging, *options)


def untrained(folder: Path, *options: str) -> Any:
    first, second = held_out_recordings(folder)[:2]
    return learn(folder / "trial.model", first, second, "--instructions", "20", "--examples", "96", *options)


def data(folder: Path) -> Figures:
    for kept, *more in (["10k"], ["100k"], ["2M"], ["2M", "--regression"]):
        result = try_network(folder, "--keep", kept, "--examples", "4M", *more)
        latencies = "/".join(f"{100 * error:.1f}" for error in result["latency_errors"].values())
        yield Figure(f"compact, {kept} µops {' '.join(more)} (latencies {latencies}%)", 100 * result["error"], "%")


def paper(folder: Path) -> Figures:
    """Narrow, so that in an hour between them they can be shown millions of examples."""
    training = [*material.shipped_lessons(folder), "--instructions", "2M", "--validation-uops", "16k", "--keep", "700k"]
    for name in PAPER_SIZES:
        shape = ["--network", name, "--width", str(PAPER_WIDTHS.get(name, 16))]
        examples = int(PAPER_MULTIPLICATIONS / untrained(folder, *shape)["multiplications"])
        result = learn(folder / "trial.model", *training, *shape, "--examples", str(examples))
        latencies = "/".join(f"{100 * error:.0f}" for error in result["latency_errors"].values())
        label = f"{name}, {result['multiplications'] / 1e6:.2f} M, {result['examples']} examples"
        label += f", {result['training_seconds'] / 60:.1f} minutes"
        yield Figure(f"{label} (latencies {latencies}%)", 100 * result["error"], "%")


def paper_speed(folder: Path) -> Figures:
    """At full width, on one sub-trace. A run of one instruction tells how long the model takes to load."""
    path = held_out_recordings(folder)[0]
    for name, multiplications in PAPER_SIZES.items():
        untrained(folder, "--network", name, "--stop-after", "1")
        count = int(5e10 / multiplications)
        words: Words = [path, *LEARNED, "--model", folder / "trial.model", "--instructions"]
        seconds = run(*words, str(count + 1))["seconds"] - run(*words, "1")["seconds"]
        yield Figure(f"{name} at full width", count / seconds, "a second")


def kernels(folder: Path) -> Figures:
    subprocess.run(["cmake", CORECAST.parent], stdout=subprocess.DEVNULL, check=True)
    subprocess.run(["ninja", "-C", CORECAST.parent, "product_rates"], stdout=subprocess.DEVNULL, check=True)
    one_thread = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    for shape in SHAPES:
        command = [str(CORECAST.parent / "product_rates"), *map(str, shape)]
        rates = json.loads(subprocess.check_output(command, env=one_thread))
        label = " ".join(f"{name} {value}" for name, value in rates.items())
        best = max(rates["openblas"], rates["onednn"])
        yield Figure(f"{'x'.join(map(str, shape))}: {label}", rates["float"] / best, "times", at_least=1)


PARTS: dict[str, Callable[[Path], Figures]] = {
    part.__name__: part for part in (shipped, speed, cuts, changes, kernels, data, paper, paper_speed, gem5, correction)
}


def measure(scratch: Path) -> list[Figure]:
    names = [name for name in PARTS if "GEM5" in os.environ or name not in ("gem5", "correction")]
    return [figure for name in names for figure in PARTS[name](scratch)]


if __name__ == "__main__":
    for chosen in sys.argv[2:] or PARTS:
        for found in PARTS[chosen](Path(sys.argv[1]).resolve()):
            print(found, flush=True)
