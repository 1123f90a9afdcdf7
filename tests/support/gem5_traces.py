"""Traces in gem5's format of programs/learned/loop.S, with times that the tests know."""

import json
import struct
import subprocess
from collections import namedtuple

START = 0x400000
MISPREDICTED_EVERY = 10
# Of a round, and from a round's first fetch.
CYCLES, PENALTY, DATA_ARRIVES, WRITTEN = 20, 8, 14, 24

Micro = namedtuple("Micro", "offset place text address fetch issue retire store")
TimedUop = namedtuple("TimedUop", "pc address op flags fetch done written dispatch turn")


def micro_ops(round_number):
    line = 0x800000 + 64 * round_number
    return [
        Micro(0, 0, "ldr   x1, [x2]", line, 0, 5, DATA_ARRIVES + 2, 0),
        Micro(4, 0, "add   x3, x3, x1", None, 0, DATA_ARRIVES, DATA_ARRIVES + 3, 0),
        Micro(8, 0, "addxi_uop   ureg0, x4, #16", None, 1, 6, 17, 0),
        Micro(8, 1, "strxi_uop   x3, [ureg0]", 0x700010, 1, 15, 18, WRITTEN),
        Micro(8, 2, "strxi_uop   x1, [ureg0, #8]", 0x700018, 1, 15, 18, WRITTEN + 1),
        Micro(12, 0, "subs   x0, x0, #1", None, 2, 7, 18, 0),
        Micro(16, 0, "b.ne   <_start>", None, 2, 8, 19, 0),
    ]


def exec_line(micro, sequence, tick):
    address = f" A={micro.address:#x}" if micro.address else ""
    place = f". {micro.place}" if micro.offset == 8 else "  "
    where = f"{START + micro.offset:#x} @_start+{micro.offset}{place}"
    return f"{tick:7}: system.cpu: T0 : {where} :   {micro.text} : IntAlu :  D=0x0{address}  FetchSeq={sequence}\n"


def record(micro, sequence, ticks):
    fetch, *stages, retire, store = ticks
    names = ("decode", "rename", "dispatch", "issue", "complete")
    return (
        f"O3PipeView:fetch:{fetch}:{START + micro.offset:#010x}:{micro.place}:{sequence}:  {micro.text}\n"
        + "".join(f"O3PipeView:{name}:{tick}\n" for name, tick in zip(names, stages))
        + f"O3PipeView:retire:{retire}:store:{store}\n"
    )


def trace(rounds, period=333, trapped_round=None):
    """As in gem5's own, stores' records come late, squashed ones leave gaps, and some lines come twice."""
    text, late, sequence, now = [], [], 1, 100
    for number in range(rounds):
        held, late = late, []
        for micro in micro_ops(number):
            cycles = [micro.fetch + stage for stage in range(4)] + [micro.issue, micro.issue + 1, micro.retire]
            ticks = [(now + cycle) * period for cycle in cycles] + [micro.store and (now + micro.store) * period]
            if number == trapped_round and micro.offset == 0:
                text += [exec_line(micro, sequence, ticks[0]), record(micro, sequence, ticks[:6] + [0, 0])]
                sequence += 1
            text += [exec_line(micro, sequence, ticks[0])] * (2 if number == 0 else 1)
            (late if micro.store else text).append(record(micro, sequence, ticks))
            sequence += 1
        if number % MISPREDICTED_EVERY == MISPREDICTED_EVERY - 1:
            text.append(record(micro, sequence, [(now + 3) * period] + [0] * 7))
            sequence += 1
            now += PENALTY
        text += held
        now += CYCLES
    return "".join(text + late)


def read_lesson(path):
    frames = path.read_bytes().split(b"\n", 1)[1]
    whole = subprocess.run(["zstd", "-dc"], input=frames, capture_output=True, check=True).stdout
    _, length = json.JSONDecoder().raw_decode(whole.decode("latin-1"))
    rows = struct.iter_unpack("<QQ6xBxB7x4H", whole[length:])
    return [TimedUop(*fields, *divmod(packed, 4)) for *fields, packed in rows]
