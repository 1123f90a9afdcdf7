"""Runs the built program as a user would."""

import json
import os
import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
CORECAST = Path(os.environ.get("CORECAST", ROOT / "build" / "corecast"))
# The folder of the emulators that it records with.
QEMU = Path(
    os.environ.get("CORECAST_QEMU", CORECAST.parent / "qemu" if (CORECAST.parent / "qemu").exists() else "/usr/bin")
)
# Not under Docker's default rules, where every recording comes with a warning that says so.
RECORDINGS_REPEAT = subprocess.run(["setarch", "-R", "true"], capture_output=True).returncode == 0
IS_SANITIZED = b"libasan" in CORECAST.read_bytes()
accuracy_only = pytest.mark.skipif(IS_SANITIZED, reason="the plain build gives the same figures, much sooner")
COMPILERS = {"x86-64": "x86_64-linux-gnu-gcc", "aarch64": "aarch64-linux-gnu-gcc", "riscv64": "riscv64-linux-gnu-gcc"}
# Tests count a program's work from its source. GCC 14 would unroll small loops, and would start a static program by
# sorting its unwind tables, which takes over 100,000 instructions; these names are weak, so wrapping them skips that.
AS_WRITTEN = ("-fno-unroll-loops", "-Wl,--wrap=__register_frame_info,--wrap=__deregister_frame_info")


def corecast(*arguments, status=0, **options):
    """Runs corecast and checks its exit status."""
    options.setdefault("text", True)
    result = subprocess.run([CORECAST, *map(str, arguments)], capture_output=True, timeout=300, **options)
    assert result.returncode == status, result.stderr
    if not RECORDINGS_REPEAT and options["text"]:
        result.stderr = re.sub(r".*this recording will not repeat.*\n", "", result.stderr)
    if options["text"]:
        # Whether a run is long enough to announce depends on the host.
        result.stderr = re.sub(r"(?m)^Estimated time: .*\n", "", result.stderr)
    return result


def corecast_json(command, *arguments, **options):
    return json.loads(corecast(command, "--json", *arguments, **options).stdout)


def compile_program(source, output, isa="x86-64", flags=("-O2", "-static")):
    subprocess.run([COMPILERS[isa], "-I", ROOT / "include", source, "-o", output, *AS_WRITTEN, *flags], check=True)
    return output
