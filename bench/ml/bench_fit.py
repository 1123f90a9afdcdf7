"""fit and predict: accuracy beside scikit-learn, honesty of the error and the intervals, and speed.

FIT_PARTS=accuracy or FIT_PARTS=speed runs one part. CORECAST_TABLES names a folder with boom-1005.txt, blackscholes.csv
and arrays.csv; those that are absent are left out.
"""

import random
import subprocess
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean, geometric_mean
from typing import Iterator, Sequence

from bench.ml import fit_peer, fit_tables
from bench.ml.fit_tables import Rows, Sample, Split
from bench.support.measuring import CORECAST, Figure, chosen, corecast_json, seconds

KINDS = ("auto", "gp", "trees", "ann", "adaboost", "actboost", "linear")
SPEED_ROWS = 250
LARGE_ROWS = 100_000


@dataclass
class Trial:
    error: float
    estimate: float
    covered: list[bool]


def has_both_signs(split: Split) -> bool:
    return len({float(row[-1]) > 0 for row in split.training}) > 1


def mean_error(split: Split, predicted: Sequence[float]) -> float:
    """In percent; or in the target's unit if it has both signs, where percentages mean little."""
    pairs = [(float(row[-1]), value) for row, value in zip(split.test, predicted)]
    if has_both_signs(split):
        return fmean(abs(value - truth) for truth, value in pairs)
    return 100 * fmean(abs(value / truth - 1) for truth, value in pairs)


def trial(split: Split, kind: str, scratch: Path) -> Trial:
    model = scratch / "model"
    training = fit_tables.write(scratch / "training.csv", split.training)
    fitted = corecast_json("fit", training, "--target", "y", "--model", kind, "-o", model)
    rows = corecast_json("predict", model, fit_tables.write(scratch / "test.csv", split.test))["predictions"]
    return Trial(
        mean_error(split, [row["predicted"] for row in rows]),
        fitted["estimated_absolute_error"] if has_both_signs(split) else 100 * fitted["estimated_error"],
        [row["low"] <= float(truth[-1]) <= row["high"] for row, truth in zip(rows, split.test)],
    )


def best_peer(sample: Sample) -> tuple[float, str]:
    """Chosen with hindsight, on the test rows."""
    runs = [(split, fit_peer.predictions(split)) for split in sample.splits]
    return min((fmean(mean_error(split, by[name]) for split, by in runs), name) for name in runs[0][1])


def coverage(trials: Sequence[Trial]) -> float:
    return 100 * fmean(fmean(one.covered) for one in trials)


def accuracy(scratch: Path) -> Iterator[Figure]:
    samples = [*fit_tables.hardware(), *fit_tables.bundled()]
    ratios = []
    for sample in samples:
        trials = [trial(split, "auto", scratch) for split in sample.splits]
        error = fmean(one.error for one in trials)
        peer_error, peer = best_peer(sample)
        ratios.append(error / peer_error)
        unit = "" if has_both_signs(sample.splits[0]) else "%"
        yield Figure(f"{sample.name}: auto's error", error, unit, at_most=1.01 if sample.name == "BOOM IPC" else None)
        yield Figure("  its own estimate", fmean(one.estimate for one in trials), unit)
        yield Figure(f"  scikit-learn's best: {peer}", peer_error, unit)
        yield Figure("  within the 95% intervals", coverage(trials), "%", at_least=92, at_most=98)
    yield Figure("auto's error over scikit-learn's best, geometric mean", geometric_mean(ratios), "times", at_most=1)
    yield Figure("auto's error over scikit-learn's best, at worst", max(ratios), "times", at_most=1.05)
    small = [sample.splits[0] for sample in samples if len(sample.splits[0].training) <= SPEED_ROWS]
    for kind in KINDS:
        trials = [trial(split, kind, scratch) for split in small]
        yield Figure(f"{kind}: error on the small tables, geometric mean", geometric_mean(t.error for t in trials), "%")
        yield Figure("  its estimate over that", geometric_mean(t.estimate / t.error for t in trials), "times")
        yield Figure("  within the 95% intervals", coverage(trials), "%", at_least=92, at_most=98)


def made_up_rows(count: int) -> Rows:
    """Twelve resources, of which the scarcest of each three sets a part of the time."""
    draw = random.Random(1)
    designs = [[2 ** draw.randrange(3, 8) for _ in range(12)] for _ in range(count)]
    return [[*map(str, d), str(1 + sum(8 / min(d[i:][:3]) for i in range(0, 12, 3)))] for d in designs]


def speed(scratch: Path) -> Iterator[Figure]:
    small = fit_tables.write(scratch / "small.csv", made_up_rows(SPEED_ROWS))
    large = fit_tables.write(scratch / "large.csv", made_up_rows(LARGE_ROWS))
    subprocess.run(["cmake", "--build", CORECAST.parent, "--target", "predict_rate"], capture_output=True, check=True)
    for kind, most in (("auto", 1), ("ann", 1), ("actboost", 5)):
        taken = seconds([CORECAST, "fit", small, "--target", "y", "--model", kind, "-o", scratch / kind])
        yield Figure(f"{kind}: training on {SPEED_ROWS} rows, with cross-validation", taken, "s", at_most=most)
        rate = float(subprocess.check_output([CORECAST.parent / "predict_rate", scratch / kind, large])) / 1e6
        yield Figure(f"{kind}: predicting with intervals", rate, "M rows/s", at_least=1 if kind == "ann" else None)
    taken = seconds([CORECAST, "predict", scratch / "ann", large])
    yield Figure(f"ann: reading, predicting and writing {LARGE_ROWS:,} rows", taken, "s")
    taken = seconds([CORECAST, "fit", large, "--target", "y", "-o", scratch / "large"], repeats=1)
    yield Figure(f"auto: training on {LARGE_ROWS:,} rows", taken, "s")


def measure(scratch: Path) -> list[Figure]:
    parts = {"accuracy": accuracy, "speed": speed}
    return [figure for name in chosen("FIT_PARTS", parts) for figure in parts[name](scratch)]
