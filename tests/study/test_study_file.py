"""A study's file: damage is noticed, readers hold up no writer, and it can be read wherever it lies."""

import os
import shutil
import sqlite3
import subprocess
from contextlib import closing

import pytest
from exploring import Folder
from harness import CORECAST, ROOT

DATA = ROOT / "tests/data"
TABLE = "a,b,y\n" + "".join(f"{a},{b},{1 + a / 7 + b / 11}\n" for a in range(100) for b in range(50))
SPACE = "parameters: [a, b]\nevaluator: {table: t.csv}\nobjectives: [minimize: y]"


@pytest.fixture
def folder(tmp_path):
    folder = Folder(tmp_path)
    folder.write("t.csv", TABLE)
    return folder


def explore(folder, budget, status=0):
    return folder.explore(SPACE, "--method=grid", f"--budget={budget}", workloads=[], status=status)


def try_export(path, *wrapper):
    return subprocess.run([*wrapper, CORECAST, "export", path], capture_output=True, text=True, errors="replace")


@pytest.mark.parametrize("version", [1, 2])
def test_a_study_of_each_version_opens(folder, version):
    result = try_export(shutil.copy(DATA / f"study-v{version}.study", folder.path))
    assert (result.stdout, result.stderr) == ((DATA / f"study-v{version}.csv").read_text(), "")


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("cut", [1, 300, 4095, 4096, 5000])
def test_a_study_cut_short_is_refused(folder, version, cut):
    (folder.path / "s.study").write_bytes((DATA / f"study-v{version}.study").read_bytes()[:-cut])
    assert "the study is damaged" in folder.run("export", "s.study", status=1).stderr


@pytest.mark.parametrize("damage", [lambda whole: whole[:-1], lambda whole: whole.replace(b'"b":7', b'"b":8')])
def test_every_command_refuses_a_damaged_study_and_leaves_it_alone(folder, damage):
    explore(folder, 8)
    path = folder.path / "s.study"
    path.write_bytes(damaged := damage(path.read_bytes()))
    for command in (
        "export s.study",
        "ask s.study best",
        "report s.study -o s.html",
        "serve s.study",
        "explore space.yaml --study s.study",
        "import space.yaml t.csv --study s.study",
    ):
        result = folder.run(*command.split(), status=1)
        assert "s.study: the study is damaged" in result.stderr and not result.stdout
    assert path.read_bytes() == damaged


def test_a_changed_byte_is_refused_unless_it_changes_nothing(folder):
    whole = (DATA / "study-v2.study").read_bytes()
    used = [at for at, byte in enumerate(whole) if byte]
    refused = 0
    for at in used[:: len(used) // 100]:
        (folder.path / "s.study").write_bytes(whole[:at] + bytes([whole[at] ^ 4]) + whole[at + 1 :])
        result = try_export(folder.path / "s.study")
        assert (result.returncode, result.stdout) in [(1, ""), (0, (DATA / "study-v2.csv").read_text())], at
        refused += result.returncode
    assert refused > 50


def test_an_edit_through_sqlite_is_allowed_and_told(folder):
    explore(folder, 8)
    with closing(sqlite3.connect(folder.path / "s.study")) as database, database:
        database.execute("DELETE FROM results WHERE position = 3")
    assert "another program has edited" in explore(folder, 8).stderr
    assert folder.run("export", "s.study").stderr == "" and len(folder.rows()) == 8


def test_a_study_of_the_first_release_resumes_and_gains_a_checksum(folder):
    path = folder.path / "s.study"
    shutil.copy(DATA / "table-v1.study", path)
    before = folder.rows()
    assert "Resumed    6 " in explore(folder, 9).stdout and folder.rows()[:6] == before
    path.write_bytes(path.read_bytes().replace(b"grid", b"grit"))
    assert "checksum is wrong" in folder.run("export", "s.study", status=1).stderr


def test_a_slow_export_does_not_hold_up_a_writer(folder):
    explore(folder, 4900)
    with subprocess.Popen([CORECAST, "export", "s.study"], cwd=folder.path, stdout=subprocess.PIPE) as export:
        export.stdout.readline()
        explore(folder, 5000)
        assert export.poll() is None
        assert export.stdout.read().count(b"\n") == 4900
    assert len(folder.rows()) == 5000


def leave_log(database):
    """As the first release left a study when it was killed."""
    database.execute("PRAGMA journal_mode = WAL")
    database.execute("DELETE FROM results WHERE position > 1")
    return 2


def leave_log_mode(database):
    leave_log(database)
    database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    return 2


def leave_journal(database):
    """As a kill in the middle of a commit leaves it."""
    database.executescript("PRAGMA cache_size = 1; BEGIN; UPDATE results SET metrics = zeroblob(99999)")
    return 6


@pytest.mark.parametrize("leave", [leave_log, leave_log_mode, leave_journal])
def test_a_killed_study_is_read_in_a_read_only_folder_and_resumes_elsewhere(folder, leave):
    wrapper = ["unshare", "--user"] if os.geteuid() == 0 else []
    if subprocess.run([*wrapper, "true"]).returncode:
        pytest.skip("root can write anywhere")
    archive = folder.path / "archive"
    archive.mkdir()
    shutil.copy(DATA / "table-v1.study", folder.path / "k")
    with closing(sqlite3.connect(folder.path / "k", isolation_level=None)) as live:
        rows = leave(live)
        for suffix in "", "-wal", "-journal":
            if (path := folder.path / f"k{suffix}").exists() and path.stat().st_size:
                shutil.copy(path, folder.path / f"s.study{suffix}")
                shutil.copy(path, archive / f"s.study{suffix}").chmod(0o444)
    archive.chmod(0o555)
    result = try_export(archive / "s.study", *wrapper)
    archive.chmod(0o755)
    assert (result.stderr, result.stdout.count("\n")) == ("", rows + 1)
    assert f"Resumed    {rows} " in explore(folder, 9).stdout and folder.export().startswith(result.stdout)
    assert (folder.path / "s.study").read_bytes()[18:20] == b"\1\1", "a rollback journal"
