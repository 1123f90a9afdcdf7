"""A kill or a full disk leaves the old file or the new one, and never a part of either."""

import subprocess

import pytest
from exploring import Folder, write_trace
from harness import CORECAST, RECORDINGS_REPEAT, ROOT

from bench.app.killing import OLD, kill_learner, kill_study, kill_writer

TABLE = "a,b,y\n" + "".join(f"{a},{b},{1 + a * b}\n" for a in range(6) for b in range(6))
SPACE = "parameters: {core.rob: {from: 8, to: 64, step: 8}, core.iq: [4, 8, 16]}"
WRITERS = {
    "record": "record -o out -- true".split(),
    "fit": "fit t.csv --target=y --model=trees --threads=1 -o out".split(),
    "pipeview": "run a.trace --pipeview=out".split(),
}


@pytest.fixture
def folder(tmp_path):
    folder = Folder(tmp_path)
    folder.write("t.csv", TABLE)
    folder.write("space.yaml", SPACE)
    return folder


def on_small_disk(folder, kibibytes, script, *words):
    """Runs the script in the folder, with a disk at `small` that only it sees."""
    (folder.path / "small").mkdir()
    mount = ["unshare", "-rm", "sh", "-c", f'mount -t tmpfs -o size={kibibytes}k none small && exec "$@"', "sh"]
    if subprocess.run([*mount, "true"], cwd=folder.path, capture_output=True).returncode:
        pytest.skip("this kernel lets no user mount a tmpfs")
    command = [*mount, "sh", "-c", script, "sh", CORECAST, *words]
    return subprocess.run(command, cwd=folder.path, capture_output=True, text=True)


@pytest.mark.parametrize("name", WRITERS)
def test_a_killed_writer(folder, name):
    if name == "record" and not RECORDINGS_REPEAT:
        pytest.skip("it is compared with another recording, and address randomisation cannot be turned off here")
    kill_writer(folder.path, WRITERS[name], kills=4)


def test_a_killed_training(folder):
    write_trace(folder.path / "long.trace", instructions=17000)
    kill_learner(folder.path, "learn long.trace --examples=2000 --threads=1 -o out".split(), kills=2)


def test_a_study_killed_at_any_moment(folder):
    kill_study(folder.path, ["explore", "space.yaml", "--workload=a.trace"], kills=6)


@pytest.mark.parametrize("name", WRITERS)
def test_a_writer_on_a_full_disk(folder, name):
    (folder.path / "out").write_bytes(OLD)
    words = [word.replace("out", "small/out") for word in WRITERS[name]]
    result = on_small_disk(folder, 4, 'cp out small; "$@" >/dev/null; echo $? small/* $(cat small/out)', *words)
    assert result.stdout == f"1 small/out {OLD.decode()}\n"
    assert "small/out: cannot write: No space left on device" in result.stderr


@pytest.mark.parametrize("kibibytes", [4, 40, 80])
def test_a_study_on_a_full_disk_resumes_on_another(folder, kibibytes):
    words = "explore space.yaml --workload=a.trace --study=small/s.study".split()
    result = on_small_disk(folder, kibibytes, '"$@" >/dev/null; echo $?; cp small/* .', *words)
    assert result.stdout == "1\n" and "small/s.study: " in result.stderr and "disk is full" in result.stderr
    folder.explore(SPACE)
    folder.explore(SPACE, study="whole.study")
    assert folder.export() == folder.export("whole.study")


def test_output_that_cannot_be_written_is_a_failure():
    with open("/dev/full", "w") as full:
        command = [CORECAST, "export", ROOT / "tests/data/study-v1.study"]
        result = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert result.returncode == 1 and "No space left on device" in result.stderr
