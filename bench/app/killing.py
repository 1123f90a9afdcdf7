"""Kills commands at random moments, and checks what they leave. A failed check is an AssertionError."""

import os
import random
import signal
import subprocess
import time
from pathlib import Path

from bench.support.measuring import CORECAST, Words

OLD = b"an earlier result"
ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"


def finish(folder: Path, words: Words) -> float:
    """Gives the seconds that it took."""
    start = time.perf_counter()
    subprocess.run([CORECAST, *words], cwd=folder, capture_output=True, check=True)
    return time.perf_counter() - start


def kill_after(folder: Path, words: Words, seconds: float) -> bool:
    """Gives whether it was still running."""
    quiet = subprocess.DEVNULL
    with subprocess.Popen(
        [CORECAST, *words], cwd=folder, stdout=quiet, stderr=quiet, start_new_session=True
    ) as process:
        time.sleep(seconds)
        os.killpg(process.pid, signal.SIGKILL)
        assert process.wait() in (0, -signal.SIGKILL)
    return process.returncode != 0


def kill_writer(folder: Path, words: Words, kills: int) -> None:
    """For a command that always writes the same file `out`."""
    chance = random.Random(1)
    before = set(folder.iterdir())
    seconds = finish(folder, words)
    whole = (folder / "out").read_bytes()
    while kills:
        (folder / "out").write_bytes(OLD)
        is_killed = kill_after(folder, words, chance.uniform(0, seconds))
        assert (folder / "out").read_bytes() in ((OLD, whole) if is_killed else (whole,))
        (folder / "out").unlink()
        # The file has another name for an instant, once it is whole.
        for stray in set(folder.iterdir()) - before:
            assert stray.read_bytes() == whole
            stray.unlink()
        kills -= is_killed
        seconds *= 1 if is_killed else 0.9


def weights_in(path: Path) -> bytes:
    """A model's second zstd frame. The first holds how long it took to train."""
    return path.read_bytes().split(ZSTD_MAGIC, 2)[2]


def kill_learner(folder: Path, words: Words, kills: int) -> None:
    """For a `learn` that writes `out`. Whatever it saved must resume to the weights of an undisturbed run."""
    chance = random.Random(1)
    out = folder / "out"
    seconds = finish(folder, words)
    whole = weights_in(out)
    while kills:
        out.write_bytes(OLD)
        is_killed = kill_after(folder, words, chance.uniform(0, seconds))
        if not is_killed or out.read_bytes() != OLD:
            if weights_in(out) != whole:
                finish(folder, [*words, "--resume"])
            assert weights_in(out) == whole
        kills -= is_killed
        seconds *= 1 if is_killed else 0.9


def rows_of(study: Path) -> list[bytes]:
    """None of a study that was killed before it was made."""
    return subprocess.run([CORECAST, "export", study], capture_output=True).stdout.splitlines()[1:]


def kill_study(folder: Path, words: Words, kills: int, may_choose_anew: bool = False) -> None:
    """Each study is killed again and again until it ends. A model that is resumed may choose other designs."""
    chance = random.Random(1)
    seconds = finish(folder, [*words, "--study=whole.study"])
    whole = rows_of(folder / "whole.study")
    assert whole
    studies = 0
    while kills:
        studies += 1
        study = folder / f"{studies}.study"
        kept: list[bytes] = []
        while kills and kill_after(folder, [*words, "--study", study], chance.uniform(0, seconds / 3)):
            kills -= 1
            earlier, kept = kept, rows_of(study)
            assert set(earlier) <= set(kept)
        finish(folder, [*words, "--study", study])
        ended = rows_of(study)
        assert set(kept) <= set(ended) and len(set(ended)) == len(whole)
        assert ended == whole or may_choose_anew
        seconds *= 0.9
