"""`corecast teach`: gem5's traces, and the lessons that they become."""

import gzip

import pytest
from gem5_traces import CYCLES, DATA_ARRIVES, MISPREDICTED_EVERY, PENALTY, START, WRITTEN, read_lesson, trace
from harness import ROOT, compile_program, corecast, corecast_json

LOOP = ROOT / "tests" / "programs" / "learned" / "loop.S"
GEM5_CORE = ("--set", "core.cracking=gem5")
ROUNDS = 100
LOAD, STORE, TAKEN, AT_EXECUTE = 17, 18, 4, 2


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    output = tmp_path_factory.mktemp("lessons") / "loop"
    return compile_program(LOOP, output, "aarch64", ("-nostdlib", "-static", f"-Wl,-Ttext={START:#x}"))


@pytest.fixture
def teach(program, tmp_path):
    def run(text, *options, status=0, elf=program):
        (tmp_path / "trace").write_bytes(text if isinstance(text, bytes) else text.encode())
        words = ["trace", "--elf", elf, "-o", "lesson", *GEM5_CORE, *options]
        result = corecast("teach", *words, status=status, cwd=tmp_path)
        assert (tmp_path / "lesson").exists() == (status == 0)
        return (read_lesson(tmp_path / "lesson") if status == 0 else None), result.stderr

    return run


def test_each_uop_gets_gem5s_times_and_addresses(teach):
    uops, warnings = teach(trace(ROUNDS))
    assert not warnings
    assert len(uops) == 7 * ROUNDS - 1, "the last branch has nothing after it to say where it went"
    for number in range(1, ROUNDS - 1):
        load, _, _, first, second, _, branch = uops[7 * number : 7 * number + 7]
        waited = PENALTY if number % MISPREDICTED_EVERY == 0 else 0
        assert (load.op, load.address, load.fetch) == (LOAD, 0x800000 + 64 * number, CYCLES - 2 + waited)
        assert load.done == DATA_ARRIVES, "its reader's issue, where the trace says 6"
        assert (first.op, first.address, first.fetch, first.written) == (STORE, 0x700010, 0, WRITTEN - 1)
        assert (second.address, second.written) == (0x700018, WRITTEN)
        assert (branch.address, branch.flags & TAKEN, branch.done) == (START, TAKEN, 7)
        assert load.dispatch == branch.dispatch == 3
        assert branch.turn == (AT_EXECUTE if (number + 1) % MISPREDICTED_EVERY == 0 else 0)


@pytest.mark.parametrize(
    "text",
    [
        trace(ROUNDS, period=1),
        trace(ROUNDS, period=500_000),
        trace(ROUNDS, trapped_round=7),
        trace(ROUNDS).replace("\n", "\r\n"),
        "gem5 Simulator System.\ninfo: Entering event queue @ 0.\n" + trace(ROUNDS) + "exit: 0\n",
        gzip.compress(trace(ROUNDS).encode()),
    ],
    ids=["a tick a cycle", "fine ticks", "a trap", "CRLF", "other output", "gzip"],
)
def test_other_forms_give_the_same_lesson(teach, text):
    assert teach(text)[0] == teach(trace(ROUNDS))[0]


def test_a_pipe_gives_the_same_lesson(teach, program, tmp_path):
    words = ["-", "--elf", program, "-o", tmp_path / "piped", *GEM5_CORE]
    result = corecast_json("teach", *words, input=trace(ROUNDS))
    assert (result["program"], result["teacher"], result["instructions"]) == ("loop", "gem5", 5 * ROUNDS - 1)
    assert result["cpi"] == pytest.approx((CYCLES + PENALTY / MISPREDICTED_EVERY) / 5, rel=0.01)
    assert read_lesson(tmp_path / "piped") == teach(trace(ROUNDS))[0]


def test_a_trace_cut_at_either_end_gives_its_middle(teach):
    text = trace(ROUNDS)
    whole = teach(text)[0]
    for end in range(len(text) // 2, len(text) // 2 + 2400, 240):
        uops, warnings = teach(text[:end] + "O3P")
        assert "cut short after line" in warnings
        assert len(uops) > 0.45 * len(whole) and uops == whole[: len(uops)]
    uops = teach(text[text.index("O3PipeView:rename", len(text) // 2) :])[0]
    assert len(uops) > 0.45 * len(whole) and uops[1:] == whole[1 - len(uops) :]
    assert teach(text, "--instructions", "50")[0] == whole[:70]


def without(text, part):
    return "".join(line for line in text.splitlines(True) if part not in line)


@pytest.mark.parametrize(
    "text, message",
    [
        ("", "trace: it has no O3PipeView records; run gem5's out-of-order CPU with --debug-flags="),
        (without(trace(9), "O3PipeView"), "no O3PipeView records"),
        (without(trace(9), "FetchSeq"), "no Exec lines with sequence numbers"),
        (without(trace(9), ":issue:"), "trace: line 7: an O3PipeView record lacks its 'issue' line"),
        (trace(9).replace("rename:", "rename:x", 1), "trace: line 5: an O3PipeView line lacks a number"),
        (trace(9).replace("system.cpu", "system.cpu1", 1), "mixes several processors or threads"),
        (trace(9) + trace(9), "the sequence number goes back from 63 to 1"),
        (trace(9).replace("0x4000", "0x9000"), "this is not the program of trace: it has no code at 0x900000"),
        (trace(9).replace(" A=", " B="), "18 of 44 instructions do not do what gem5 says they did"),
        (trace(700).replace(":0:99:", ":0:0:"), "micro-op 99 was committed, but has no O3PipeView record"),
    ],
    ids=range(10),
)
def test_a_bad_trace_is_refused(teach, text, message):
    assert message in teach(text, status=1)[1]


def test_a_bad_program_is_refused(teach, program, tmp_path):
    (tmp_path / "half").write_bytes(program.read_bytes()[:4096])
    for elf, message in [(LOOP, "not an ELF file"), ("/bin/true", "link it with -static"), ("half", "cut short")]:
        assert message in teach(trace(9), elf=elf, status=1)[1]


def test_a_trace_without_its_program_asks_for_it(tmp_path):
    (tmp_path / "trace").write_text(trace(9))
    assert "with --elf" in corecast("learn", "trace", "-o", "model", status=2, cwd=tmp_path).stderr


def test_gem5s_lesson_teaches_a_network_and_a_correction(teach, tmp_path):
    teach(trace(5000))
    network = corecast_json("learn", "lesson", "-o", "model", "--examples", "500k", "--width", "16", cwd=tmp_path)
    assert network["teacher"] == "gem5" and network["validation_error"] < 0.05
    corrected = corecast_json("learn", "lesson", "-o", "model", "--network", "correction", cwd=tmp_path)["programs"][0]
    assert abs(corrected["error"]) < abs(corrected["analytic_cpi"] / corrected["teacher_cpi"] - 1) / 2
