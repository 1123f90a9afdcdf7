"""Sound inputs for each target to start from, mostly the other tests' own."""

import bz2
import csv
import gzip
import json
import lzma
import sqlite3
import struct
import subprocess
import sys
from contextlib import closing
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.path += [str(ROOT), str(ROOT / "tests" / "support"), str(ROOT / "tests" / "study")]

import test_readers  # noqa: E402

from bench.support.gem5_config import config_ini  # noqa: E402

MODEL_ROWS = "size,width,policy,prefetch,ipc\n8KiB,1,lru,no,0.5\n1MiB,9,other,,2\n"
LOAD = struct.pack("<Q8B6Q", 0x400000, 0, 0, 30, 0, 31, 0, 0, 0, 0, 0, 0x100000, 0, 0, 0)
BRANCH = struct.pack("<Q8B6Q", 0x400004, 1, 1, 26, 0, 26, 25, 0, 0, 0, 0, 0, 0, 0, 0)
TRACE = (LOAD + BRANCH) * 6
TABLES = [
    MODEL_ROWS,
    'Title;;\r\n\r\nrob;"l2; size";ipc\r\n32;1.024,5;12%\r\n64;2 048;n/a\r\n'.encode("utf-16"),
    "# a b c\n1 2.5e3 80ns\n2 -3 1us\n",
    "sep=|\n| a | b |\n|---|---|\n| 1 | on |\n",
]
SPACES = [
    """core: {base: haswell, l2: &l2 {ways: 4}, l3: *l2}
workloads: [a.rec, {mix: [a.rec, b.rec], weight: 2}]
parameters: {clock: [0.3ns, 2GHz], l2.size: [0, {from: 1MiB, to: 4MiB, times: 2}], branch.predictor: [tage, gshare]}
derived: {core.lq: 'if(branch.predictor == "tage" and not clock > 3, max(8, 2 ^ 3 % 5), floor(log2(l2.size)))'}
constraints: [16 <= core.iq < core.rob, memory.latency < 80ns, area_mm2 < 50]
objectives: [minimize: -sqrt(abs(ipc))]
""",
    "evaluator: {table: rows.csv, metrics: [ipc], valid: ipc > 0, repeats: last, known: [ipc]}",
]
CHAMPSIM_CONFIG = {
    "block_size": 64,
    "ooo_cpu": [{"frequency": 4000, "rob_size": 352, "branch_predictor": "bimodal", "btb": "basic_btb"}],
    "L1D": {"sets": 64, "ways": 12, "prefetcher": "ip_stride", "replacement": "lru"},
    "caches": [{"name": "LLC", "size": "2MB"}],
    "physical_memory": {"data_rate": 3200, "channels": 1},
}


def files(*patterns):
    return [path.read_bytes() for pattern in patterns for path in sorted(ROOT.glob(pattern))]


def gem5_configs():
    with open(ROOT / "bench/gem5/cores.csv") as table:
        ini = config_ini(next(csv.DictReader(table)))
    cpu = {"path": "system.cpu", "type": "BaseO3CPU", "cxx_class": "gem5::o3::CPU", "numROBEntries": 64}
    return [ini, json.dumps({"system": {"cpu": [cpu]}})]


def zstd(data, *options):
    return subprocess.run(["zstd", *options], input=data, capture_output=True, check=True).stdout


def traces():
    return [TRACE, gzip.compress(TRACE, mtime=0), lzma.compress(TRACE, preset=0), bz2.compress(TRACE, 1), zstd(TRACE)]


def unpacked(header, body):
    """As learned_targets.c takes it, with a core that is short and quick to make."""
    core = {"core.rob": "32", "l2.size": "16KiB", "branch.predictor": "bimodal"}
    return json.dumps({**header, "core": core}).encode() + b"\0" + body


def timing_models():
    content = zstd((ROOT / "models/default.model").read_bytes().split(b"\n", 1)[1], "-d")
    header, length = json.JSONDecoder().raw_decode(content.decode("latin-1"))
    return [unpacked(header, content[length:]), unpacked({"network": "correction", "slopes": {}}, b"")]


def lessons():
    uops = [
        struct.pack("<2Q12B6H", 0x400000, 64, 1, 0, 0, 0, 2, 0, op, 0, 1, 8, 4, 0, 1, 0, 1, 5, 6, 0) for op in range(4)
    ]
    return [unpacked({"program": "p", "teacher": "gem5", "isa": 2, "seconds": 1.5}, b"".join(uops))]


def gem5_trace():
    text = ""
    for number in range(1, 4):
        tick, pc = 1000 * number, 0x400000 + 4 * number
        text += f"{tick}: system.cpu: T0 : {pc:#x} : ldr : MemRead : A=0x1000 FetchSeq={number}\n"
        text += f"O3PipeView:fetch:{tick}:{pc:#x}:0:{number}: ldr\n"
        text += "".join(
            f"O3PipeView:{stage}:{tick + 500}\n" for stage in "decode rename dispatch issue complete".split()
        )
        text += f"O3PipeView:retire:{tick + 1500}:store:0\n"
    return text


def static_program():
    header = struct.pack(
        "<4s5B7x2HI3QI6H", b"\x7fELF", 2, 1, 1, 0, 0, 2, 183, 1, 0x400078, 64, 0, 0, 64, 56, 1, 0, 0, 0
    )
    return header + struct.pack("<2I6Q", 1, 5, 0, 0x400000, 0x400000, 128, 128, 4096) + bytes.fromhex("200440f9") * 2


def stored_setup():
    with closing(sqlite3.connect(f"{(ROOT / 'tests/data/setup-v1.study').as_uri()}?immutable=1", uri=True)) as study:
        return study.execute("SELECT text FROM notes WHERE name = 'setup'").fetchone()[0]


def seeds():
    logs = [test_readers.champsim_log("cpu{}_L1D", "WRITE"), test_readers.GEM5, test_readers.CHAMPSIM_JSON]
    return {
        "table": TABLES,
        "core": [*files("presets/*.yaml", "tests/data/core-*"), *gem5_configs(), json.dumps(CHAMPSIM_CONFIG)],
        "delays": files("tests/data/delays-*"),
        "space": [*SPACES, *files("examples/demo.yaml", "examples/*/space.yaml")],
        "output": [*logs, '$.cores[0]["miss rate"]'],
        "vectors": ["T:1:48 :3:24\n# note\nT:2:5\n", gzip.compress(b"T:1:1\n", mtime=0)],
        "model": files("tests/data/version-1.model"),
        "study": files("tests/data/study-*.study"),
        "setup": [stored_setup()],
        "slurm": files("tests/data/slurm-*/*"),
        "calibration": files("tests/data/calibration-*"),
        "recording": files("tests/data/*.rec"),
        "trace": traces(),
        "instruction": [bytes.fromhex(text) for text in ("f0ff83c0000000", "c5fe6f4380", "200440f9", "83b58500")],
        "program": [Path("/bin/true").read_bytes()[:1024], "#!/bin/sh -e\n"],
        "container": [b"corecast model 2\n" + zstd(b"{}") + zstd(bytes(8))],
        "timing_model": timing_models(),
        "lesson": lessons(),
        "gem5_trace": [gem5_trace()],
        "program_image": [static_program()],
    }
