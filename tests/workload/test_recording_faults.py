"""What went wrong in a recording reaches every command that uses it, on standard error and in JSON."""

import json
import subprocess

import pytest
from harness import COMPILERS, CORECAST, ROOT, compile_program, corecast, corecast_json

PROGRAMS = ROOT / "tests" / "programs" / "record"
SPACE = "core: {branch.predictor: bimodal}\nparameters: {core.rob: [16, 32, 48, 64, 96, 128]}\n"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def behave(tmp_path_factory):
    return compile_program(PROGRAMS / "behave.c", tmp_path_factory.mktemp("programs") / "behave")


def faults(*command, status=0):
    corecast("record", "-o", "a.rec", "--", *command, status=status)
    return [line.removeprefix("a.rec: ") for line in corecast_json("info", "a.rec").get("warnings", [])]


@pytest.mark.parametrize(
    "line, status, expected",
    [
        ("exec {} exit 3", 3, "the program failed with status 3;"),
        ("exec {} exit 139", 139, "the program failed with status 139;"),
        ("exec {} crash", 139, "the program was killed by signal 11 (Segmentation fault);"),
        ("{} raise 4 | cat", 0, "one of the program's processes, behave, was killed by signal 4 (Illegal instruction)"),
        ("{} exit 2; true", 0, "one of the program's processes, behave, failed with status 2"),
        (
            "{0} exit 7; {0} exit 1; true",
            0,
            "2 of the program's processes did not finish normally; the first, behave, ",
        ),
        ("exec {} detach work raise 9", 0, "one of the program's processes, behave, was killed by a signal"),
    ],
)
def test_a_process_that_is_killed_or_fails_is_named(behave, line, status, expected):
    (told,) = faults("sh", "-c", line.format(behave), status=status)
    assert told.startswith(expected)


def test_a_pipeline_that_ends_in_the_usual_way_has_no_fault():
    assert faults("sh", "-c", "yes | head -1") == []


@pytest.mark.parametrize("isa", COMPILERS)
def test_timings_of_the_programs_own_are_noticed(isa):
    compile_program(PROGRAMS / "timed.c", "timed", isa, ["-O2"])
    for clock, output in [
        ("clock_gettime", "text"),
        ("gettimeofday", "writev"),
        ("getrusage", "text"),
        ("counter", "text"),
    ]:
        (told,) = faults("./timed", clock, output)
        assert "timings of its own are the emulator's" in told, clock
    for clock, output in [("none", "text"), ("time", "text"), ("clock_gettime", "binary")]:
        assert faults("./timed", clock, output) == [], clock


@pytest.mark.parametrize("thinning", [[], ["--whole-up-to=1"]])
def test_every_command_repeats_them(behave, tmp_path, thinning, cached):
    corecast("record", "-o", "a.rec", *thinning, behave, "work", "crash", status=139)
    (tmp_path / "space.yaml").write_text(SPACE)
    explore = ["explore", "space.yaml", "--workload=a.rec", "--study=s.study", "--method=grid", "--instructions=200k"]
    for words in [
        ["run", "a.rec"],
        ["live", "a.rec"],
        ["simpoint", "a.rec", "-o", "p", "--interval=200k"],
        explore,
        explore,
    ]:
        result = corecast(*words, "--json")
        assert result.stderr.count("killed by signal 11") == 1, words
        for line in result.stdout.splitlines():
            assert "a.rec: the program was killed by signal 11" in json.loads(line)["warnings"][0], words
    for words in [["export", "s.study"], ["ask", "s.study", "best"], ["report", "s.study", "-o", "s.html"]]:
        assert corecast(*words).stderr.count("killed by signal 11") == 1, words


def test_a_program_that_is_run_directly_is_called_by_its_name(behave):
    result = corecast("run", "--json", "--", behave, "crash")
    (told,) = [line for line in json.loads(result.stdout)["warnings"] if "will not repeat" not in line]
    assert told.startswith(f"{behave}: the program was killed") and result.stderr.count("was killed") == 1


def test_a_recording_of_the_first_release_tells_what_it_knows():
    told = corecast_json("run", ROOT / "tests/data/version-1-faults.rec")["warnings"]
    assert "failed with status 3" in told[0] and "the recording is incomplete" in told[1]


def test_a_name_cannot_steer_the_terminal(behave, tmp_path):
    (tmp_path / "a\x1b[2Jb").symlink_to(behave)
    assert faults("sh", "-c", "./a*b exit 1; true") == ["one of the program's processes, a?[2Jb, failed with status 1"]


def test_a_recording_says_that_it_will_not_repeat_exactly_when_it_does_not(behave):
    def record(*prefix):
        result = subprocess.run([*prefix, CORECAST, "record", "-o", "a.rec", behave], capture_output=True, check=True)
        info = corecast_json("info", "a.rec")
        assert (b"will not repeat" in result.stderr) == info["random_layout"]
        assert ("will not repeat" in corecast("info", "a.rec").stdout) == info["random_layout"]
        return info

    for prefix in [], [compile_program(PROGRAMS / "confined.c", "./confined")]:
        first, second = record(*prefix), record(*prefix)
        assert first["random_layout"] == (first["fingerprint"] != second["fingerprint"])
