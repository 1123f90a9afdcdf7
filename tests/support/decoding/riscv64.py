"""What objdump's text says about a RISC-V instruction."""

import re

from decoding import Facts, numbered

VISIBLE = numbered("r", 32) | numbered("v", 32)
WIDTHS = {"b": 1, "h": 2, "w": 4, "d": 8}
LINKS = ("r1", "r5")


def jump(mnemonic, named):
    has_target = mnemonic in ("jr", "jalr", "ret")
    target = (named.pop() if named else "r1") if has_target else None
    link = named[0] if named else "r1" if mnemonic.startswith("jal") else None
    if not has_target:
        kind = "call" if link in LINKS else "jump"
    else:
        kind = "indirect_call" if link in LINKS else "return" if target in LINKS else "indirect_jump"
    return Facts({target}, {link}, branch=kind)


def operation(mnemonic, named):
    facts = Facts(set(named[1:]), set(named[:1]))
    if access := re.fullmatch(r"f?l([bhwd])u?|lr\.([wd]).*", mnemonic):
        facts.loaded = WIDTHS[access[1] or access[2]]
    elif access := re.fullmatch(r"f?s([bhwd])", mnemonic):
        facts = Facts(set(named), stored=WIDTHS[access[1]])
    elif access := re.match(r"(sc|amo\w+)\.([wd])", mnemonic):
        facts.stored = WIDTHS[access[2]]
        facts.loaded = 0 if access[1] == "sc" else facts.stored
    elif re.fullmatch(r"b(eq|ne|lt|ge|gt|le)[uz]?", mnemonic):
        facts = Facts(set(named), branch="conditional")
    elif re.fullmatch(r"csr[wsc]|fs(rm|flags|csr)", mnemonic) and len(named) == 1:
        facts = Facts(set(named))
    elif re.fullmatch(r"c\.(add|addi|nop|s[lr][la]i(64)?)", mnemonic):  # hints, which have no ordinary spelling
        facts.reads = set(named)
    return facts


def expected(mnemonic, operands):
    if mnemonic.startswith(".") or mnemonic == "unimp" or mnemonic.endswith(".q") or mnemonic in ("flq", "fsq"):
        return None
    named = [{"x": "r", "f": "v"}[file] + number for file, number in re.findall(r"\b([xf])(\d+)\b", operands)]
    facts = (jump if mnemonic in ("j", "jal", "jr", "jalr", "ret") else operation)(mnemonic, named)
    facts.reads -= {None, "r0"}
    facts.writes -= {None, "r0"}
    return facts
