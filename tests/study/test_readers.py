"""Reading metrics from what simulators write."""

import gzip
import json

import pytest
from exploring import Folder


def dump(lines):
    return (
        f"\n---------- Begin Simulation Statistics ----------\n{lines}\n---------- End Simulation Statistics   ----\n"
    )


GEM5 = dump("sim_insts 10 # warm-up") + dump(
    """sim_insts   200   # Number of instructions
system.cpu0.numCycles 100 # (Cycle)
system.cpu1.numCycles 150
system.l2.misses::cpu0.data   30   75.00%   75.00% # a vector
system.l2.misses::cpu1.data   10   25.00%  100.00% # a vector
system.l2.misses::total       40                   # a vector
system.l2.latency::mean 1.5e+02
system.l2.latency::0-127 7 70.00%
system.ruby.delay |   5  50.00%  50.00% |   6  50.00% 100.00% # a histogram | on one line
a nan
b inf
c no_value
d <err: div-0>"""
)
CORES = [{"instructions": 1000, "cycles": 500, "mispredict": {"A": 3, "B": 4}}, {"instructions": 1000, "cycles": 1000}]
CACHE = {"LOAD": {"hit": [5, 0], "miss": [2, 0]}, "WRITE": {"hit": [1, 0], "miss": [1, 0]}, "miss latency": 9}
CHAMPSIM_JSON = json.dumps([{"roi": {"cores": CORES, "cpu0_L1D": CACHE, "cpu1_L1D": CACHE, "DRAM": [{}]}}])
CHAMPSIM_CORE = """CPU {core} cumulative IPC: 9 instructions: 1000 cycles: {cycles}
CPU {core} Branch Prediction Accuracy: 96.5% MPKI: {mpki} Average ROB Occupancy at Mispredict: 68
{cache} TOTAL     ACCESS:  9  HIT:  6  MISS:  3
{cache} LOAD      ACCESS:  7  HIT:  5  MISS:  2 MSHR_MERGE: 1
{cache} {write}   ACCESS:  2  HIT:  1  MISS:  1
"""


def champsim_log(cache, write):
    cores = "".join(
        CHAMPSIM_CORE.format(core=core, cycles=cycles, mpki=mpki, cache=cache.format(core), write=write)
        for core, cycles, mpki in ((0, 500, 7), (1, 1000, 0))
    )
    return f"*** ChampSim ***\nTotal Simulation Statistics\n{cores}Region of Interest Statistics\n{cores}"


def read(tmp_path, content, metrics, status=0):
    folder = Folder(tmp_path)
    (tmp_path / "out").write_bytes(content if isinstance(content, bytes) else content.encode())
    sources = {name: {"file": "{space_dir}/out", **source} for name, source in metrics.items()}
    space = {
        "parameters": {"n": 1},
        "evaluator": {"command": ["true"], "metrics": sources},
        "objectives": {"maximize": "n"},
    }
    result = folder.explore(json.dumps(space), "--json", workloads=(), status=status)
    return result.stderr if status else list(json.loads(result.stdout)["best"]["metrics"].values())


@pytest.mark.parametrize("encode", [str.encode, lambda text: gzip.compress(text.encode())])
def test_gem5(tmp_path, encode):
    names = "simInsts system.cpu*.numCycles system.l2.misses system.l2.misses::* system.l2.misses::cpu1.data"
    names += " system.l2.latency::mean system.l2.latency::0-127 system.ruby.delay::1 a b c d"
    metrics = {f"m{i}": {"gem5": name, "dump": "last"} for i, name in enumerate(names.split())}
    metrics |= {"first": {"gem5": "sim_insts", "dump": "first"}, "absent": {"gem5": "x", "default": 0}}
    assert read(tmp_path, encode(GEM5), metrics) == [200, 250, 40, 40, 10, 150, 7, 6, None, None, None, None, 10, 0]


@pytest.mark.parametrize(
    "content",
    [
        CHAMPSIM_JSON,
        "*** ChampSim ***\n" + CHAMPSIM_JSON,
        champsim_log("L1D", "WRITEBACK"),
        champsim_log("cpu{0}_L1D", "WRITE") * 2,
        champsim_log("cpu{0}->cpu{0}_L1D", "WRITE"),
    ],
)
def test_champsim(tmp_path, content):
    names = "ipc cpu1.ipc instructions cycles mispredicts L1D.misses L1D.accesses L1D.WRITE.misses".split()
    metrics = {f"m{i}": {"champsim": name} for i, name in enumerate(names)}
    assert read(tmp_path, content, metrics) == [3, 1, 2000, 1000, 7, 6, 18, 2]


def test_json(tmp_path):
    text = (
        '[info] start\n{"step": 1}\n{"a": [{"b c": 2}, {"b c": "3"}], "x.y": true, "n": NaN, "s": "NaN \\" inf"}\nbye'
    )
    paths = ['$.a[0]["b c"]', "/a/1/b c", "a.*.b c", "x.y", "n"]
    assert read(tmp_path, text, {f"m{i}": {"json": path} for i, path in enumerate(paths)}) == [2, 3, 5, 1, None]


def test_regular_expressions(tmp_path):
    text = b"\0\xff\x01 binary\ncycles: 1,234,567\nrate 5%\nrate -2.5e1%\n"
    metrics = {
        "a": {"regex": r"^cycles:\s+([\d,]+)$"},
        "b": {"regex": r"rate (\S+)", "dump": "last"},
        "c": {"regex": r"rate (.*?)%", "dump": 1},
    }
    assert read(tmp_path, text, metrics) == [1234567, -25, 5]


@pytest.mark.parametrize(
    "content, source, message",
    [
        (GEM5, {"gem5": "system.cpu.numCycles"}, "nearest are 'system.cpu0.numCycles', 'system.cpu1.numCycles'"),
        (GEM5, {"gem5": "a", "dump": 3}, "there is no dump 3: it holds 2"),
        (GEM5[:-70], {"gem5": "simInsts"}, "dump 2 is cut short"),
        ("", {"gem5": "a"}, "it holds no dump"),
        (champsim_log("L1D", "WRITE") + "*** ChampSim ***\n", {"champsim": "ipc"}, "its last run did not finish"),
        ('{"a": 1}\n{"a": ', {"json": "a"}, "line 2 is not JSON"),
        ("ipc 1,5", {"regex": "ipc (.*)"}, "'1,5' is not a number"),
        (gzip.compress(GEM5.encode())[:-20], {"gem5": "a"}, "damaged or cut short"),
    ],
    ids=range(8),
)
def test_output_that_cannot_be_read(tmp_path, content, source, message):
    assert message in read(tmp_path, content, {"m": source}, status=1)
