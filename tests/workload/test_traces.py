"""ChampSim traces as people bring them."""

import functools
import random
import struct
import subprocess

import pytest
from exploring import write_trace
from harness import CORECAST, ROOT, corecast, corecast_json

RECORDS = 20000
COMPRESSORS = ["gzip", "xz", "bzip2", "zstd"]


@functools.cache
def trace(layout="<QBB2B4B2Q4Q"):
    generator = random.Random(1)
    blank = list(struct.unpack(layout, bytes(struct.calcsize(layout))))
    rows = ([0x400000 + 4 * i, 0, 0, 3, *blank[4:-1], generator.getrandbits(64)] for i in range(RECORDS))
    return b"".join(struct.pack(layout, *row) for row in rows)


def compress(data, compressor):
    return subprocess.run([compressor, "-1", "-c"], input=data, capture_output=True, check=True).stdout


@pytest.fixture
def saved(tmp_path):
    def save(data):
        (tmp_path / "any.name").write_bytes(data)
        return tmp_path / "any.name"

    return save


@pytest.mark.parametrize("layout, name", [("<QBB2B4B2Q4Q", "champsim"), ("<QBB4B4B6x4Q4Q8x", "champsim-cloudsuite")])
def test_layouts_are_told_apart(saved, layout, name):
    info = corecast_json("info", saved(trace(layout)))
    assert (info["format"], info["instructions"], info["threads"]) == (name, RECORDS, 1)


@pytest.mark.parametrize("compressor", COMPRESSORS)
def test_streams_may_follow_each_other(saved, compressor):
    data = trace()
    result = corecast("info", saved(compress(data[:1000], compressor) + compress(data[1000:], compressor)))
    assert "20,000" in result.stdout and result.stderr == ""


@pytest.mark.parametrize("compressor", [None, *COMPRESSORS])
def test_a_trace_cut_short_is_used_with_a_warning(saved, compressor):
    data = compress(trace(), compressor) if compressor else trace()
    path = saved(data[: len(data) * 3 // 4 + 1])
    assert RECORDS // 4 < corecast_json("info", path)["instructions"] < RECORDS
    assert "cut short" in corecast("info", path).stderr


@pytest.mark.parametrize("compressor", COMPRESSORS)
def test_damage_is_refused(saved, compressor):
    data = bytearray(compress(trace(), compressor))
    data[len(data) * 3 // 4] ^= 0x55
    assert "damaged" in corecast("info", saved(data), status=1).stderr


def test_a_bad_record_is_named(saved):
    assert "record 20001" in corecast("info", saved(trace() + bytes(640)), status=1).stderr


def test_other_files_are_refused(saved, tmp_path):
    others = [
        (trace("<QBB2B4B2Q4Q8x"), "neither a recording nor"),
        (b"some words\n" * 1000, "neither a recording nor"),
        (bytes(6400), "neither a recording nor"),
        (struct.pack("<Q", 1) * 800, "neither a recording nor"),
        (random.Random(1).randbytes(6400), "neither a recording nor"),
        (CORECAST.read_bytes()[:6400], "this is a program"),
        (b"\x89ccrec\r\n" + bytes(100), "recording"),
        (b"", "empty"),
    ]
    for data, message in others:
        for content in (data, compress(data, "xz")):
            assert message in corecast("info", saved(content), status=1).stderr
    assert "regular file" in corecast("info", tmp_path, status=1).stderr
    assert "No such file" in corecast("info", tmp_path / "missing", status=1).stderr


def test_the_fingerprint_follows_the_content(saved):
    data = trace()
    prints = [corecast_json("info", saved(each))["fingerprint"] for each in (data, data, data[:-1] + b"!")]
    assert prints[0] == prints[1] != prints[2]


@pytest.mark.parametrize("compressor", [None, *COMPRESSORS])
def test_a_trace_is_given_checkpoints_unless_it_is_cut_short(saved, tmp_path, compressor):
    plain = write_trace(tmp_path / "plain", RECORDS).read_bytes()
    data = compress(plain, compressor) if compressor else plain
    output = tmp_path / "trace.rec"
    corecast("record", "-o", output, "--from", saved(data))
    info = corecast_json("info", output)
    assert (info["format"], info["instructions"], info["checkpoints"]) == ("recording", RECORDS, 1)
    assert "cut short after" in corecast("record", "-o", output, "--from", saved(data[:-5]), status=1).stderr
    assert corecast_json("info", output) == info


def test_a_recording_of_a_trace_runs_like_the_trace(tmp_path):
    path, output = write_trace(tmp_path / "plain", RECORDS), tmp_path / "trace.rec"
    exact = corecast_json("run", path)
    for options, checkpoints in ((), 1), (("--whole",), 0), (("--whole-up-to", RECORDS), 0):
        corecast("record", "-o", output, "--from", path, *options)
        assert corecast_json("info", output)["checkpoints"] == checkpoints
        assert corecast_json("run", output)["cycles"] == pytest.approx(exact["cycles"], rel=0.005)


def test_what_cannot_be_recorded_from_is_refused(saved, tmp_path):
    path, output = saved(trace() + bytes(640)), tmp_path / "trace.rec"
    for arguments, status, message in [
        (("-o", output, "--from", path), 1, "record 20001"),
        (("-o", path, "--from", path), 2, "would replace the ChampSim trace"),
        (("-o", output, "--from", path, "--", "true"), 2, "not both"),
        (("-o", output, "--from", path, "--cpu", "max"), 2, "for a program"),
        (("-o", output, "--from", path, "--checkpoints", "1"), 2, "from 2 to"),
        (("-o", output, "--from", CORECAST), 1, "this is a program"),
    ]:
        assert message in corecast("record", *arguments, status=status).stderr
    assert list(tmp_path.iterdir()) == [path]


def test_a_stored_recording_of_a_trace_still_gives_its_uops():
    """It was recorded from write_trace(path, 500), in which every third instruction loads."""
    answer = corecast_json("run", ROOT / "tests" / "data" / "version-3-trace.rec")
    assert (answer["instructions"], answer["loads"], answer["stores"]) == (500, 167, 0)
