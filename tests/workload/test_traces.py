"""ChampSim traces as people bring them."""

import functools
import random
import struct
import subprocess

import pytest
from harness import CORECAST, corecast, corecast_json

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
