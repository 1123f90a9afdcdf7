"""Decodes instructions with corecast and with binutils, and reduces each side to facts that can be compared."""

import re
import subprocess
from dataclasses import dataclass, field
from typing import Optional

from harness import COMPILERS, CORECAST

BRANCHES = {"conditional", "jump", "call", "indirect_jump", "indirect_call", "return"}
ASSEMBLER_OPTIONS = {
    "x86-64": ["-msyntax=intel", "-mnaked-reg"],
    "aarch64": ["-march=armv8.6-a+crypto+fp16+memtag+sve"],
    "riscv64": ["-march=rv64gc_zba_zbb_zbc_zbs"],
}


@dataclass
class Facts:
    """Registers have the names that print_uops gives them. None is a fact that the disassembly does not tell."""

    reads: Optional[set] = field(default_factory=set)
    writes: Optional[set] = field(default_factory=set)
    loaded: Optional[int] = 0
    stored: Optional[int] = 0
    branch: str = ""
    unknown: bool = False


def binutils(isa, tool):
    return COMPILERS[isa].replace("gcc", tool)


def disassemble(isa, path, *options):
    """Yields the bytes, the mnemonic and the operands of each instruction."""
    syntax = {"x86-64": ["-Mintel"], "aarch64": [], "riscv64": ["-Mnumeric"]}[isa]
    command = [binutils(isa, "objdump"), "-dz", "--insn-width=16", *syntax, *options, path]
    listing = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    for digits, text in dict(re.findall(r"^ *[0-9a-f]+:\t([0-9a-f ]+)\t(.*)$", listing, re.MULTILINE)).items():
        code = b"".join(bytes.fromhex(group)[::-1] for group in digits.split())
        mnemonic, _, operands = re.sub(r"(//|# ).*|\b[0-9a-f]+ <.*", "", text).replace("\t", " ").partition(" ")
        yield code, mnemonic, operands.strip()


def assemble(isa, line, directory):
    command = [binutils(isa, "as"), *ASSEMBLER_OPTIONS[isa], "-o", directory / "one.o"]
    subprocess.run(command, input=line + "\n", text=True, check=True)
    return next(disassemble(isa, directory / "one.o"))[0]


def decode(isa, codes, *cracking):
    """Yields the length and the µops of each instruction."""
    lines = "".join(code.hex(" ") + "\n" for code in codes)
    command = [CORECAST.parent / "print_uops", isa, *cracking]
    for line in subprocess.run(command, input=lines, capture_output=True, text=True, check=True).stdout.splitlines():
        length, *uops = line.split("|")
        yield int(length), uops


def facts_of(uops, visible):
    facts = Facts(unknown="unknown" in uops[0])
    for uop in uops:
        left, right = uop.split("=")
        name, *targets = left.split()
        name = name.split(".")[0]
        facts.reads |= visible.intersection(right.split())
        facts.writes |= visible.intersection(targets)
        if name.startswith("load"):
            facts.loaded += int(name[4:])
        elif name.startswith("store"):
            facts.stored += int(name[5:])
        elif name in BRANCHES:
            facts.branch = name
    return facts


def numbered(prefix, count):
    return {f"{prefix}{number}" for number in range(count)}
