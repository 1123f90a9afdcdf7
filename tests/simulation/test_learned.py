"""`corecast learn` and `assess`, and --engine learned."""

import ctypes
import functools
import json
import os
import re
import shutil

import pytest
from exploring import Folder, write_trace
from harness import ROOT, accuracy_only, compile_program, corecast, corecast_json

DATA = ROOT / "tests" / "data"
LEARNED = ("--engine", "learned")
QUICK = ("--examples", "20k", "--width", "16", "--keep", "5k")


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    """Of a program that the built-in model never saw."""
    path = tmp_path_factory.mktemp("learned") / "od.rec"
    corecast("record", "-o", path, "--", "od", "-v", ROOT / "LICENSE", ROOT / "LICENSE")
    return path


@pytest.fixture(scope="module")
def traces(tmp_path_factory):
    folder = tmp_path_factory.mktemp("traces")
    return [write_trace(folder / f"t{seed}.trace", 12_000, 1 << (14 + seed % 3 * 3), seed) for seed in range(4)]


@functools.cache
def run_once(*words):
    return corecast("run", *words, "--json")


def test_the_built_in_model_follows_the_analytic_engine(recording):
    result = run_once(recording, *LEARNED)
    learned, analytic = json.loads(result.stdout), corecast_json("run", recording)
    assert learned["cycles"] != analytic["cycles"] and learned["cpi"] == pytest.approx(analytic["cpi"], rel=0.1)
    assert [learned[key] for key in ("instructions", "branch", "l2")] == [
        analytic[key] for key in ("instructions", "branch", "l2")
    ]
    assert 0 < learned["engine"]["validation_error"] < 0.1 and "engine" not in analytic
    assert "learned model's estimate" in result.stderr and "warning" not in result.stderr


def test_cycles_do_not_depend_on_threads_or_vectors(recording):
    def cycles(*options, **environment):
        words = [recording, "--instructions", "40k", "--subtrace", "1000", *LEARNED, *options]
        return corecast_json("run", *words, env={**os.environ, **environment})["cycles"]

    wanted = cycles("--threads", "1")
    assert cycles("--threads", "3") == cycles(CORECAST_VECTORS="portable") == wanted
    assert cycles("--back-end", "float") == pytest.approx(wanted, rel=0.01)
    assert cycles("--subtrace", "1M") == pytest.approx(wanted, rel=0.01)


def predictor_speedups(*words):
    """Of a bimodal predictor and a perfect one, over the default."""
    changes = [(), ("--set", "branch.predictor=bimodal"), ("--set", "branch.predictor=perfect")]
    runs = [run_once(*words, *change) for change in changes]
    assert not any("warning" in run.stderr for run in runs)
    usual, *others = (json.loads(run.stdout)["cpi"] for run in runs)
    return [usual / other for other in others]


def test_another_predictor_needs_no_retraining(tmp_path):
    corecast(
        "record",
        "-o",
        tmp_path / "gzip.rec",
        "--",
        "gzip",
        *[shutil.copy(ROOT / "LICENSE", tmp_path / name) for name in "abcdef"],
    )
    words = [tmp_path / "gzip.rec", "--warmup", "500k", "--instructions", "300k"]
    worse, better = predictor_speedups(*words, *LEARNED)
    assert [worse, better] == pytest.approx(predictor_speedups(*words), abs=0.015) and worse < 0.9 and better > 1.3


@accuracy_only
def test_a_perfect_predictor_is_a_gain_in_cold_code_too(recording):
    """Nearly all of this program's gain is in its start-up, where the model finds only part of it. That is a bias:
    over the first 500,000 instructions of 16 programs, the speed-up is too low by 0.005 to 0.067."""
    (worse, better), analytic = predictor_speedups(recording, *LEARNED), predictor_speedups(recording)
    assert worse == pytest.approx(analytic[0], abs=0.015) and worse < 0.9
    assert max(1, analytic[1] - 0.04) < better < analytic[1] + 0.015


def test_another_core_warns(recording):
    changes = ("--set", "core.rob=8", "--set", "l2.latency=99", "--instructions", "5k")
    warning = corecast("run", recording, *LEARNED, *changes).stderr
    assert "trained for another core" in warning and "core.rob is 8, not" in warning and "l2.latency is 99" in warning


def test_live_samples_with_it(tmp_path, cached):
    program = compile_program(ROOT / "tests" / "programs" / "live" / "phases.c", tmp_path / "phases")
    corecast("record", "--whole-up-to", "1", "-o", tmp_path / "a.rec", "--", program, "20", "1", "0")
    words = ["live", tmp_path / "a.rec", "--json", "--samples", "4"]
    engines = (LEARNED, (), (*LEARNED, "--model", DATA / "version-2-network.model"))
    learned, analytic, other = (json.loads(corecast(*words, *more).stdout.splitlines()[-1]) for more in engines)
    assert learned["done"] and learned["samples"] == analytic["samples"] > 0
    assert learned["cpi"] == pytest.approx(analytic["cpi"], rel=0.15)
    assert other["cpi"] != pytest.approx(analytic["cpi"], rel=0.05)  # it learnt another core, from one short lesson


def test_a_study_keeps_to_its_engine(tmp_path):
    folder = Folder(tmp_path)
    space = "parameters:\n  l1d.size: [8KiB, 64KiB]\nobjectives:\n  - maximize: ipc\n"
    folder.explore(space, *LEARNED)
    for row in folder.rows():
        alone = corecast_json("run", tmp_path / "a.trace", *LEARNED, "--set", f"l1d.size={row['l1d.size']}")
        assert int(row["cycles"]) == alone["cycles"]
    assert "the learned engine's model" in folder.explore(space, status=1).stderr
    refusal = folder.explore(space, *LEARNED, "--method", "critical-walk", study="other.study", status=2)
    assert "needs the critical path" in refusal.stderr


def test_learning_holds_a_program_out_and_improves(traces, tmp_path):
    result = corecast_json("learn", *traces, "-o", tmp_path / "m", "--examples", "500k", "--width", "32")
    assert [program["program"] for program in result["programs"]] == ["t3"]
    assert result["validation_error"] < 0.05
    assert result["losses"][-1]["validation_loss"] < result["losses"][0]["validation_loss"] / 2
    run = corecast_json("run", traces[3], *LEARNED, "--model", tmp_path / "m")
    assert run["cpi"] == pytest.approx(result["programs"][0]["cpi"])
    assert result["programs"][0]["teacher_cpi"] == pytest.approx(corecast_json("run", traces[3])["cpi"], rel=0.01)


def test_resuming_gives_the_same_model_at_any_thread_count(traces, tmp_path):
    whole = corecast_json("learn", *traces, "-o", tmp_path / "whole", *QUICK, "--threads", "1")
    stopped = corecast_json("learn", *traces, "-o", tmp_path / "parts", *QUICK, "--stop-after", "7k")
    assert not stopped["finished"] and 7000 <= stopped["examples"] < 9000
    assert "not finished" in corecast("run", traces[0], *LEARNED, "--model", tmp_path / "parts").stderr
    resumed = corecast_json("learn", *traces, "-o", tmp_path / "parts", "--resume", "--keep", "5k", "--threads", "3")
    assert [resumed[key] for key in ("examples", "programs")] == [whole[key] for key in ("examples", "programs")]
    other = corecast("learn", *traces, "-o", tmp_path / "parts", "--resume", "--set", "core.alus=1", status=1)
    assert "a model is of one core, but here core.alus is 1" in other.stderr


def forget_validation(path):
    """Leaves a finished model as a kill between its last checkpoint and the end of its validation would."""
    zstd, buffer = ctypes.CDLL("libzstd.so.1"), ctypes.create_string_buffer(1 << 16)
    line, frames = path.read_bytes().split(b"\n", 1)
    size, room = zstd.ZSTD_findFrameCompressedSize(frames, ctypes.c_size_t(len(frames))), ctypes.c_size_t(len(buffer))
    length = zstd.ZSTD_decompress(buffer, room, frames, ctypes.c_size_t(size))
    header = json.dumps({**json.loads(buffer[:length]), "validation_error": None}).encode()
    length = zstd.ZSTD_compress(buffer, room, header, ctypes.c_size_t(len(header)), 1)
    path.write_bytes(line + b"\n" + buffer[:length] + frames[size:])


def test_the_same_command_resumes_to_the_same_end(traces, tmp_path):
    def learn(name, *options):
        result = corecast_json("learn", *traces[:2], "-o", tmp_path / name, *QUICK, "--network=compact", *options)
        return result["examples"], result["validation_error"]

    whole = learn("whole")
    learn("parts", "--stop-after=7k")
    words = ["learn", *traces[:2], "-o", tmp_path / "parts", "--resume"]
    assert "has seen 7,680 already" in corecast(*words, "--examples=5k", status=2).stderr
    assert "keeps the model's network" in corecast(*words, "--width=32", status=2).stderr
    assert learn("parts", "--resume") == whole and whole[0] == 20160
    forget_validation(tmp_path / "parts")
    assert learn("parts", "--resume") == whole
    further = learn("whole", "--resume")
    learn("parts", "--resume", "--stop-after=30k")
    assert learn("parts", "--resume") == further and further[0] == 2 * whole[0]


def test_rob_sizes_are_learnt_together(traces, tmp_path):
    result = corecast_json("learn", *traces[:2], "-o", tmp_path / "m", *QUICK, "--robs", "16,64")
    assert [(program["program"], program["rob"]) for program in result["programs"]] == [("t1", 16), ("t1", 64)]
    run = ["run", traces[0], *LEARNED, "--model", tmp_path / "m", "--set"]
    assert "warning" not in corecast(*run, "core.rob=32").stderr
    assert "core.rob is 96, not 16 to 64" in corecast(*run, "core.rob=96").stderr
    assert "core.int_regs is 40" in corecast(*run, "core.rob=32", "--set", "core.int_regs=40").stderr


def test_variants_teach_but_do_not_judge(traces, tmp_path):
    words = ["learn", *traces[:2], "-o", tmp_path / "m", "--examples", "2k", "--width", "16"]
    plain, varied = (corecast(*words, "--json", *more) for more in ((), ("--also", "l1d.size=4KiB")))
    kept = [int(re.search(r"from ([\d,]+) µops", run.stderr)[1].replace(",", "")) for run in (plain, varied)]
    assert kept[1] > 2 * kept[0]  # with the smaller cache there are more misses, which are drawn more often
    judged = [[program["teacher_cpi"] for program in json.loads(run.stdout)["programs"]] for run in (plain, varied)]
    assert judged[0] == judged[1]
    assert "of one core, but here core.alus is 1" in corecast(*words, "--also", "core.alus=1", status=1).stderr


@pytest.mark.parametrize("network", ["fc2", "c3", "rb7", "lstm2", "tx6"])
def test_the_papers_networks_learn(network, traces, tmp_path):
    sizes = ("--width", "16", "--slots", "16", "--depth", "2", "--examples", "10k", "--instructions", "1000")
    result = corecast_json("learn", *traces[:2], "-o", tmp_path / "m", "--network", network, *sizes)
    first, *_, last = result["losses"]
    assert last["loss"] < 0.9 * first["loss"] and last["validation_loss"] < 0.9 * first["validation_loss"]
    run = corecast_json("run", traces[1], "--instructions", "1000", *LEARNED, "--model", tmp_path / "m")
    assert run["engine"]["network"] == network and run["cpi"] == pytest.approx(result["programs"][0]["cpi"])


def test_assessing_shows_phases_features_and_when_training_pays(traces):
    words = [traces[2], "--instructions", "200", "--features", "--teacher-rate", "10"]
    result = corecast_json("assess", *words, "--subtrace", "50", "--over-time", "2")
    program = result["programs"][0]
    assert sum(span["instructions"] for span in program["over_time"]) == program["instructions"] == 200
    assert [span["position"] for span in program["over_time"]] == [0, 100]
    weights = {name: values["execution"] for name, values in result["features"].items()}
    assert max(weights, key=weights.get) in ("data level", "operation") and weights["ROB size"] == 0
    assert result["break_even_instructions"] == pytest.approx(10 * result["training_seconds"], rel=0.1)
    assert "data level" in corecast("assess", *words).stdout


def test_a_correction_of_the_analytic_engine_to_itself_changes_little(traces, recording, tmp_path):
    corecast("learn", *traces, "-o", tmp_path / "m", "--network", "correction")
    corrected = corecast_json("run", recording, *LEARNED, "--model", tmp_path / "m")
    assert corrected["cycles"] == pytest.approx(corecast_json("run", recording)["cycles"], rel=0.01)


def test_files_of_version_2_still_open():
    result = corecast_json("assess", DATA / "version-2.lesson", "--model", DATA / "version-2-network.model")
    assert (result["network"], result["teacher"]) == ("compact", "gem5")
    program = result["programs"][0]
    assert program["instructions"] == 12_000
    assert [program["teacher_cpi"], program["cpi"]] == pytest.approx([5.255, 4.53], rel=0.01)


def test_a_correction_of_version_2_still_opens():
    result = corecast_json("assess", DATA / "version-2.lesson", "--model", DATA / "version-2-correction.model")
    assert (result["network"], result["teacher"]) == ("correction", "gem5")
    program = result["programs"][0]
    assert program["cpi"] / program["analytic_cpi"] == pytest.approx(5.2 / 6.704, rel=0.01)


def test_a_network_of_version_2_trains_on(tmp_path):
    lesson, model = DATA / "version-2.lesson", shutil.copy(DATA / "version-2-network.model", tmp_path / "m")
    before = corecast_json("assess", lesson, "--model", model)
    corecast("learn", lesson, "-o", model, "--resume", "--examples", "20k")
    after = corecast_json("assess", lesson, "--model", model)
    assert after["multiplications"] == before["multiplications"] and after["examples"] > before["examples"]
    assert after["error"] < before["error"]


@pytest.mark.parametrize("name", ["version-2.lesson", "version-2-network.model"])
def test_damaged_files_and_other_versions_are_refused(name, traces, tmp_path):
    whole = (DATA / name).read_bytes()
    middle = len(whole) - 100
    flipped = whole[:middle] + bytes([whole[middle] ^ 4]) + whole[middle + 1 :]
    earlier, later = (whole.replace(b" 2\n", version, 1) for version in (b" 1\n", b" 9\n"))
    messages = {earlier: "version is 1, which only builds before the first release", later: "version is 9"}
    words = (
        ["assess", tmp_path / name] if "lesson" in name else ["run", traces[0], *LEARNED, "--model", tmp_path / name]
    )
    for content in (whole[:-1], whole[:40], whole + b"\n", flipped, earlier, later):
        (tmp_path / name).write_bytes(content)
        assert messages.get(content, "damaged or cut short") in corecast(*words, status=1).stderr


@pytest.mark.parametrize(
    "words, status, message",
    [
        ("run a --model m", 2, "need --engine learned"),
        ("run a --engine neural", 2, "none of analytic, learned"),
        ("run a --engine learned --back-end tpu", 2, "none of int16, float, opencl"),
        ("run a --engine learned --model a", 1, "a: it is not a corecast model"),
        ("run a --engine learned --critical-path", 2, "has no critical path"),
        ("run a a --engine learned --set cores=2", 1, "one thread on one core"),
        ("learn a -o a", 2, "would replace the ChampSim trace"),
        ("learn a -o nowhere/m", 1, "nowhere/m"),
        ("learn a -o m", 1, "too short to hold any of it out"),
        ("learn a -o m --validate a", 2, "is trained on too"),
        ("learn a -o m --network c4", 2, "none of compact"),
        ("learn a -o m --width 20", 2, "multiple of 16"),
        ("learn a -o m --network rb7 --slots 64", 2, "multiple of 128"),
        ("learn a -o m --network tx6 --width 4096 --depth 10", 2, "too large"),
        ("learn a -o m --resume", 1, "m: No such file"),
    ],
)
def test_wrong_use_is_explained(words, status, message, traces, tmp_path):
    shutil.copy(traces[0], tmp_path / "a")
    assert message in corecast(*words.split(), status=status, cwd=tmp_path).stderr
    assert os.listdir(tmp_path) == ["a"]
