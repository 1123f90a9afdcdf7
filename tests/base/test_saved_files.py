"""Files as people save them are read rightly, or refused with the cause."""

import gzip
import json
import zipfile

import pytest
from exploring import Folder
from harness import corecast_json

TABLE = "rob;größe;ipc\n32;1.024;0,5\n64;2.048;0,75\n128;4.096;1,25\n"


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


@pytest.mark.parametrize("written", ["[512, 1,024]", "[64,128,1,024]", "[1,5k]", "[1,5k, 2,5k]"])
def test_a_comma_that_may_be_within_a_number_is_refused(folder, written):
    errors = folder.explore(f"parameters:\n  core.rob: {written}", status=1).stderr
    assert "space.yaml:2: '1," in errors and "could be one number or two" in errors


@pytest.mark.parametrize(
    "written, values, is_warned_of",
    [
        ("[64,128]", ["64", "128"], False),
        ("[256,512,1k]", ["256", "512", "1024"], False),
        ("[512, 1k]", ["512", "1024"], False),
        ("[16,32, 64]", ["16", "32", "64"], True),
    ],
)
def test_a_comma_between_numbers_parts_them(folder, written, values, is_warned_of):
    errors = folder.explore(f"parameters:\n  core.rob: {written}").stderr
    assert (folder.column("core.rob"), "is read as two values" in errors) == (values, is_warned_of)


@pytest.mark.parametrize("line", ["clock: 2,5GHz", "l2.size: 1.048.576", "core.rob: 1 024", "core.rob: 64, 128"])
def test_a_core_says_how_to_write_a_number(folder, line):
    folder.write("core.yaml", line)
    assert "no thousands separator" in folder.run("presets", "core.yaml", status=1).stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
def test_a_german_spreadsheet_is_a_space(folder, encoding):
    text = "Ergebnisse;;\n;;\n" + TABLE
    (folder.path / "mes données.csv").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    space = "parameters: [ROB]\nevaluator: {table: mes données.csv}"
    best = json.loads(folder.explore(space, "--json", workloads=[]).stdout)["best"]
    assert best["metrics"] == {"größe": 4096, "ipc": 1.25}


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_one_letter_beyond_ascii_is_read_rightly_at_the_end_of_much_english(folder, encoding):
    remarks = "# This is the table of the results that we have for all of the designs in the study.\n" * 200
    (folder.path / "core.yaml").write_bytes(f"{remarks}µ€: 1\n".encode(encoding))
    assert "unknown parameter 'µ€'" in folder.run("presets", "core.yaml", status=1).stderr


def test_a_word_among_a_parameters_numbers_is_warned_of(folder):
    folder.write("t.csv", TABLE.replace("64;", "ca. 64;"))
    errors = folder.explore("parameters: [rob]\nevaluator: {table: t.csv}", workloads=[]).stderr
    assert "t.csv:3: 'ca. 64' is no number" in errors


def test_a_workbook_or_a_compressed_table_is_named_as_such(folder):
    with zipfile.ZipFile(folder.path / "t.xlsx", "w") as workbook:
        workbook.writestr("sheet1.xml", TABLE)
    (folder.path / "t.csv.gz").write_bytes(gzip.compress(TABLE.encode()))
    for name, words in ("t.xlsx", "save a table as CSV"), ("t.csv.gz", "a compressed one"):
        assert words in folder.run("fit", name, "--target=ipc", "-o", "m", status=1).stderr


def test_champsims_modules_in_any_letter_case(folder):
    folder.write("c.json", '{"ooo_cpu": [{"branch_predictor": "Bimodal"}], "L1D": {"prefetcher": "IP_Stride"}}')
    core = corecast_json("presets", folder.path / "c.json")
    assert (core["branch.predictor"], core["l1d.prefetcher"]) == ("bimodal", "stride")


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_block_vectors_with_any_line_end(folder, line_end):
    (folder.path / "a.bb").write_bytes(line_end.join(["T:1:9 :2:1", "", "T:3:9", "T:oops"]).encode())
    assert "a.bb:4: ':oops' is not" in folder.run("simpoint", "a.bb", "-o", "a", status=1).stderr
