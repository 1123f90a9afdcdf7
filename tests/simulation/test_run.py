"""`corecast run`, from real programs through QEMU to the printed result."""

import json
import os
import pty
import subprocess

import pytest
from exploring import write_trace
from harness import COMPILERS, CORECAST, ROOT, compile_program, corecast, corecast_json

CHAIN = ROOT / "tests" / "programs" / "run" / "chain.c"


@pytest.fixture(scope="module")
def gzip_recording(tmp_path_factory):
    path = tmp_path_factory.mktemp("run") / "gzip.rec"
    corecast("record", "-o", path, "--", "gzip", "-c", ROOT / "docs/reference/parameters.md", text=False)
    return path


@pytest.mark.parametrize("isa", COMPILERS)
def test_a_chain_of_multiplies_takes_their_latency(isa, tmp_path):
    program = compile_program(CHAIN, tmp_path / "chain", isa)
    for latency in (3, 8):
        result = corecast("run", "--json", "--set", f"latency.mul={latency}", "--", program, "its own output")
        assert json.loads(result.stdout)["cycles"] == pytest.approx(100_000 * latency, abs=3000)
        assert "its own output" in result.stderr


def test_json_has_the_promised_keys(gzip_recording):
    result = corecast_json("run", gzip_recording)
    assert result["instructions"] == corecast_json("info", gzip_recording)["instructions"]
    assert result["cpi"] == pytest.approx(result["cycles"] / result["instructions"])
    assert result["ipc"] == pytest.approx(1 / result["cpi"])
    assert 0 < result["branch"]["mispredicts"] < result["branch"]["branches"]
    assert result["l2"]["accesses"] == result["l1i"]["misses"] + result["l1d"]["misses"] > result["l2"]["misses"] > 0


def test_the_summary_shows_the_same_figures(gzip_recording):
    result = corecast_json("run", gzip_recording, "--core", "haswell")
    summary = corecast("run", gzip_recording, "--core", "haswell").stdout
    assert f"{result['ipc']:.3f}" in summary and f"{result['cycles']:,}" in summary and "l3" in summary


def test_results_do_not_depend_on_the_host_s_vectors(gzip_recording):
    portable = corecast_json("run", gzip_recording, env={**os.environ, "CORECAST_VECTORS": "portable"})
    assert portable == corecast_json("run", gzip_recording, "--threads", "1")


def test_smaller_designs_are_slower(gzip_recording):
    default = corecast_json("run", gzip_recording)["cycles"]
    for setting in ("core.rob=16", "core.width=1", "l1d.size=2k", "core.kind=in-order", "branch.predictor=bimodal"):
        assert corecast_json("run", gzip_recording, "--set", setting)["cycles"] > default, setting


def test_a_window_measures_exactly_its_instructions(gzip_recording):
    cold = corecast_json("run", gzip_recording, "--skip", "300k", "--instructions", "50001")
    warm = corecast_json("run", gzip_recording, "--skip", "100k", "--warmup", "200k", "--instructions", "50001")
    assert cold["instructions"] == warm["instructions"] == 50001
    assert cold["loads"] == warm["loads"] and cold["l1d"]["misses"] > warm["l1d"]["misses"]


def test_a_window_past_the_end_is_said(tmp_path):
    trace = write_trace(tmp_path / "t", 2000)
    result = corecast("run", trace, "--json", "--instructions", "1M")
    assert json.loads(result.stdout)["instructions"] == 2000 and "only 2,000 of the 1,000,000" in result.stderr
    assert "nothing is left to measure" in corecast("run", trace, "--skip", "2000", status=1).stderr


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ([], "no workload"),
        (["x.rec", "--set", "core.robs=1"], "did you mean 'core.rob'"),
        (["x.rec", "--set", "core.rob"], "KEY=VALUE"),
        (["x.rec", "--set", "l1d.line=48"], "power of two"),
        (["x.rec", "--skip", "many"], "--skip"),
        (["x.rec", "--warmpu", "1"], "did you mean --warmup"),
    ],
)
def test_wrong_usage(arguments, cause):
    result = corecast("run", *arguments, status=2)
    assert cause in result.stderr and not result.stdout


def test_unknown_instructions_are_counted_and_warned_of_however_they_are_simulated(tmp_path, cached):
    source = tmp_path / "sve.c"
    source.write_text('int main(void) { for (int i = 0; i < 1000000; i++) __asm__ volatile(".inst 0x04200000"); }')
    program = compile_program(source, tmp_path / "sve", "aarch64")
    corecast("record", "--cpu", "max", "-o", "whole.rec", program, cwd=tmp_path)
    corecast("record", "--cpu", "max", "--whole-up-to=1", "-o", "thin.rec", program, cwd=tmp_path)
    corecast("record", "-o", "other.rec", "true", cwd=tmp_path)
    for words in [
        ["run", "whole.rec"],
        ["run", "other.rec", "whole.rec", "--set=cores=2"],
        ["run", "whole.rec", "--sampling=smarts", "--error=20%"],
        ["run", "thin.rec"],
        ["live", "thin.rec"],
    ]:
        result = corecast(*words, "--json", cwd=tmp_path)
        answer = json.loads(result.stdout.splitlines()[-1])
        assert words[0] == "live" or answer["unknown_instructions"] == pytest.approx(1e6, rel=0.02)
        for told in result.stderr, " ".join(answer["warnings"]):
            assert ".rec: the decoder does not know about 33%" in told, words
    (tmp_path / "space.yaml").write_text("parameters: {core.rob: [32, 64]}")
    explore = ["explore", "space.yaml", "--workload=thin.rec", "--study=s.study"]
    for words in explore, explore, ["export", "s.study"]:
        assert "does not know about 33%" in corecast(*words, cwd=tmp_path).stderr, words


def test_long_work_shows_progress_on_a_terminal(tmp_path):
    endless = tmp_path / "long.trace.zst"
    piece = subprocess.run(["zstd", "-c", write_trace(tmp_path / "t", 60000)], capture_output=True, check=True).stdout
    endless.write_bytes(piece * 2000)
    ours, theirs = pty.openpty()
    with subprocess.Popen([CORECAST, "run", endless], stderr=theirs, stdout=subprocess.DEVNULL) as process:
        os.close(theirs)
        shown = os.read(ours, 1000)
        process.kill()
    os.close(ours)
    assert b"Simulating [" in shown
