"""fit and predict, on tables as users bring them."""

import csv
import io
import itertools
import json
import random
import subprocess

import pytest

from harness import CORECAST, ROOT, corecast, corecast_json

DATA = ROOT / "tests" / "data"
PENALTIES = {"lru": 0, "fifo": 0.1, "random": 0.25}
DESIGNS = list(itertools.product([8, 16, 32, 64], [1, 2, 4, 8], PENALTIES, [False, True]))
random.Random(1).shuffle(DESIGNS)


def ipc(kib, width, policy, prefetch):
    return 1 / (1 / width + (4 / kib + PENALTIES[policy]) * (0.5 if prefetch else 1))


def write_table(path, designs, extra=()):
    rows = [f"{d[0]}KiB,{d[1]},{d[2]},{d[3]},{ipc(*d):.6f},{d[0] * d[1]}" for d in designs]
    path.write_text("\n".join(["size,width,policy,prefetch,ipc,area", *rows, *extra]) + "\n")
    return path


def predicted(*arguments, **options):
    return list(csv.DictReader(io.StringIO(corecast("predict", *arguments, **options).stdout)))


def worst_error(rows):
    return max(abs(float(row["predicted"]) / float(row["ipc"]) - 1) for row in rows)


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fit")
    unusable = [f"8KiB,1,lru,False,{target},1" for target in ("", "failed", "0", "inf", "NaN")]
    table = write_table(folder / "seen.csv", DESIGNS[:50], unusable)
    result = corecast("fit", table, "--target", "IPC", "--ignore", "area", "-o", folder / "model", "--json")
    (folder / "model.json").write_text(result.stdout)
    (folder / "model.log").write_text(result.stderr)
    return folder / "model"


@pytest.fixture
def unseen(tmp_path):
    return write_table(tmp_path / "unseen.csv", DESIGNS[50:])


def test_rows_without_a_usable_target_are_counted(model):
    result = json.loads(model.with_suffix(".json").read_text())
    assert (result["rows"], result["skipped"]) == (50, {"missing": 2, "zero": 1, "not_finite": 2})
    assert result["inputs"] == ["size", "width", "policy", "prefetch"]
    assert 0 < result["estimated_error"] < 0.01
    assert "left out 5 rows" in model.with_suffix(".log").read_text()


def test_predictions_follow_the_tables_columns(model, unseen):
    rows = predicted(model, unseen)
    assert list(rows[0]) == "size width policy prefetch ipc area predicted low high".split()
    assert len(rows) == len(DESIGNS) - 50 and worst_error(rows) < 0.03
    assert all(float(row["low"]) < float(row["predicted"]) < float(row["high"]) for row in rows)


def test_a_table_saved_another_way_predicts_the_same(model, tmp_path):
    (tmp_path / "plain").write_text("size,width,policy,prefetch\n16KiB,2,fifo,true\n")
    (tmp_path / "excel").write_text("Plan;;;\r\nPREFETCH;Policy;width;size\r\nyes; FIFO ;2,0;16384\r\n", "utf-16")
    (tmp_path / "bare").write_text("16k 2 fifo 1\n16k 2 fifo 1\n")
    assert len({predicted(model, tmp_path / name)[0]["predicted"] for name in ("plain", "excel", "bare")}) == 1


def test_rows_outside_what_was_seen_are_warned_of(model, tmp_path):
    table = tmp_path / "far.csv"
    table.write_text("size,width,policy,prefetch\n8k,2,lru,no\n1MiB,2,lru,no\n8k,2,plru,no\n8k,,lru,no\n")
    result = corecast("predict", model, table, "--json")
    assert [row["outside"] for row in json.loads(result.stdout)["predictions"]] == [False, True, True, True]
    for part in (":3: '1MiB' in column 'size' is outside", ":4: 'plru'", ":5: '' in column 'width'"):
        assert part in result.stderr


def test_text_stays_text(model, tmp_path):
    table = tmp_path / "notes.csv"
    table.write_text('size,width,policy,prefetch,=note,offset\n8k,2,lru,no,"=1+1, ""so""",-5\n')
    row = predicted(model, table)[0]
    assert (row["'=note"], row["offset"]) == ('\'=1+1, "so"', "-5")


def test_the_best_rows_under_constraints(model, tmp_path):
    table = write_table(tmp_path / "all.csv", DESIGNS)
    allowed = [ipc(*d) for d in DESIGNS if d[0] <= 16 and d[0] * d[1] < 100 and d[2] != "lru"]
    conditions = ["--where", "size <= 16KiB", "--where", "area<100", "--where", "policy != LRU"]
    assert float(predicted(model, table, *conditions, "--best", 1)[0]["ipc"]) == pytest.approx(max(allowed))
    assert float(predicted(model, table, *conditions, "--minimize")[0]["ipc"]) == pytest.approx(min(allowed), abs=1e-6)
    near = predicted(model, table, *conditions, "--within", "18%", "--as", "speed")
    assert len(near) == sum(value >= 0.82 * max(allowed) for value in allowed) and "speed_low" in near[0]
    assert "no number" in corecast("predict", model, table, "--where", "size < 3GHz", status=2).stderr


@pytest.mark.parametrize(
    "condition, kept",
    [
        ("L2 size (max) <= 256", "ab"),
        ("`L2 size (max)` / 2 <= 128KiB and power < 5W", "a"),
        ("128 < `L2 size (max)` <= 256", "b"),
        ("power != 4", "bc"),
        ("load >= 50%", "bc"),
        ("ways < 8", "a"),
        ("ways == Fully assoc.", "c"),
        ("2 > 1", "bc"),
        ("prefetch = yes", "b"),
        ("policy == FIFO or not prefetch and width > 2", "bc"),
        ("low <= predicted", "abc"),
    ],
)
def test_conditions_are_expressions(model, tmp_path, condition, kept):
    table = tmp_path / "rows.csv"
    table.write_text(
        "size,width,policy,prefetch,name,L2 size (max),power,load,ways\n"
        "8k,1,lru,no,a,128KiB,4W,10%,4\n8k,2,fifo,yes,b,256KiB,6W,50%,8\n8k,4,lru,no,c,1MiB,,90%,fully assoc.\n"
    )
    assert "".join(row["name"] for row in predicted(model, table, "--where", condition)) == kept


def test_effects_and_a_curve(model, unseen):
    result = corecast_json("predict", model, unseen, "--effects", "--curve", "policy")
    assert result["effects"][0]["column"] == "width" and "width" in result["interactions"][0]["columns"]
    curve = {point["value"]: point["predicted"] for point in result["curve"]}
    assert curve["lru"] > curve["fifo"] > curve["random"]


def test_columns_are_numbered_without_a_header(tmp_path):
    table = tmp_path / "bare.txt"
    table.write_text("".join(f"{3 * a / b} {a} {b} {a + b} 7\n" for a in (1, 2, 4, 9) for b in (1, 3, 5)))
    result = corecast_json("fit", table, "--target", 1, "--ignore", "4-4", "--model", "linear", "-o", tmp_path / "m")
    assert (result["inputs"], result["unused"]) == (["2", "3"], ["5"])
    table.write_text("3 2 7\n")
    assert float(predicted(tmp_path / "m", table)[0]["predicted"]) == pytest.approx(4.5, rel=0.01)
    table.write_text("3 2 7 1\n")
    assert "cannot be matched" in corecast("predict", tmp_path / "m", table, status=1).stderr


def test_only_the_parameters_of_an_export_are_inputs(tmp_path):
    space = tmp_path / "space.yaml"
    space.write_text("parameters:\n  core.width: [1, 2, 4]\n  core.rob: [16, 64]\n  clock: [2GHz]\n")
    corecast("explore", space, "--workload", DATA / "version-3.rec", "--study", tmp_path / "study")
    (tmp_path / "export.csv").write_text(corecast("export", tmp_path / "study").stdout)
    result = corecast_json("fit", tmp_path / "export.csv", "--target", "ipc", "--model", "gp", "-o", tmp_path / "m")
    assert (result["rows"], result["inputs"]) == (6, ["core.width", "core.rob"])


def test_stray_words_are_warned_of(tmp_path):
    table = write_table(tmp_path / "typed.csv", DESIGNS[:20], ["8KiB,2,lru.,True,1,1", "8KiB,two,lru,True,1,1"])
    warnings = corecast("fit", table, "--target", "ipc", "--model", "linear", "-o", tmp_path / "m").stderr
    assert ":22: 'lru.' occurs only once" in warnings and ":23: 'two' is no number" in warnings


def test_a_target_that_never_varies(tmp_path):
    table = tmp_path / "flat.csv"
    table.write_text("x,y\n" + "".join(f"{x},2.5 ms\n" for x in range(6)))
    assert corecast_json("fit", table, "--target", "y", "--effects", "-o", tmp_path / "m")["estimated_error"] < 1e-9
    assert float(predicted(tmp_path / "m", table)[0]["predicted"]) == pytest.approx(2.5)


@pytest.mark.parametrize(
    "arguments, status, message",
    [
        (["--target", "ipk"], 1, "did you mean 'ipc'"),
        (["--target", "policy"], 1, "at least 5 rows"),
        (["--target", "prefetch"], 1, "truth values"),
        (["--target", "ipc", "--ignore", "1-4,area"], 1, "no column that varies"),
        (["--target", "ipc", "--model", "forest"], 2, "there are auto, gp"),
        ([], 2, "--target COLUMN is missing"),
    ],
)
def test_a_refused_fit_keeps_the_old_model(unseen, tmp_path, arguments, status, message):
    (tmp_path / "m").write_text("old")
    assert message in corecast("fit", unseen, *arguments, "-o", tmp_path / "m", status=status).stderr
    assert (tmp_path / "m").read_text() == "old"


def test_the_table_is_never_replaced(unseen):
    assert "would replace an input" in corecast("fit", unseen, "--target", "ipc", "-o", unseen, status=2).stderr


def test_models_of_version_1_still_predict_the_same(unseen):
    """The file holds a blend of every kind of part."""
    assert float(predicted(DATA / "version-1.model", unseen)[0]["predicted"]) == pytest.approx(2.15232851, rel=1e-6)


def places(value):
    for key, item in value.items() if isinstance(value, dict) else list(enumerate(value))[:3]:
        yield value, key
        if isinstance(item, (dict, list)):
            yield from places(item)


def test_a_damaged_model_never_crashes(unseen, tmp_path):
    text = (DATA / "version-1.model").read_text()
    damaged = tmp_path / "damaged"
    damaged.write_text(text[:-100])
    assert "cut short" in corecast("predict", damaged, unseen, status=1).stderr
    damaged.write_text(json.dumps(json.loads(text) | {"version": 2}))
    assert "newer corecast" in corecast("predict", damaged, unseen, status=1).stderr
    saved = json.loads(text)
    draw = random.Random(2)
    for parent, key in draw.sample(list(places(saved)), 40):
        right, parent[key] = parent[key], draw.choice([-1, 0, 10**6, 1e300, "x", [], None])
        damaged.write_text(json.dumps(saved))
        parent[key] = right
        result = subprocess.run([CORECAST, "predict", damaged, unseen], capture_output=True, text=True, timeout=60)
        assert result.returncode == 0 or result.stderr.startswith("corecast: "), key
