"""SimPoint 3.2's files, in and out."""

import gzip
import json
import random

import pytest
from exploring import Folder

PHASES = [0] * 50 + [1] * 30 + [2] * 15 + [0] * 5


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


def vectors():
    chance = random.Random(1)
    lines = ("T" + "".join(f":{10 * phase + b}:{chance.randint(950, 1050)} " for b in range(1, 11)) for phase in PHASES)
    return "\n".join(lines) + "\n"


def columns(path):
    return [line.split() for line in path.read_text().splitlines()]


def test_each_phase_gets_a_point_with_its_weight(folder):
    folder.write("a.bb", vectors())
    assert json.loads(folder.run("simpoint", "a.bb", "-o", "a", "--json").stdout)["points"] == 3
    weights = {cluster: float(weight) for weight, cluster in columns(folder.path / "a.weights")}
    found = {PHASES[int(interval)]: weights[cluster] for interval, cluster in columns(folder.path / "a.simpoints")}
    assert found == pytest.approx({0: 0.55, 1: 0.3, 2: 0.15})


def test_gzip_comments_and_other_line_ends_change_nothing(folder):
    folder.write("a.bb", vectors())
    (folder.path / "b").write_bytes(gzip.compress(("# a comment\n\n" + vectors()).replace("\n", "\r\n").encode()))
    assert folder.run("simpoint", "a.bb", "-o", "a").stdout == folder.run("simpoint", "b", "-o", "b").stdout


@pytest.mark.parametrize("intervals", [1, 2, 40])
def test_one_phase_gets_one_point(folder, intervals):
    folder.write("a.bb", "T:1:70 :2:30\n" * intervals)
    folder.run("simpoint", "a.bb", "-o", "a")
    assert columns(folder.path / "a.weights") == [["1", "0"]]


def test_written_vectors_give_the_same_points(folder):
    direct = folder.run("simpoint", "a.trace", "-o", "a", "--interval", "100", "--vectors").stdout
    assert len(columns(folder.path / "a.bb")) == 20
    assert folder.run("simpoint", "a.bb", "-o", "b").stdout == direct


@pytest.mark.parametrize(
    "content, message",
    [
        (b"T:1:5\nT:2:x\n", "a.bb:2: ':2:x' is not of the form"),
        (b"T:1:-5\n", "a.bb:1:"),
        (b"T:1:5\nT:1:0\n", "a.bb:2: the interval has no instructions"),
        (b"hello\n", "starts with 'T'"),
        (b"# nothing\n", "holds no interval"),
        (gzip.compress(vectors().encode(), mtime=0)[:-40], "cut short"),
    ],
    ids=range(6),
)
def test_bad_vectors_are_named_and_nothing_is_written(folder, content, message):
    (folder.path / "a.bb").write_bytes(content)
    assert message in folder.run("simpoint", "a.bb", "-o", "a", status=1).stderr
    assert not list(folder.path.glob("a.simpoints*"))
