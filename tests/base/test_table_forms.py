"""A table with row numbers or totals, as pandas, R and spreadsheets save it, gives what the bare table gives."""

import itertools
import json
import random
import statistics

import pytest
from exploring import Folder

NAMES = ["width", "rob", "l2", "ipc"]
GRID = itertools.product([2, 4, 6], [32, 64, 128, 192], [256, 1024])
ROWS = [[width, rob, l2, round(0.1 * width**0.5 * rob**0.3 * l2**0.05, 3)] for width, rob, l2 in GRID]
COUNT = len(ROWS)
SHUFFLED = random.Random(1).sample(range(500), COUNT)


def csv(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def numbered(name, numbers, rows=ROWS):
    return [[name, *NAMES], *([number, *row] for number, row in zip(numbers, rows))]


def of_columns(statistic, rows=ROWS):
    return [round(statistic(column), 3) for column in zip(*rows)]


def named(*last):
    return csv([*numbered("name", (f"run{i}" for i in range(COUNT))), *last])


def with_subtotals(summary, is_above=False):
    lines = [NAMES]
    for start in range(0, COUNT, 8):
        group = ROWS[start:][:8]
        lines += [summary(group), *group] if is_above else [*group, summary(group)]
    return lines


SUMS, MEANS = of_columns(sum), of_columns(statistics.mean)
QUOTED = [f'"{number}"' for number in SHUFFLED]
R_NAMES = [f'"{name}"' for name in NAMES]
DESCRIBED = {"count": len, "mean": statistics.mean, "std": statistics.stdev, "min": min, "50%": statistics.median}
WITH_ROW_NUMBERS = {
    "pandas": csv(numbered("", range(COUNT))),
    "sorted and filtered": csv(numbered("", SHUFFLED)),
    "every fourth": csv(numbered("", range(3, 500, 4))),
    "concatenated": csv(numbered("", [*range(12)] * 2)),
    "one row named": csv(numbered("", ["baseline", *range(1, 99)])),
    "saved twice": csv([i - 1 if i else "", *row] for i, row in enumerate(numbered("Unnamed: 0", SHUFFLED))),
    "write.csv": csv(numbered('""', QUOTED)),
    "write.table": csv([R_NAMES, *numbered("", QUOTED)[1:]], " "),
    "write.table without quotes": csv([NAMES, *numbered("", range(1, 99))[1:]], "\t"),
    "last": csv([*row[1:], row[0]] for row in numbered("id", range(COUNT))),
    **{name: csv(numbered(name, SHUFFLED)) for name in ["X", "...1", "V1", "index", "#", "No."]},
}
WITH_SUMMARIES = {
    "total": named(["Total", *SUMS]),
    "total of one column": named(["Sum:", "", "", "", SUMS[3]]),
    "stale total": named(["Total", *(2 * value for value in SUMS)]),
    "total and averages": named(["TOTAL", *SUMS], ["Average", *MEANS], ["Max", *of_columns(max)]),
    "geometric mean": named(["geomean", *of_columns(statistics.geometric_mean)]),
    "median": named(["Median", *of_columns(statistics.median)]),
    "described": named(*([name, *of_columns(statistic)] for name, statistic in DESCRIBED.items())),
    "among numbers": csv([NAMES, *ROWS, ["Grand Total", *MEANS[1:]]]),
    "in German": csv([NAMES, *ROWS, ["Summe", *SUMS[1:]]], ";").replace(".", ","),
    "on top": csv([NAMES, ["Total", *SUMS[1:]], *ROWS]),
    "unlabelled": csv([NAMES, *ROWS, SUMS]),
    "unlabelled, with a ratio": csv([NAMES, *ROWS, [*SUMS[:3], 0.7]]),
    "unlabelled means": csv([NAMES, *ROWS, of_columns(statistics.geometric_mean), ["", "", "", MEANS[3]]]),
    "appended by pandas": csv(numbered("", range(99), [*ROWS, SUMS])),
    "in pandas' index": csv(numbered("", [*range(COUNT), "All"], [*ROWS, SUMS])),
    "subtotals": csv(
        [*with_subtotals(lambda rows: [f"{rows[0][0]} Total", *of_columns(sum, rows)[1:]]), ["Grand Total", *SUMS[1:]]]
    ),
    "unlabelled subtotals": csv([*with_subtotals(lambda rows: of_columns(sum, rows)), SUMS]),
    "averages above": csv(with_subtotals(lambda rows: ["Average", *of_columns(statistics.mean, rows)[1:]], True)),
}
FORMS = {**WITH_ROW_NUMBERS, **WITH_SUMMARIES}


@pytest.fixture
def folder(tmp_path):
    folder = Folder(tmp_path)
    folder.write("bare.csv", csv([NAMES, *ROWS]))
    return folder


def fit(folder, table, *options):
    result = folder.run("fit", table, "--target=ipc", "--model=linear", "-o", f"{table}.model", "--json", *options)
    return json.loads(result.stdout), result.stderr


def predictions(folder, model, table):
    return [row["predicted"] for row in json.loads(folder.run("predict", model, table, "--json").stdout)["predictions"]]


@pytest.mark.parametrize("form", FORMS)
def test_fit_and_predict_see_the_bare_table(folder, form):
    folder.write("t.csv", FORMS[form])
    fit(folder, "bare.csv")
    result, warnings = fit(folder, "t.csv")
    assert (result["rows"], result["inputs"]) == (COUNT, NAMES[:3])
    assert ("numbers of the rows" if form in WITH_ROW_NUMBERS else "summar") in warnings
    expected = predictions(folder, "bare.csv.model", "bare.csv")
    assert predictions(folder, "t.csv.model", "bare.csv") == predictions(folder, "t.csv.model", "t.csv") == expected


@pytest.mark.parametrize("form", ["saved twice", "write.table", "X", "subtotals", "appended by pandas"])
def test_a_space_and_an_import_see_the_bare_table(folder, form):
    folder.write("t.csv", FORMS[form])
    for name in "bare", "t":
        folder.explore(f"evaluator: {{table: {name}.csv}}\nobjectives: [maximize: ipc]", workloads=(), study=name)
    assert folder.export("t") == folder.export("bare")
    folder.explore("evaluator: {table: bare.csv}\nobjectives: [maximize: ipc]", workloads=(), study="bare")
    folder.run("import", "space.yaml", "t.csv", "--study=imported")
    assert folder.export("imported") == folder.export("bare")


def test_the_warning_names_the_row(folder):
    folder.write("t.csv", FORMS["total"])
    assert "t.csv:26: left out the row that starts with 'Total'" in fit(folder, "t.csv")[1]


def test_row_numbers_do_not_shift_columns_that_are_matched_by_place(folder):
    folder.write("plain.csv", csv(ROWS))
    folder.write("numbered.csv", csv(numbered("", range(COUNT))[1:]))
    folder.write("array.csv", csv([["", 0, 1, 2, 3], *numbered("", range(COUNT))[1:]]))
    folder.write("inputs.csv", csv(row[:-1] for row in numbered("", range(COUNT))))
    folder.write("plain_inputs.csv", csv(row[:-1] for row in ROWS))
    fit(folder, "plain.csv", "--target=4")
    fit(folder, "numbered.csv", "--target=5")
    fit(folder, "array.csv", "--target=3")
    expected = predictions(folder, "plain.csv.model", "plain.csv")
    for model, table in ("plain", "inputs"), ("numbered", "inputs"), ("numbered", "plain_inputs"), ("array", "array"):
        assert predictions(folder, f"{model}.csv.model", f"{table}.csv") == expected


@pytest.mark.parametrize(
    "text, options, inputs",
    [
        (csv(numbered("cores", range(1, 99))), [], ["cores", *NAMES[:3]]),
        (csv(numbered("X", range(16, 999, 16))), [], ["X", *NAMES[:3]]),
        (csv(numbered("X", range(COUNT))).replace("width", "Y"), [], ["X", "Y", "rob", "l2"]),
        (csv(numbered("", [1, 2, 4] * 8)), [], ["1", *NAMES[:3]]),
        (csv([row[0], row[-1]] for row in numbered("", range(1, 99))), [], ["1"]),
        (FORMS["pandas"], ["--inputs=1,rob"], ["1", "rob"]),
    ],
    ids=range(6),
)
def test_a_real_parameter_is_kept(folder, text, options, inputs):
    folder.write("t.csv", text)
    result, warnings = fit(folder, "t.csv", *options)
    assert result["inputs"] == inputs and "left out" not in warnings


def geomean_of_each_design():
    yield ["bench", *NAMES]
    for *design, ipc in ROWS:
        yield from (["gcc", *design, 2 * ipc], ["mcf", *design, ipc / 2], ["geomean", *design, ipc])


@pytest.mark.parametrize(
    "text",
    [
        *(named([name, 4, 96, 512, 0.9]) for name in ["sum", "total", "mean", "median", "count"]),
        named(["max", 6, 192, 1024, 1.9]),
        csv(numbered("kernel", ["sum", "mean", "max"] * 8)),
        csv([NAMES, *ROWS, ["max", 64, 256, 1.5], ["all", 32, 256, 1.4]]),
        csv([NAMES, *ROWS, [4, 104, 640, MEANS[3]]]),
        csv([NAMES, *([size, 32 * size, 256 * size, size] for size in (1, 1, 2, 4, 8)), *ROWS]),
        csv(geomean_of_each_design()),
    ],
    ids=range(11),
)
def test_a_real_row_is_kept(folder, text):
    folder.write("t.csv", text)
    assert fit(folder, "t.csv")[0]["rows"] == text.count("\n") - 1
