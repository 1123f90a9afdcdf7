"""One search over a table of true results, and how wrong the model that it leaves is."""

import csv
import functools
import io
import re
import statistics
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterable

from bench.support.measuring import CORECAST, corecast_json
from bench.study.models_truth import example, truth

Row = dict[str, str]
Key = tuple[str, ...]


def csv_of(*arguments: str | Path) -> list[Row]:
    return list(csv.DictReader(io.StringIO(subprocess.check_output([CORECAST, *arguments], text=True))))


def write_rows(path: Path, columns: list[str], rows: Iterable[Row]) -> Path:
    with open(path, "w", newline="") as file:
        writer = csv.DictWriter(file, columns, extrasaction="ignore")
        writer.writeheader()
        writer.writerows(rows)
    return path


def section_of(space: str, name: str) -> str:
    return "".join(re.findall(rf"^{name}:\n(?: .*\n)*", example(space).read_text(), re.MULTILINE))


def parameters_of(space: str) -> list[str]:
    return re.findall(r"^  (\S+):", section_of(space, "parameters"), re.MULTILINE)


def explore(space: Path, study: Path, *options: str | Path) -> Any:
    return corecast_json("explore", space, "--study", study, *options)


def accuracy_of(study: Path, parameters: list[str], ipcs: dict[Key, float], *options: str) -> tuple[float, float]:
    """The mean error and the intervals' coverage, in percent, over those of `ipcs` that the study lacks."""
    errors, covered = [], []
    for row in csv_of("ask", study, "within", "100%", "--csv", *options):
        ipc = ipcs.get(tuple(row[name] for name in parameters))
        if ipc and row["source"] == "predicted":
            errors.append(abs(float(row["ipc"]) / ipc - 1))
            covered.append(float(row["ipc.low"]) <= ipc <= float(row["ipc.high"]))
    return 100 * statistics.fmean(errors), 100 * statistics.fmean(covered)


@dataclass
class Outcome:
    error: float  # all in percent
    coverage: float
    estimate: float
    regret: float  # of the design that is reported as the best


class Table:
    """An example's space, with its true results in place of the simulator."""

    def __init__(self, space: str, program: str, scratch: Path):
        self.name = f"{space}, {program}"
        self.parameters = parameters_of(space)
        with open(truth(space, program), newline="") as file:
            rows = list(csv.DictReader(file))
        self.ipcs = {tuple(row[name] for name in self.parameters): float(row["ipc"]) for row in rows}
        self.percent = len(rows) // 100
        results = write_rows(scratch / f"{space}-{program}.csv", [*self.parameters, "ipc"], rows)
        kept = "".join(section_of(space, name) for name in ("parameters", "constraints", "objectives"))
        self.space = results.with_suffix(".yaml")
        self.space.write_text(f"evaluator: {{table: {results.name}}}\n{kept}")
        self.optimum = self.objective_of(corecast_json("explore", self.space, "--method=grid"))

    @staticmethod
    def objective_of(report: Any) -> float:
        (value,) = report["best"]["objectives"].values()
        return float(value)

    @functools.cache
    def outcome(self, method: str, budget: int, seed: int) -> Outcome:
        """`method` may be followed by options. A kind of model stands for itself on random designs."""
        name, *options = method.split()
        model = [f"--model={name}"] if name in ("linear", "adaboost") else []
        study = self.space.with_suffix(".study")
        study.unlink(missing_ok=True)
        search = [f"--method={'random' if model else name}", f"--budget={budget}", f"--seed={seed}"]
        report = explore(self.space, study, *search, *options)
        error, coverage = accuracy_of(study, self.parameters, self.ipcs, *model)
        regret = 100 * (1 - self.objective_of(report) / self.optimum)
        return Outcome(error, coverage, 100 * report.get("estimated_error", float("nan")), regret)
