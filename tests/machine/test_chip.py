"""Several cores and hardware threads, each case against a figure worked out on paper.

On the default core a multiply takes 3 cycles and there is one multiplier. A load takes 4 cycles from the data cache,
14 from the second level, and 224 from memory, which moves a line in 7.5 cycles.
"""

import csv
import io
import json
import os
import random
import shutil

import pytest
from pytest import approx

from harness import ROOT, compile_program, corecast, corecast_json

SOURCES = ROOT / "tests" / "programs" / "chip"
FREE_TRANSLATION = ("dtlb.entries=0", "itlb.entries=0")
# So that a program's start, which is all misses, takes little time beside its loop.
QUICK_START = ("memory.latency=1", "memory.bandwidth=10TB/s", *FREE_TRANSLATION)
COSTS = ("area_mm2", "peak_power_w", "power_w", "energy_j", "leakage_j", "edp", "energy")


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    folder = tmp_path_factory.mktemp("chip")

    def recorded(name, *arguments, isa="x86-64", **environment):
        program = folder / f"{name}-{isa}"
        path = folder / "-".join(map(str, (name, isa, *arguments, *environment.values())))
        if not program.exists():
            threading = "-fopenmp" if name == "openmp" else "-pthread"
            compile_program(SOURCES / f"{name}.c", program, isa, ("-O2", "-static", threading))
        path = path.with_name(path.name + ".rec")
        if not path.exists():
            corecast("record", "-o", path, "--", program, *arguments, env={"PATH": os.environ["PATH"], **environment})
        return path

    return recorded


def run(workloads, *settings, options=()):
    workloads = workloads if isinstance(workloads, list) else [workloads]
    return corecast_json("run", *workloads, *(f"--set={setting}" for setting in settings), *options)


@pytest.mark.parametrize("threads, isa", [(2, "x86-64"), (4, "aarch64"), (8, "riscv64")])
def test_independent_threads_scale_linearly(record, threads, isa):
    program = record("threads", "independent", threads, 200_000, isa=isa)
    assert run(program, f"cores={threads}", *QUICK_START)["cycles"] == approx(3 * 200_000, rel=0.08)


def test_more_threads_than_hardware_threads_take_turns(record):
    result = run(record("threads", "independent", 6, 200_000), "cores=2", "os.timeslice=20000", *QUICK_START)
    assert result["cycles"] == approx(6 * 3 * 200_000 / 2, rel=0.04)
    assert result["context_switches"] == approx(6 * 3 * 200_000 / 20_000, rel=0.15)


def test_a_serial_section_follows_amdahls_law(record):
    result = run(
        record("threads", "amdahl", 4, 1_000_000), "cores=4", *QUICK_START, options=["--critical-path", "--try=0"]
    )
    assert result["cycles"] == approx(3 * 1_000_000 * (0.1 + 0.9 / 4), rel=0.06)
    # Three of the four wait through the serial tenth.
    assert result["critical_path"]["waiting"] == approx(3 / 4 * 3 * 100_000, rel=0.2)
    assert sum(result["critical_path"].values()) == result["cycles"]


def test_work_inside_a_lock_is_serial_and_work_outside_is_not(record):
    assert run(record("threads", "locked", 4, 200_000), "cores=4", *QUICK_START)["cycles"] == approx(
        4 * 3 * 200_000, rel=0.08
    )
    assert run(record("threads", "seldom-locked", 4, 200_000), "cores=4", *QUICK_START)["cycles"] == approx(
        3 * 200_000, rel=0.15
    )


@pytest.mark.parametrize("isa", ["x86-64", "aarch64"])
def test_the_recording_hosts_spinning_does_not_show(record, isa):
    program = record("threads", "spin", 2, 200_000, isa=isa)
    result = run(program, "cores=2", *QUICK_START)
    assert result["cycles"] == approx(2 * 3 * 200_000, rel=0.04)
    assert result["spin_instructions"] > 0
    assert result["instructions"] + result["spin_instructions"] == corecast_json("info", program)["instructions"]


@pytest.mark.parametrize("threads, cycles_a_line", [(2, 223 / 10 / 2), (4, 7.5), (8, 7.5)])
def test_streaming_threads_level_off_at_the_memory_bandwidth(record, threads, cycles_a_line):
    """Alone, a thread has ten misses under way."""
    lines = 160_000
    result = run(record("threads", "stream", threads, lines // threads), f"cores={threads}", *FREE_TRANSLATION)
    start = run(record("threads", "stream", threads, 0), f"cores={threads}", *FREE_TRANSLATION)
    assert result["cycles"] - start["cycles"] == approx(lines * cycles_a_line, rel=0.05)


def test_false_sharing_is_slow_and_padding_cures_it(record):
    rounds = 100_000
    settings = ("cores=2", "coherence.latency=50", *QUICK_START)
    padded = run(record("threads", "padded", 2, rounds), *settings)
    shared = run(record("threads", "false-sharing", 2, rounds), *settings, options=["--critical-path", "--try=0"])
    # A store's data reaches the next load in 3 cycles, and the add and the store take one each.
    assert padded["cycles"] == approx(5 * rounds, rel=0.08)
    assert padded["coherence"]["transfers"] < 200
    # Only one core at a time has the line, and each passage takes a lookup in the L2 and the other core's answer.
    assert shared["cycles"] > 2 * 5 * rounds
    assert shared["cycles"] > (10 + 50) * shared["coherence"]["transfers"]
    assert shared["coherence"]["invalidations"] > rounds / 100
    assert shared["critical_path"]["coherence"] > shared["cycles"] / 3


def test_a_cache_thrasher_slows_its_neighbour(record):
    """The chase's 64 KiB fit the L2, until the stream brings in more than all of that between two visits to a line."""
    chase = record("loops", "chase", 64 << 10, 10_000)
    thrasher = record("loops", "stream", 64 << 20, 600_000)
    settings = ("cores=2", "l2.size=96KiB", "l2.ways=6", "memory.latency=100", "memory.bandwidth=1TB/s")
    window = ["--skip=25k", "--warmup=10k"]
    chased = run([chase, thrasher], *settings, "l1d.mshrs=32", *FREE_TRANSLATION, options=window)
    alone, together = (chased["program1"][key] for key in ("alone_ipc", "ipc"))
    assert alone / together == approx((2 + 114) / (2 + 14), rel=0.25)
    speeds = [chased[program]["ipc"] / chased[program]["alone_ipc"] for program in ("program1", "program2")]
    assert chased["weighted_speedup"] == approx(sum(speeds))
    assert chased["fairness"] == approx(min(speeds) / max(speeds))
    assert chased["cycles"] == max(chased["program1"]["cycles"], chased["program2"]["cycles"])
    assert chased["coherence"]["transfers"] == 0


@pytest.mark.parametrize(
    "setting", ["smt.fetch=icount", "smt.fetch=round-robin", "smt.queues=shared", "core.kind=in-order"]
)
def test_smt_helps_a_pointer_chase_and_not_a_port_bound_loop(record, setting):
    settings = ("core.smt=2", "workload.copies=2", setting, *FREE_TRANSLATION)
    window = ["--skip=50k", "--warmup=5k", "--instructions=30k"]
    chase = run(record("loops", "chase", 64 << 20, 20_000), *settings, options=window)
    multiplies = run(record("loops", "multiply", 0, 20_000), *settings, options=window)
    assert chase["weighted_speedup"] == approx(2, rel=0.03)
    assert multiplies["cycles"] == approx(multiplies["instructions"] / 7 * 4, rel=0.02)


def test_one_bank_serves_one_line_a_cycle(record):
    """The last core to finish cannot keep the bank busy, so there are enough for that to be a small part."""
    stream = record("loops", "stream", 64 << 10, 30_000)
    settings = ("workload.copies=0", *FREE_TRANSLATION)
    window = ["--skip=30k", "--warmup=20k", "--instructions=60k"]
    one = run(stream, *settings, "cores=16", "chip.banks=1", options=window)
    assert one["cycles"] == approx(one["l2"]["accesses"], rel=0.05)
    assert run(stream, *settings, "cores=8", "chip.banks=8", options=window)["weighted_speedup"] > 7


def test_little_cores_are_slower_and_smaller(record):
    """One µop a cycle, of the seven in a round, against the main core's one multiply a cycle."""
    loop = record("loops", "multiply", 0, 20_000)
    window = ["--skip=50k", "--warmup=7k", "--instructions=70k"]
    mixed = run([loop, loop], "cores=2", "little.cores=1", "little.width=1", "little.kind=out-of-order", options=window)
    assert mixed["program1"]["cycles"] == approx(4 * 10_000, rel=0.02)
    assert mixed["program2"]["cycles"] == approx(7 * 10_000, rel=0.02)
    one, two = (run(loop, f"cores={cores}", options=window)["area_mm2"] for cores in (1, 2))
    assert one < mixed["area_mm2"] < two


def test_one_busy_core_gives_the_single_core_result(record):
    loop = record("loops", "stream", 64 << 10, 30_000)
    single, chip = run(loop), run(loop, "cores=64", "core.smt=2")
    assert chip["area_mm2"] > 10 * single["area_mm2"]
    for key in COSTS:
        del single[key], chip[key]
    assert chip == single


@pytest.mark.parametrize("policy", ["passive", "active"])
def test_openmp(record, policy):
    program = record("openmp", OMP_NUM_THREADS="4", OMP_WAIT_POLICY=policy)
    # The next item's multiplies overlap this one's a little.
    assert run(program, "cores=4", *QUICK_START)["cycles"] == approx(20 * 64 * 3000 / 4, rel=0.12)


@pytest.mark.skipif(not shutil.which("xz"), reason="needs xz")
def test_xz_with_four_threads(tmp_path):
    words = random.Random(1).choices(["core", "cache", "line", "bank", "thread", "lock", "port", "queue"], k=30_000)
    (tmp_path / "text").write_text(" ".join(words)[: 64 << 10])
    recording = tmp_path / "xz.rec"
    corecast("record", "-o", recording, "--", "xz", "-0", "-T4", "--block-size=8KiB", tmp_path / "text")
    one, four = (run(recording, f"cores={cores}", *QUICK_START) for cores in (1, 4))
    assert four["instructions"] == approx(one["instructions"], rel=0.001)
    assert 1.3 < one["cycles"] / four["cycles"] < 4.2


def test_windows_and_host_threads(record):
    program = record("threads", "amdahl", 4, 1_000_000)
    window = ["--skip=1M", "--warmup=100k", "--instructions=500k"]
    one, two = (run(program, "cores=2", "core.smt=2", options=[*window, f"--threads={n}"]) for n in (1, 2))
    assert one == two
    assert one["instructions"] == 500_000
    assert "nothing is left" in corecast("run", program, "--set=cores=2", "--skip=1G", status=1).stderr


def test_live_says_that_it_simulates_whole(record):
    loop = record("loops", "multiply", 0, 20_000)
    result = corecast("live", loop, loop, "--set=cores=2", "--json")
    last = json.loads(result.stdout.splitlines()[-1])
    assert "simulated whole" in result.stderr
    assert last["done"] and last["cpi"] == run([loop, loop], "cores=2")["cpi"]


def test_what_cannot_be_done_is_refused(record, tmp_path):
    loop = record("loops", "multiply", 0, 20_000)
    assert "raise cores" in corecast("run", loop, loop, status=2).stderr
    assert "follows one thread" in corecast("run", loop, loop, "--set=cores=2", "--by=function", status=2).stderr
    assert "fewer than cores" in corecast("run", loop, "--set=little.cores=1", status=2).stderr
    thinned = tmp_path / "thinned.rec"
    corecast("record", "-o", thinned, "--whole-up-to=1", "--", loop.with_name("loops-x86-64"), "multiply", 0, 500_000)
    assert "record --whole" in corecast("run", thinned, loop, "--set=cores=2", status=1).stderr


def test_explore_takes_mixes(record, tmp_path):
    loop, stream = record("loops", "multiply", 0, 20_000), record("loops", "stream", 64 << 10, 30_000)
    shutil.copy(loop, tmp_path / "g++.rec")
    text = "parameters: {cores: [1, 2], core.smt: [1, 2]}\nobjectives: [maximize: weighted_speedup + program2.ipc]\n"
    (tmp_path / "plain.yaml").write_text(text)
    (tmp_path / "mix.yaml").write_text(f"{text}workloads: [{{mix: [g++.rec, {stream}]}}]\n")
    study = tmp_path / "study.db"
    from_file = corecast_json("explore", tmp_path / "mix.yaml", "--method=grid", "--study", study)
    from_option = corecast_json("explore", "plain.yaml", "--method=grid", f"--workload=g++.rec+{stream}", cwd=tmp_path)
    assert from_file["best"] == from_option["best"]
    assert from_file["best"]["metrics"]["cycles"] == run([loop, stream], "cores=2")["cycles"]
    rows = list(csv.DictReader(io.StringIO(corecast("export", study).stdout)))
    assert [row["status"] for row in rows] == ["failed", "ok", "ok", "ok"]


def test_the_cmp_space(record):
    workload = record("loops", "stream", 64 << 10, 30_000)
    options = ["--workload", workload, "--method=random", "--budget=12", "--instructions=5k"]
    result = corecast_json("explore", ROOT / "examples" / "cmp.yaml", *options)
    design = result["best"]["design"]
    assert (result["space_size"], result["evaluations"], result["failed"]) == (241_920, 12, 0)
    assert result["best"]["metrics"]["instructions"] == 5000 * design["cores"] * design["core.smt"]
