"""What the learned engine is trained and judged on. A file that is already in the folder is used again.

As a program, it makes the built-in model again: python3 -m bench.simulation.learned_material FOLDER
"""

import os
import random
import subprocess
import sys
from pathlib import Path
from typing import Any

from bench.support.gem5_config import flags_of
from bench.simulation.learned_exercises import exercise
from bench.support.measuring import CORECAST, ROOT, corecast_json
from bench.support.programs import built, read_table, record, reference_cores, write_core
from bench.support.run_gem5 import HELD_OUT

WORKLOADS = [row["workload"] for row in read_table("gem5/reference.csv") if row["core"] == "mid"]
# Kept from gem5's lessons because its table also has them with another predictor and L2, to which they respond.
GEM5_HELD_OUT = ["lzma", "regex", "svd", "bfs"]
GEM5_INSTRUCTIONS = 3_000_000

# The host's own programs, which bring its instruction set. Each reads `text`.
HOST_TRAINING = {
    "gzip": ["gzip", "-c", "text"],
    "zstd": ["zstd", "-5", "--single-thread", "-c", "text"],
    "sort-lines": ["sort", "--parallel=1", "text"],
    "sha256sum": ["sha256sum", "text"],
    "perl": ["perl", "-ne", "$c{$_}++ for split; END { print scalar keys %c }", "text"],
    "awk": ["awk", "{ for (i = 1; i <= NF; i++) { c[$i]++; s += sqrt(length($i)) } } END { print s }", "text"],
    "python": ["/usr/bin/python3", "-S", "-c", "pass"],
}
# These had no part in choosing the network or its inputs.
HOST_FRESH = {
    "base64": ["base64", "text"],
    "factor": ["factor", "1000000016000000063", "999999999999999989", "18446744030316425227"],
    "md5sum": ["md5sum", "text", "text", "text"],
    "sed": ["sed", "-E", "s/([a-f]+) /<\\1>/g;200q", "text"],
    "wc": ["wc", "text"],
    "xz": ["xz", "-1", "-T1", "-c", "text"],
}
ARM_COMPILER = "aarch64-linux-gnu-gcc"
EXERCISE_COMPILERS = [ARM_COMPILER] * 10 + ["gcc"] * 4
GEM5_EXERCISES = 10
HOST_INSTRUCTIONS = "6M"
SHIPPED_OPTIONS = ["--robs", "64,128,256", "--instructions", HOST_INSTRUCTIONS, "--examples", "150M"]
# Neither is among the changes that the model is judged on.
SHIPPED_OPTIONS += ["--also", "branch.predictor=perfect", "--also", "l2.size=256KiB", "--validation-uops", "200k"]


def recordings(program: str, names: list[str], folder: Path) -> list[Path]:
    paths = [folder / f"{name}.rec" for name in names]
    return [path if path.exists() else record(program, name, folder) for name, path in zip(names, paths)]


def write_text(path: Path) -> None:
    chance = random.Random(1)
    words = ["".join(chance.choices("etaoinshrdlcumwf", k=chance.randint(2, 9))) for _ in range(2000)]
    lines = (" ".join(chance.choices(words, [1 / rank for rank in range(1, 2001)], k=10)) for _ in range(1500))
    path.write_text("\n".join(lines) + "\n")


def host_recordings(commands: dict[str, list[str]], folder: Path) -> list[Path]:
    write_text(folder / "text")
    for name, command in commands.items():
        if not (folder / f"{name}.rec").exists():
            words = [str(CORECAST), "record", "--whole", "-o", f"{name}.rec", "--", *command]
            subprocess.run(words, cwd=folder, stdout=subprocess.DEVNULL, check=True)
    return [folder / f"{name}.rec" for name in commands]


def exercise_recordings(folder: Path) -> list[Path]:
    programs = [exercise(seed, compiler, folder) for seed, compiler in enumerate(EXERCISE_COMPILERS)]
    return host_recordings({program.name: [str(program)] for program in programs}, folder)


def held_out_recordings(folder: Path) -> list[Path]:
    return recordings("held_out", HELD_OUT, folder)


def gem5_core(name: str, folder: Path) -> Path:
    return write_core(reference_cores()[name], folder)


def gem5_lesson(workload: str, program: Path, folder: Path) -> Path:
    """The start of a workload on `mid`. The trace goes through a pipe, and gem5 ends when that closes."""
    lesson = folder / f"{workload}.lesson"
    if lesson.exists():
        return lesson
    flags = [word for name, value in flags_of(reference_cores()["mid"]).items() for word in (f"--{name}", value)]
    tracing = ["-d", str(folder / "m5out"), "--debug-flags=O3PipeView,Exec,ExecFetchSeq"]
    command = [
        os.environ["GEM5"],
        *tracing,
        str(ROOT / "bench" / "gem5" / "core.py"),
        *flags,
        "--",
        f"./{program.name}",
        workload,
    ]
    teach = [str(CORECAST), "teach", "-", "--elf", str(program), "--core", str(gem5_core("mid", folder))]
    teach += ["--name", workload, "--instructions", str(GEM5_INSTRUCTIONS), "-o", str(lesson)]
    with subprocess.Popen(command, cwd=program.parent, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as teacher:
        subprocess.run(teach, stdin=teacher.stdout, capture_output=True, check=True)
        teacher.kill()
    return lesson


def gem5_lessons(folder: Path, exercises: int = GEM5_EXERCISES) -> list[str]:
    """As arguments of `learn`."""
    programs = {name: built("workloads") for name in WORKLOADS if name not in GEM5_HELD_OUT}
    programs |= {f"exercise{seed}": exercise(seed, ARM_COMPILER, folder) for seed in range(exercises)}
    training = [str(gem5_lesson(name, program, folder)) for name, program in programs.items()]
    return [*training, f"--validate={gem5_lesson(GEM5_HELD_OUT[0], built('workloads'), folder)}"]


def learn(model: Path, *arguments: str | Path) -> Any:
    return corecast_json("learn", "-o", model, "--threads", "1", *arguments)


def shipped_lessons(folder: Path) -> list[str]:
    """As arguments of `learn`."""
    training = recordings("workloads", WORKLOADS, folder) + host_recordings(HOST_TRAINING, folder)
    training += exercise_recordings(folder)
    return [*map(str, training), *(f"--validate={path}" for path in held_out_recordings(folder))]


def make_shipped_model(folder: Path) -> Any:
    return learn(ROOT / "models" / "default.model", *shipped_lessons(folder), *SHIPPED_OPTIONS)


if __name__ == "__main__":
    work = Path(sys.argv[1]).resolve()
    work.mkdir(exist_ok=True)
    print(f"{100 * make_shipped_model(work)['validation_error']:.1f}% on the programs held out")
