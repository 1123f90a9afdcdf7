"""`run --critical-path`, `--by` and `--pipeview`, on real programs."""

import json
import shutil
import subprocess

import pytest
from exploring import write_trace
from harness import COMPILERS, ROOT, compile_program, corecast, corecast_json

SOURCE = ROOT / "tests" / "programs" / "path" / "two_loops.c"
ROUNDS = 20_000
# So that the loops far outlast starting the program.
SLOW = ("--set", "latency.mul=100")


def record(program, *options, rounds=ROUNDS):
    path = program.with_suffix(".rec")
    corecast("record", "-o", path, *options, "--", program, rounds)
    return path


def by_function(recording, *options):
    """The rows, after checking that they add up; and the warnings."""
    result = corecast("run", recording, "--json", "--by", "function", "--try=0", *SLOW, *options)
    answer = json.loads(result.stdout)
    rows = answer["critical_path_by_function"]
    assert sum(row["cycles"] for row in rows) == answer["cycles"] == sum(answer["critical_path"].values())
    assert all(sum(row["causes"].values()) == row["cycles"] for row in rows)
    return rows, result.stderr


def assert_finds_both_loops(rows):
    assert "long_chain" in rows[0]["function"] and "short_chain" in rows[1]["function"]
    assert rows[0]["causes"]["dependences"] == pytest.approx(2 * ROUNDS * 100, rel=0.01)
    assert rows[1]["causes"]["dependences"] == pytest.approx(ROUNDS * 100, rel=0.01)


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    return record(compile_program(SOURCE, tmp_path_factory.mktemp("path") / "loops", flags=("-O1", "-g", "-pie")))


@pytest.mark.parametrize("core", (["--core", "haswell"], ["--set", "core.kind=in-order"]))
@pytest.mark.parametrize("window", ([], ["--skip", "1k", "--warmup", "30001", "--instructions", "77777"]))
def test_the_causes_sum_to_the_cycles_and_nothing_else_changes(recording, core, window):
    traced = corecast_json("run", recording, "--critical-path", *core, *window)
    assert sum(traced.pop("critical_path").values()) == traced["cycles"]
    assert traced.pop("advice")["text"]
    assert traced == corecast_json("run", recording, *core, *window)


def test_a_window_of_one_instruction_sums_too(recording):
    for warmup in range(5000, 5004):
        result = corecast_json("run", recording, "--critical-path", "--warmup", warmup, "--instructions", "1")
        assert sum(result["critical_path"].values()) == result["cycles"]


def test_the_summary_says_what_to_enlarge(recording):
    summary = corecast("run", recording, "--critical-path", "--set", "core.rob=2").stdout
    assert "█" in summary and "go to a full reorder buffer." in summary and ": enlarge core.rob (now 2)." in summary
    summary = corecast("run", recording, "--critical-path", "--set", "latency.mul=500").stdout
    assert "dependent instructions.\nNo change that was tried saves 1%" in summary


def test_every_cause_is_in_the_manual(recording):
    manual = (ROOT / "docs/guides/critical-path.md").read_text()
    causes = corecast_json("run", recording, "--critical-path", "--instructions", "100")["critical_path"]
    assert [cause for cause in causes if f"`{cause}`" not in manual] == []


@pytest.mark.parametrize("isa", COMPILERS)
def test_functions_are_named_in_each_instruction_set(isa, tmp_path):
    rows, _ = by_function(record(compile_program(SOURCE, tmp_path / "loops", isa, ("-O1", "-static"))))
    assert_finds_both_loops(rows)


def test_functions_are_named_in_libraries_and_children_and_in_c_plus_plus(tmp_path):
    library, program = tmp_path / "lib chain.so", tmp_path / "loops"
    subprocess.run(["g++", "-O1", "-DONLY_LIBRARY", "-shared", "-fPIC", SOURCE, "-o", library], check=True)
    subprocess.run(["g++", "-O1", "-DONLY_PROGRAM", SOURCE, library, "-o", program], check=True)
    corecast("record", "-o", tmp_path / "sh.rec", "--", "sh", "-c", f"('{program}' {ROUNDS}); true")
    rows, _ = by_function(tmp_path / "sh.rec")
    assert_finds_both_loops(rows)
    assert (rows[0]["function"], rows[0]["file"]) == ("long_chain(unsigned long, long)", str(library))
    assert rows[1]["file"] == str(program) and all(row["file"] for row in rows)


def test_an_instruction_has_its_address_in_the_file_and_its_line(recording):
    top = corecast_json("run", recording, "--by", "instruction", *SLOW)["critical_path_by_instruction"][0]
    start = f"--start-address={top['address']}"
    listing = subprocess.run(["objdump", "-d", start, top["file"]], capture_output=True, text=True, check=True).stdout
    assert "imul" in next(line for line in listing.splitlines() if "\t" in line)
    source, line = top["line"].rsplit(":", 1)
    assert source == str(SOURCE) and "value *= value" in SOURCE.read_text().splitlines()[int(line) - 1]
    assert f"{top['address']} long_chain in loops, two_loops.c:{line}" in (
        corecast("run", recording, "--by", "instruction", *SLOW).stdout
    )


def test_a_program_that_is_stripped_rebuilt_or_gone_gets_no_names(tmp_path):
    program = compile_program(SOURCE, tmp_path / "loops", flags=("-O1", "-s"))
    recording = record(program)
    for change, warning in (
        (lambda: None, ""),
        (lambda: compile_program(SOURCE, program, flags=("-O2",)), "has changed since it was recorded"),
        (program.unlink, "No such file"),
    ):
        change()
        rows, warnings = by_function(recording)
        assert (rows[0]["function"], rows[0]["file"]) == (None, str(program))
        assert warning in warnings and bool(warning) == ("warning" in warnings)


def test_traces_and_old_recordings_have_only_addresses(tmp_path):
    trace = write_trace(tmp_path / "loop.trace")
    for workload, warning in ((trace, "no names"), (ROOT / "tests" / "data" / "version-1.rec", "record it again")):
        rows, warnings = by_function(workload)
        assert [(row["function"], row["file"]) for row in rows] == [(None, None)] and warning in warnings
    rows = corecast_json("run", trace, "--by", "instruction")["critical_path_by_instruction"]
    assert all(0x400000 <= int(row["address"], 16) < 0x400000 + 4 * 60 for row in rows)


def test_a_stored_list_of_files_still_opens():
    rows, _ = by_function(ROOT / "tests" / "data" / "version-1-mappings.rec")
    assert [row["file"] for row in rows] == ["/tmp/sample/loop"]


def test_a_sampled_run_has_estimates_that_sum_and_a_view(tmp_path, cached):
    program = compile_program(SOURCE, tmp_path / "loops", flags=("-O1", "-static"))
    recording = record(program, "--whole-up-to", "1", rounds=400_000)
    rows, messages = by_function(recording, "--pipeview", tmp_path / "view", "--pipeview-instructions", "100")
    assert "long_chain" in rows[0]["function"] and rows[0]["margin"] > 0
    assert rows[0]["cycles"] == pytest.approx(800_000 * 100, abs=rows[0]["margin"])
    assert "from instruction" in messages and len(read_view(tmp_path / "view")) >= 100


def read_view(path):
    """Each µop's label, and the cycle of each stage and of retiring."""
    header, start, *lines = [line.split("\t") for line in path.read_text().splitlines()]
    assert header == ["Kanata", "0004"] and start[0] == "C="
    cycle, uops = int(start[1]), []
    for command, number, *rest in lines:
        if command == "C":
            assert int(number) > 0
            cycle += int(number)
        elif command == "I":
            assert int(number) == len(uops)
            uops.append({})
        else:
            uop = uops[int(number)]
            assert "R" not in uop and len(rest) == 2
            if command == "L":
                uop.setdefault("label", rest[1])
            else:
                uop[rest[1] if command == "S" else command] = cycle
    assert all(uop["F"] < uop["X"] <= uop["R"] for uop in uops)
    return uops


def test_the_view_shows_the_cycles_that_were_simulated(recording, tmp_path):
    view = tmp_path / "view"
    cycles = corecast_json("run", recording, "--instructions", "3000", "--pipeview", view)["cycles"]
    assert read_view(view)[-1]["R"] == cycles
    skip = corecast_json("info", recording)["instructions"] - 50_000
    result = corecast_json("run", recording, "--skip", skip, "--warmup", "1k", "--pipeview", view, *SLOW)
    uops = read_view(view)
    assert 10_000 <= len(uops) < 15_000 and "critical_path" not in result
    issues = [uop["X"] for uop in uops if uop["label"].endswith("mul in long_chain")]
    assert {later - earlier for earlier, later in zip(issues, issues[1:])} == {100}


def test_wrong_usage_is_refused_and_loses_nothing(recording, tmp_path):
    assert "function or instruction" in corecast("run", recording, "--by", "line", status=2).stderr
    assert "from 1 to" in corecast("run", recording, "--pipeview-instructions", "1G", status=2).stderr
    copy = shutil.copy(recording, tmp_path / "copy.rec")
    assert "would replace" in corecast("run", copy, "--pipeview", copy, status=2).stderr
    assert copy.read_bytes() == recording.read_bytes()
    assert "missing" in corecast("run", recording, "--pipeview", tmp_path / "missing" / "view", status=1).stderr
