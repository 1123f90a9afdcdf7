"""What objdump's text says about an AArch64 instruction."""

import re

from decoding import Facts, numbered

VISIBLE = numbered("r", 32) | numbered("v", 32) | {"f0"}
WIDTHS = {"b": 1, "h": 2, "w": 4, "s": 4, "x": 8, "d": 8, "q": 16}
REGISTER = re.compile(r"\b(?:[xw](?:\d+|zr)|w?sp|[vqdshb]\d+)\b")
UNSUPPORTED = re.compile(  # scalable vectors and most extensions after Armv8.6, which must decode as unknown
    r"\b(z|pn?)\d+\b|^(cnt[bhwd]|(sq|uq)?(inc|dec)[bhwd]|(rd|add)s?[vp]l|cterm|setffr|cpy|set[gpme]|(ld|st)64b|"
    r"rcw|(ldclr|ldset|swp)p|ldiapp|stilp|stlr .*!|ldapr .*#|(ldapur|stlur) [bhsdq]|gcs[ps]|"
    r"mrrs|msrr|sysp|tlbip|m?(add|sub)pt|luti|fam(ax|in)|fscale|fdot|fmlal(l?[bt])|fcvtn2? v\d+\.\d+b)"
)
NOT_COMPARED = re.compile(  # what is not an instruction, what only a kernel runs, and the matrix tiles of SME
    r"\bz[at]|^(\.inst|udf|(ld|st|stz)gm|eret|drps|m[rs]+ .*s0_)"
)
ATOMIC = re.compile(r"(ld|st)(add|clr|eor|set|[su]max|[su]min)|swp|cas")
ONLY_READS = re.compile(r"(f?c?cmpe?|c?cmn|tst|cmpp|[ct]bn?z|bl?r.*|ret|msr|dc|ic|sys|r?prfu?m|rmif|setf\d+)$")
MERGES = re.compile(
    r"(movk|bfi|bfxil|bfc|bsl|bi[tf]|tbx|s[lr]i|[su]r?sra|[su]abal?2?|[su]adalp|suqadd|usqadd|\w*ml[as]l?[2bt]?|"
    r"sqrdml[as]h|\w+dot|\w+n2|aes[ed]|sha1(c|p|m|su.)|sha(256|512)\w+|sm3(tt|part)\w+|sm4e|(pac|aut)[id]\w+|xpac.|"
    r"chkfeat)$"
)
SETS_FLAGS = re.compile(
    r"(adds|subs|ands|bics|adcs|sbcs|negs|ngcs|f?c?cmpe?|c?cmn|tst|subps|cmpp|fjcvtzs|rmif|setf\d+)$"
)
READS_FLAGS = re.compile(
    r"(bc?\..*|f?cs(el|et|etm|inc|inv|neg)|cin[cv]|cneg|f?ccm[pn]e?|(adc|sbc|ngc)s?|rmif|setf\d+)$"
)
HINTS = {"xpaclri": {"r30"}, "paciasp": {"r30", "r31"}, "autiasp": {"r30", "r31"}}


def register_range(match):
    """A list of vector registers may wrap from v31 to v0."""
    first, last = int(match[1]), int(match[2])
    return " ".join(f"v{(first + step) % 32}" for step in range((last - first) % 32 + 1))


def registers(text):
    """In order, with None for the zero register."""
    text = re.sub(r"v(\d+)\.\w+-v(\d+)", register_range, text)
    names = []
    for name in REGISTER.findall(text):
        number = "31" if name.endswith("sp") else name[1:]
        names.append(None if number == "zr" else ("r" if name[0] in "xw" or name == "sp" else "v") + number)
    return names


def bytes_per_register(mnemonic, operands):
    if operands.startswith("{"):
        count, element = re.search(r"\.(\d*)(\w)", operands).groups()
        return WIDTHS[element] * (1 if mnemonic.endswith("r") else int(count or 1))
    if mnemonic[-1] in "bh" and mnemonic != "ldrab":
        return WIDTHS[mnemonic[-1]]
    return 4 if mnemonic.endswith("sw") else WIDTHS[operands[0]]


def data_transfer(mnemonic, operands):
    data = registers(operands)
    if re.fullmatch(r"stz?2?g", mnemonic):
        return Facts(set(data), stored={"stzg": 16, "stz2g": 32}.get(mnemonic, 0))
    if mnemonic == "ldg":
        return Facts(set(data), set(data))
    if re.match(r"stl?x", mnemonic):
        size = bytes_per_register(mnemonic, operands.split(", ")[1])
        return Facts(set(data[1:]), {data[0]}, stored=size * len(data[1:]))
    size = bytes_per_register(mnemonic, operands)
    if mnemonic.startswith("cas"):
        half = len(data) // 2
        return Facts(set(data), set(data[:half]), size * half, size * half)
    if ATOMIC.match(mnemonic):
        return Facts({data[0]}, set(data[1:]), size, size)
    if mnemonic.startswith("st"):
        return Facts(set(data), stored=size * len(data))
    return Facts(set(data) if "}[" in operands else set(), set(data), loaded=size * len(data))


def memory_access(mnemonic, operands):
    data, _, address = operands.partition(" [")
    facts = data_transfer(mnemonic, data)
    facts.reads |= set(registers(address))
    if "]!" in address or "]," in address:
        facts.writes.add(registers(address)[0])
    return facts


def branch_kind(mnemonic):
    kinds = {"b": "jump", "bl": "call", "br.*": "indirect_jump", "blr.*": "indirect_call", "ret.*": "return"}
    kinds[r"bc?\..*|[ct]bn?z"] = "conditional"
    return next((kind for pattern, kind in kinds.items() if mnemonic != "brk" and re.fullmatch(pattern, mnemonic)), "")


def computation(mnemonic, operands):
    named = registers(operands)
    facts = Facts(set(named[1:]), set(named[:1]), branch=branch_kind(mnemonic))
    is_immediate_logic = mnemonic in ("orr", "bic") and len(named) == 1 and operands[0] == "v"
    merges = MERGES.match(mnemonic) and mnemonic != "trn2"
    if ONLY_READS.match(mnemonic):
        facts.reads, facts.writes = set(named), set()
    elif merges or is_immediate_logic or re.match(r"v\d+\.\w\[", operands):
        facts.reads = set(named)
    if mnemonic in HINTS:
        facts.reads, facts.writes = set(HINTS[mnemonic]), {"r30"}
    if facts.branch.endswith("call"):
        facts.writes.add("r30")
    if facts.branch == "return" and not named:
        facts.reads = {"r30"} if mnemonic == "ret" else {"r30", "r31"}
    if READS_FLAGS.match(mnemonic) or operands.endswith("nzcv"):
        facts.reads.add("f0")
    if SETS_FLAGS.match(mnemonic) or operands.startswith("nzcv"):
        facts.writes.add("f0")
    if mnemonic == "dc" and "zva" in operands:
        facts.stored = 64
    return facts


def expected(mnemonic, operands):
    if UNSUPPORTED.search(f"{mnemonic} {operands}"):
        return Facts(unknown=True)
    if NOT_COMPARED.search(f"{mnemonic} {operands}"):
        return None
    facts = (memory_access if re.match("ld|st|cas|swp", mnemonic) else computation)(mnemonic, operands)
    facts.reads.discard(None)
    facts.writes.discard(None)
    return facts
