"""Past each limit of docs/reference/limits.md comes a refusal, within a small allowance of memory and time."""

import gzip
import lzma
import resource
import struct
import zlib

import pytest
from exploring import write_trace
from harness import IS_SANITIZED, corecast

MIB = 1 << 20
LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 12))
CORE = ["presets", "input"]
SPACE = ["explore", "input", "--workload=a.trace"]
TABLE = ["fit", "input", "--target=1", "-o", "model"]
WORKLOAD = ["info", "input"]


def cap():
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
    if not IS_SANITIZED:
        resource.setrlimit(resource.RLIMIT_AS, (512 * MIB, 512 * MIB))


def sparse(size):
    def write(path):
        with open(path, "wb") as file:
            file.truncate(size)

    return write


def repeated_gzip(start, mebibytes):
    return gzip.compress(start) + gzip.compress(b" " * MIB) * mebibytes


def xz_with_largest_dictionary():
    stream = bytearray(lzma.compress(bytes(64)))
    stream[16] = 40
    stream[20:24] = struct.pack("<I", zlib.crc32(stream[12:20]))
    return bytes(stream)


def recording_with_section_of(size):
    start = b"\x89ccrec\r\n" + struct.pack("<II", 1, 1)
    header = struct.pack("<6I2QI", 1, 0, 16, size, 0, 0, 0, 0, 0)
    return start + header + struct.pack("<I", zlib.crc32(start + header)) + bytes(16)


CASES = {
    "yaml size": (CORE, sparse(17 * MIB), "limit of 16MiB"),
    "yaml nesting": (CORE, "a: " + "[" * 100_000, "nested more than 32"),
    "yaml aliases": (SPACE, LAUGHS, "with aliases written out"),
    "bases": (CORE, "base: input", "base"),
    "json nesting": (CORE, '{"ooo_cpu": ' + "[" * 100_000, "depth"),
    "value": (CORE, "core.rob: 1e18", "core.rob"),
    "listed values": (SPACE, "parameters: {clock: [1GHz, {from: 1MHz, to: 9GHz, step: 1Hz}]}", "100"),
    "terms": (SPACE, "parameters: {core.rob: 8}\nconstraints: [ipc > " + "1 + " * 100_000 + "1]", "512"),
    "brackets": (SPACE, "parameters: {core.rob: 8}\nconstraints: [ipc > " + "(" * 100_000 + "1]", "input:2"),
    "constraints": (SPACE, "parameters: {core.rob: 8}\nconstraints: [" + "ipc > 0, " * 1001 + "]", "1000"),
    "table size": (TABLE, sparse(1025 * MIB), "limit of 1GiB"),
    "table columns": (TABLE, ("1," * 100_000 + "1\n") * 2, "more than 10000 columns"),
    "model nesting": (["predict", "input", "input"], "[" * 100_000, "not a model"),
    "vector line": (["simpoint", "input", "-o", "a"], repeated_gzip(b"T:1:1", 4096), "limit of 64MiB"),
    "section": (WORKLOAD, recording_with_section_of(0xFFFFFFFF), "too large"),
    "xz dictionary": (WORKLOAD, xz_with_largest_dictionary(), "more than 2GiB"),
    "zstd window": (WORKLOAD, b"\x28\xb5\x2f\xfd\x00\xf8" + bytes(64), "more than 2GiB"),
}


@pytest.mark.parametrize("name", CASES)
def test_a_limit_is_kept_cheaply(tmp_path, name):
    command, content, words = CASES[name]
    write_trace(tmp_path / "a.trace", instructions=10)
    if callable(content):
        content(tmp_path / "input")
    else:
        (tmp_path / "input").write_bytes(content.encode() if isinstance(content, str) else content)
    errors = corecast(*command, status=1, cwd=tmp_path, preexec_fn=cap).stderr
    assert errors.startswith("corecast: input") and words in errors


@pytest.mark.skipif(IS_SANITIZED, reason="ASan cannot start under a cap on memory")
def test_running_out_of_memory_is_a_plain_failure(tmp_path):
    write_trace(tmp_path / "a.trace", instructions=10)
    settings = [f"--set={level}.size=1GiB" for level in ("l1i", "l1d", "l2", "l3")]
    assert "out of memory" in corecast("run", "a.trace", *settings, status=1, cwd=tmp_path, preexec_fn=cap).stderr
