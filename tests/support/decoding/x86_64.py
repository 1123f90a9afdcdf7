"""What objdump's text, in Intel's syntax, says about an x86-64 instruction."""

import re

from decoding import Facts, numbered

VISIBLE = numbered("r", 16) | numbered("v", 48)
WIDTHS = dict(BYTE=1, WORD=2, DWORD=4, QWORD=8, TBYTE=10, OWORD=16, XMMWORD=16, YMMWORD=32, ZMMWORD=64)
PREFIXES = re.compile(r"^((lock|rep\w*|notrack|bnd|data16|addr32|[cdfg]s|rex\S*) +)+")
RAX, RCX, RDX, RSP, RBP, RSI, RDI = "r0", "r1", "r2", "r4", "r5", "r6", "r7"


def register_names():
    names = {}
    for number, stem in enumerate(["ax", "cx", "dx", "bx", "sp", "bp", "si", "di"]):
        low_bytes = [stem[0] + "l", stem[0] + "h"] if number < 4 else [stem + "l"]
        names.update(dict.fromkeys(["r" + stem, "e" + stem, stem, *low_bytes], f"r{number}"))
        names.update({f"r{number + 8}{suffix}": f"r{number + 8}" for suffix in ("", "d", "w", "b")})
        names.update({f"mm{number}": f"v{32 + number}", f"k{number}": f"v{40 + number}"})
    names.update({f"{width}mm{number}": f"v{number}" for width in "xyz" for number in range(32)})
    return names


REGISTERS = register_names()
NARROW = re.compile(r"([abcd][lhx]|[sb]pl?|[sd]il?|r\d+[bw])$")
NO_DEPENDENCES = re.compile(r"nop|endbr|vzeroupper|syscall|cpuid|xgetbv|rdtsc|xbegin|xend|xabort|wrpkru|hlt")
UNTOLD_MEMORY = re.compile(r"f?x(save|rstor)|f(ld|nst)env")
ONLY_READS = re.compile(r"(cmp|test|bt|push|call|j\w+|v?u?comis.|v?ptest|vtestp.|k(or)?test.|v?pcmp.stri|v?ldmxcsr)$")
X87_STORES = re.compile(r"fi?st|fnst|fbstp")
OVERWRITES = re.compile(
    r"mov(?!hl|lh|[lh]p|s[sd]$)|lea|pop|set|[lt]zcnt|andn$|bextr|bls|bzhi|pdep|pext|rorx|s[ah][lr]x|stmxcsr|lddqu|"
    r"pmov|pshuf[dlh]|pabs|cvt(?!si2|s.2s[sd])|sqrtp|roundp|rcpp|rsqrtp|extractps|rdssp|k|v(?!fn?m|pternlog|perm[it]2)"
)
IDIOMS = re.compile(r"(xor|sub)$|v?(pxor|xorp|psub|pandn|andnp|pcmpgt|pcmpeq)")
IMPLICIT = {  # what is read, and what is written
    r"cbw|cwde|cdqe": ({RAX}, {RAX}),
    r"cdq|cqo": ({RAX}, {RDX}),
    r"leave": ({RBP}, {RSP, RBP}),
    r"cmpxchg": ({RAX}, {RAX}),
    r"push|pop|call|ret|pushf|popf": ({RSP}, set()),
    r"v?pcmpistri": (set(), {RCX}),
    r"jrcxz": ({RCX}, set()),
    r"rdpkru": ({RCX}, {RAX, RDX}),
    r"sahf": ({RAX}, set()),
}


def registers(text):
    return {REGISTERS[word] for word in re.findall(r"\w+", text) if word in REGISTERS}


def size_of(operand):
    """Of a memory operand; None if objdump gives none."""
    return WIDTHS.get(operand.split()[0])


def is_memory(operand):
    return "[" in operand or "PTR" in operand


def first_operand_use(mnemonic, operands):
    """Whether it is read, and whether it is written."""
    first = operands[0]
    if mnemonic.startswith("f") and is_memory(first):
        return not X87_STORES.match(mnemonic), bool(X87_STORES.match(mnemonic))
    if ONLY_READS.match(mnemonic) or (len(operands) == 1 and re.fullmatch("i?(mul|div)", mnemonic)):
        return True, False
    if is_memory(first) and mnemonic.startswith("mov"):
        return False, True
    is_scalar_load = mnemonic in ("movss", "movsd") and is_memory(operands[1])
    has_separate_result = len(operands) == (3 if mnemonic == "imul" else 4 if mnemonic.startswith("vf") else None)
    overwrites = OVERWRITES.match(mnemonic) or is_scalar_load or has_separate_result
    is_merge_masked = re.match(r".mm\d+\{k.\}$", first)
    return not overwrites or bool(NARROW.match(first) or is_merge_masked), True


def explicit(mnemonic, operands):
    facts = Facts()
    for position, operand in enumerate(operands):
        is_read, is_written = (
            (True, mnemonic in ("xchg", "xadd")) if position else first_operand_use(mnemonic, operands)
        )
        if is_memory(operand):
            facts.reads |= registers(operand)
            if not re.match("lea|prefetch", mnemonic):
                facts.loaded = size_of(operand) if is_read else facts.loaded
                facts.stored = size_of(operand) if is_written else facts.stored
        else:
            name, _, mask = operand.partition("{")
            facts.reads |= registers(mask) | (registers(name) if is_read else set())
            facts.writes |= registers(name) if is_written else set()
    if IDIOMS.match(mnemonic) and operands[-1] == operands[-2] and not NARROW.match(operands[-1]):
        facts.reads = set()
    return facts


def add_implicit(facts, mnemonic, operands):
    for pattern, (reads, writes) in IMPLICIT.items():
        if re.fullmatch(pattern, mnemonic):
            facts.reads |= reads
            facts.writes |= writes
    if len(operands) == 1 and re.fullmatch("i?(mul|div)", mnemonic):
        is_byte = re.fullmatch(r"BYTE.*|\w+[lhb]", operands[0])
        facts.reads |= {RAX} if is_byte or "mul" in mnemonic else {RAX, RDX}
        facts.writes |= {RAX} if is_byte else {RAX, RDX}
    if mnemonic in ("push", "pushf", "call"):
        facts.stored = 8
    if mnemonic in ("pop", "popf", "ret", "leave"):
        facts.loaded = 8


def string_step(mnemonic, operands, repeats):
    pointers = {RSI, RDI} & registers(",".join(operands)) | ({RCX} if repeats else set())
    size = size_of(next(filter(is_memory, operands)))
    facts = Facts(
        pointers | ({RAX} if mnemonic == "stos" else set()), pointers, size if mnemonic == "movs" else 0, size
    )
    facts.branch = "conditional" if repeats else ""
    return facts


def branch_kind(mnemonic, operands):
    if mnemonic in ("jmp", "call"):
        return ("indirect_" if operands else "") + mnemonic.replace("jmp", "jump")
    return "return" if mnemonic == "ret" else "conditional" if mnemonic.startswith("j") else ""


def expected(mnemonic, operands):
    text = f"{mnemonic} {operands}"
    mnemonic, _, operands = PREFIXES.sub("", text).partition(" ")
    operands = [operand.strip() for operand in operands.split(",") if operand.strip()]
    if mnemonic in ("fstcw", "fstsw"):  # two instructions, which objdump shows as one
        return None
    if NO_DEPENDENCES.match(mnemonic) or text == "xchg ax,ax":
        return Facts()
    if UNTOLD_MEMORY.match(mnemonic):
        return Facts(None, None, None, None)
    if mnemonic == "xlat":
        return Facts({RAX} | registers(operands[0]), {RAX}, loaded=1)
    if mnemonic in ("movs", "stos"):
        return string_step(mnemonic, operands, text.startswith("rep"))
    facts = explicit(mnemonic, operands)
    add_implicit(facts, mnemonic, operands)
    facts.branch = branch_kind(mnemonic, operands)
    return facts
