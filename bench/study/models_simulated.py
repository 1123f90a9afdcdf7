"""Searches that need the simulator itself: ActBoost's space is too large for a table, and sampling is about time."""

import statistics
from pathlib import Path

from bench.simulation import long_programs
from bench.support.measuring import Figure, children_seconds, Words, corecast_json
from bench.study.models_trials import Row, accuracy_of, csv_of, explore, parameters_of, write_rows
from bench.study.models_truth import FOLDER, example, window

TEST_SEED = "--seed=1000003"
ACTBOOST_PROGRAM = "bzip2"
ACTBOOST_BUDGET = "--budget=264"


def squared_error(study: Path, kind: str, seed: int, tests: list[Row]) -> float:
    columns = [*parameters_of("actboost"), "ipc"]
    learned = write_rows(study.with_suffix(".csv"), columns, csv_of("export", study))
    model = study.with_suffix(".model")
    corecast_json("fit", learned, "--target=ipc", f"--model={kind}", f"--seed={seed}", "-o", model)
    predicted = csv_of("predict", model, write_rows(study.with_suffix(".tests"), columns, tests))
    return statistics.fmean((float(row["predicted"]) - float(row["ipc"])) ** 2 for row in predicted)


def actboost(scratch: Path, seeds: range) -> list[Figure]:
    space = example("actboost")
    workload = window(ACTBOOST_PROGRAM)
    explore(space, FOLDER / "actboost-tests.study", *workload, "--method=random", "--budget=1000", TEST_SEED)
    tests = csv_of("export", FOLDER / "actboost-tests.study")
    errors: dict[str, list[float]] = {}
    for seed in seeds:
        plain, arrayed, unarrayed = (scratch / f"actboost-{name}{seed}.study" for name in ("ann", "array", "random"))
        options: Words = [*workload, f"--seed={seed}"]
        explore(space, plain, *options, "--method=ann", ACTBOOST_BUDGET)
        explore(space, arrayed, *options, "--method=actboost", ACTBOOST_BUDGET)
        explore(space, unarrayed, *options, "--method=random", "--budget=64")
        explore(space, unarrayed, *options, "--method=actboost", ACTBOOST_BUDGET)
        for name, study, kind in (
            ("ann", plain, "ann"),
            ("actboost", arrayed, "actboost"),
            ("actboost without the arrays", unarrayed, "actboost"),
            ("AdaBoost.RT on random designs", plain, "adaboost"),
            ("auto's model on random designs", plain, "auto"),
        ):
            errors.setdefault(name, []).append(squared_error(study, kind, seed, tests))
    plain_error = statistics.fmean(errors.pop("ann"))
    return [
        Figure(f"squared error below ann's, {name}", 100 * (1 - statistics.fmean(own) / plain_error), "%")
        for name, own in errors.items()
    ]


def sampling(scratch: Path, seeds: range) -> list[Figure]:
    """The processor space on xz, with 1% of its designs sampled, against 20 simulated in full."""
    space, parameters, size, tested, scale = example("processor"), parameters_of("processor"), 20736, 20, 0.025
    whole, thinned = scratch / "whole.rec", scratch / "thinned.rec"
    long_programs.record("xz", scale, whole, "--whole")
    long_programs.record("xz", scale, thinned, "--whole-up-to=10M")
    start = children_seconds()
    explore(space, scratch / "whole.study", "--workload", whole, "--method=random", f"--budget={tested}", TEST_SEED)
    exhaustive = (children_seconds() - start) / tested * size
    rows = csv_of("export", scratch / "whole.study")
    ipcs = {tuple(row[name] for name in parameters): float(row["ipc"]) for row in rows}
    figures = [Figure("xz, instructions", float(rows[0]["instructions"]) / 1e6, "million")]
    for kind in "live", "simpoint":
        study = scratch / f"{kind}.study"
        start = children_seconds()
        explore(
            space, study, "--workload", thinned, f"--sampling={kind}", f"--budget={size // 100}", f"--seed={seeds[0]}"
        )
        saving = exhaustive / (children_seconds() - start)
        error, _ = accuracy_of(study, parameters, ipcs)
        figures.append(
            Figure(f"auto over {kind}: CPU time saved on all designs in full", saving, "times", at_least=100)
        )
        figures.append(Figure(f"auto over {kind}: mean error against whole runs", error, "%", at_most=1))
    return figures
