"""The decoders agree with objdump about every instruction of the C library, and about random encodings."""

import random

import pytest
from decoding import aarch64, decode, disassemble, facts_of, riscv64, x86_64

READERS = {"x86-64": x86_64, "aarch64": aarch64, "riscv64": riscv64}
LIBRARIES = {
    "x86-64": "/lib/x86_64-linux-gnu",
    "aarch64": "/usr/aarch64-linux-gnu/lib",
    "riscv64": "/usr/riscv64-linux-gnu/lib",
}


def compare(isa, instructions):
    """Returns how many instructions were compared, and one disagreement for each mnemonic that has any."""
    reader = READERS[isa]
    compared = 0
    disagreements = {}
    for (code, mnemonic, operands), (length, uops) in zip(instructions, decode(isa, [i[0] for i in instructions])):
        expected = reader.expected(mnemonic, operands)
        if expected is None:
            continue
        compared += 1
        found = vars(facts_of(uops, reader.VISIBLE))
        wrong = {name: fact for name, fact in vars(expected).items() if fact not in (None, found[name])}
        if wrong or (length != len(code) and not expected.unknown):
            disagreements[mnemonic] = f"{code.hex()} {mnemonic} {operands}: {length} bytes, {uops}, but {wrong}"
    return compared, "\n".join(disagreements.values())


@pytest.mark.parametrize("library", ["libc.so.6", "libm.so.6"])
@pytest.mark.parametrize("isa", READERS)
def test_c_library(isa, library):
    instructions = list(disassemble(isa, f"{LIBRARIES[isa]}/{library}"))
    compared, disagreements = compare(isa, instructions)
    assert not disagreements, disagreements
    assert compared > 0.99 * len(instructions) > 10_000


def random_words(count, kept, forced):
    generator = random.Random(forced)
    return b"".join((generator.getrandbits(32) & kept | forced).to_bytes(4, "little") for _ in range(count))


@pytest.mark.parametrize(
    "isa, code",
    [
        pytest.param("aarch64", random_words(40_000, 0xFFFFFFFF, 0), id="aarch64"),
        pytest.param("aarch64", random_words(80_000, 0x7FFFFFFF, 0x0E000000), id="aarch64-simd"),
        pytest.param("riscv64", random_words(40_000, 0xFFFFFFFF, 0), id="riscv64"),
    ],
)
def test_random_encodings(isa, code, tmp_path):
    (tmp_path / "code").write_bytes(code)
    machine = {"aarch64": "aarch64", "riscv64": "riscv:rv64"}[isa]
    instructions = list(disassemble(isa, tmp_path / "code", "-D", "-b", "binary", "-m", machine))
    compared, disagreements = compare(isa, instructions)
    assert not disagreements, disagreements
    assert compared > 10_000
