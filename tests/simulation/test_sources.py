"""Whole recordings and traces that are long enough to sample, and the checkpoints that are drawn from them."""

import json
import os
import subprocess

import pytest
from exploring import Folder, write_trace
from harness import ROOT, compile_program, corecast, corecast_json

# So few samples are far cheaper than these workloads of just over 12 million instructions.
FEW = ("--samples", "3")
SPACE = "parameters:\n  core.rob: [32, 64]\nobjectives:\n  - maximize: ipc\n"


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sources")
    compile_program(ROOT / "tests" / "programs" / "live" / "phases.c", folder / "phases")
    corecast("record", "-o", "whole.rec", "--", "./phases", "22", "1", "0", cwd=folder, env={})
    return folder / "whole.rec"


@pytest.fixture
def folder(tmp_path, cached):
    return Folder(tmp_path)


def answer(folder, command, workload, *options, **variables):
    environment = {**os.environ, "XDG_CACHE_HOME": str(folder.path / "cache"), **variables}
    result = corecast(command, workload, "--json", *options, env=environment)
    last = json.loads(result.stdout.splitlines()[-1])
    return {key: value for key, value in last.items() if key != "seconds"}


def drawn_files(folder):
    return {path: path.stat().st_ino for path in (folder.path / "cache").rglob("checkpoints-*")}


def test_checkpoints_are_drawn_once_and_the_answer_never_depends_on_that(folder, recording):
    first = answer(folder, "live", recording, *FEW)
    assert first["sampling"] == "live" and first["samples"] == 3
    drawn = drawn_files(folder)
    (copy := folder.path / "copy").write_bytes(recording.read_bytes())
    assert answer(folder, "live", copy, *FEW) == first
    assert answer(folder, "live", recording, *FEW, "--seed", "2")["cpi"] != first["cpi"]
    assert drawn_files(folder) == drawn

    (entry,) = drawn
    sound = entry.read_bytes()
    for damaged in sound[:-1], sound[:70] + bytes([sound[70] ^ 1]) + sound[71:]:
        entry.write_bytes(damaged)
        assert answer(folder, "live", recording, *FEW) == first
        assert entry.read_bytes() == sound
    assert answer(folder, "live", recording, *FEW, XDG_CACHE_HOME=str(copy)) == first


def test_it_is_whole_unless_sampling_is_much_cheaper(folder, recording):
    window = ("--instructions", "12M")
    assert "estimated" not in answer(folder, "run", recording, *window, *FEW)
    assert answer(folder, "live", recording, *window, "--samples", "15")["status"] == "exact"
    assert not drawn_files(folder)


def test_a_window_has_checkpoints_of_its_own(folder, recording):
    window = ("--skip", "3M", "--warmup", "1M", "--instructions", "12M")
    estimate = answer(folder, "run", recording, *window, "--sampling", "live", "--error", "5%")
    assert estimate["instructions"] == 12_000_000 and 119 <= estimate["checkpoints"] <= 121
    assert estimate["cpi_low"] <= answer(folder, "run", recording, *window)["cpi"] <= estimate["cpi_high"]
    beyond = folder.run("live", recording, *FEW, "--skip", "1M", "--instructions", "1G")
    assert "of the 1,000,000,000 asked for were measured" in beyond.stderr
    assert len(drawn_files(folder)) == 2


def test_a_study_samples_by_default_but_goes_on_as_it_was_begun(folder, recording):
    def explore(study, *options):
        options = (*FEW, "--instructions", "12M", "--method", "grid", *options)
        folder.explore(SPACE, *options, workloads=[recording], study=study)
        return [row.get("samples") for row in folder.rows(study)]

    assert explore("sampled", "--budget", "1") == ["3"]
    assert explore("sampled") == ["3", "3"]
    assert explore("whole", "--budget", "1", "--sampling", "whole") == [None]
    assert explore("whole") == [None, None]


def test_thinning_a_whole_recording_gives_the_checkpoints_that_are_drawn_from_it(folder, recording):
    thinned = folder.path / "thinned.rec"
    folder.run("record", "-o", thinned, "--from", recording, "--seed", "1")
    assert answer(folder, "live", thinned, *FEW) == answer(folder, "live", recording, *FEW)
    assert corecast_json("info", thinned)["program"] == corecast_json("info", recording)["program"]
    for source, options, status, message in [
        (thinned, (), 1, "already thinned"),
        (recording, ("--whole",), 2, "already a whole recording"),
    ]:
        assert message in folder.run("record", "-o", "other.rec", "--from", source, *options, status=status).stderr
    assert "would replace an input" in folder.run("record", "-o", recording, "--from", recording, status=2).stderr


def test_a_long_trace_is_sampled_and_says_each_time_that_it_is_cut_short(folder):
    loop = write_trace(folder.path / "loop", instructions=600).read_bytes()
    million = subprocess.run(["zstd", "-1", "-c"], input=loop * 1700, capture_output=True, check=True).stdout
    (trace := folder.path / "long.zst").write_bytes(million * 12 + million[:20])
    first = answer(folder, "live", trace, *FEW)
    assert first["sampling"] == "live" and first["instructions"] == 12_240_000
    assert "cut short; using the 12,240,000" in first["warnings"][0]
    exact = answer(folder, "run", trace, "--warmup", "100k", "--instructions", "100k")
    assert first["cpi"] == pytest.approx(exact["cpi"], rel=0.02)
    drawn = drawn_files(folder)
    assert answer(folder, "live", trace, *FEW) == first and len(drawn) == 1 and drawn_files(folder) == drawn
