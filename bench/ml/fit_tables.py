"""Other people's tables, each as rows of text whose last cell is the target."""

import csv
import gzip
import importlib.util
import json
import os
import random
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator

from bench.support.measuring import ROOT

Rows = list[list[str]]


@dataclass
class Split:
    training: Rows
    test: Rows


@dataclass
class Sample:
    name: str
    splits: list[Split]


def read(path: Path) -> Rows:
    with path.open(newline="") as file:
        return list(csv.reader(file))


def write(path: Path, rows: Rows) -> Path:
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([[f"x{i}" for i in range(1, len(rows[0]))] + ["y"], *rows])
    return path


def sample(name: str, rows: Rows, training: int, splits: int = 3) -> Sample:
    rows = [row for row in rows if float(row[-1]) != 0]
    orders = [random.Random(seed).sample(rows, len(rows)) for seed in range(splits)]
    return Sample(name, [Split(order[:training], order[training:][:5000]) for order in orders])


def given(name: str) -> Path | None:
    """A file in the folder that CORECAST_TABLES names."""
    folder = os.environ.get("CORECAST_TABLES")
    return Path(folder) / name if folder and (Path(folder) / name).exists() else None


def boom(path: Path, target: int) -> Split:
    """Every fourth of the first 800 designs that ran is for training."""
    lines = [line.split() for line in path.read_text().splitlines()]
    rows = [line[:25] + [line[target]] for line in lines if float(line[25])]
    return Split(rows[:800:4], [row for i, row in enumerate(rows) if i >= 800 or i % 4])


def hardware() -> Iterator[Sample]:
    header, *rows = read(ROOT / "bench" / "gem5" / "designs.csv")
    first = header.index("width")
    yield sample("gem5 CPI", [row[first:] + [row[header.index("cpi")]] for row in rows], 110)
    if path := given("boom-1005.txt"):
        for name, target in (("IPC", 25), ("power", 26), ("area", 27)):
            yield Sample(f"BOOM {name}", [boom(path, target)])
    if path := given("blackscholes.csv"):
        rows = read(path)[1:]
        yield sample("FPGA cycles", [row[:4] + [row[7]] for row in rows if row[8] == "true"], 200)
        yield sample("FPGA logic, 50,000 rows", [row[:5] for row in rows], 50000, splits=1)
    if path := given("arrays.csv"):
        yield sample("CACTI access time", [row[:8] for row in read(path)[1:]], 200)


def package_folder(name: str) -> Path | None:
    found = importlib.util.find_spec(name)
    return Path(found.origin).parent if found and found.origin else None


def bundled() -> Iterator[Sample]:
    """What comes with Debian's python3-sklearn and, if it is installed, python3-vega-datasets."""
    if folder := package_folder("sklearn"):
        data = folder / "datasets" / "data"
        inputs, targets = (
            gzip.decompress((data / f"diabetes_{part}.csv.gz").read_bytes()).decode().splitlines()
            for part in ("data_raw", "target")
        )
        yield sample("diabetes", [line.split() + [target] for line, target in zip(inputs, targets)], 250)
        yield sample("wine alcohol", [row[1:] + row[:1] for row in read(data / "wine_data.csv")[1:]], 120)
    if folder := package_folder("vega_datasets"):
        data = folder / "_data"
        keys = "Cylinders Displacement Horsepower Weight_in_lbs Acceleration Origin Miles_per_Gallon".split()
        cars = [
            [car["Year"][:4]] + [str(car[key]) for key in keys] for car in json.loads((data / "cars.json").read_text())
        ]
        yield sample("cars' mileage", [car for car in cars if "None" not in car], 250)
        plots = json.loads((data / "barley.json").read_text())
        yield sample("barley yield", [[str(p[key]) for key in ("variety", "year", "site", "yield")] for p in plots], 80)
        days = [[d[0][5:7], d[1], d[2], d[4], d[5], d[3]] for d in read(data / "seattle-weather.csv")[1:]]
        yield sample("night temperature, of both signs", days, 1000, splits=1)
        airports = [[row[3], row[6], row[5]] for row in read(data / "airports.csv")[1:]]
        yield sample("airports' latitude", airports, 2500, splits=1)
