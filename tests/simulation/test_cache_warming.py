"""Loops that are hard on rebuilt caches, sampled and simulated whole."""

import pytest
from harness import ROOT, compile_program, corecast, corecast_json

# 192 KiB in a cache of 128 KiB: like the loops that policies were made for, but small.
LOOP = (192, 1, 400)
# The same run, recorded by release 0.1.0 with `--whole-up-to 1 --checkpoints 16`. It has no log of misses.
UNLOGGED = ROOT / "tests" / "data" / "version-3-loop.rec"
CLOCK = ROOT / "examples" / "plugins" / "clock.c"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("loops")
    flags = ("-O2", "-static", "-nostdlib", "-mcmodel=medium")
    compile_program(ROOT / "tests" / "programs" / "live" / "loops.c", folder / "loops", flags=flags)
    return folder


def record(folder, arguments, *options):
    path = folder / "-".join(map(str, (*arguments, *options)))
    if not path.exists():
        corecast("record", *options, "-o", path, "--", folder / "loops", *arguments)
    return path


def thin(folder, arguments, checkpoints):
    return record(folder, arguments, "--whole-up-to", 1, "--checkpoints", checkpoints)


def run(path, *settings, skip=0):
    return corecast_json("run", path, "--skip", skip, *(word for setting in settings for word in ("--set", setting)))


@pytest.mark.parametrize("policy", ["srrip", "ship", CLOCK], ids=["srrip", "ship", "plugin"])
def test_the_interval_holds_under_a_policy_with_or_without_a_log(folder, policy):
    settings = ("l2.size=128KiB", f"l2.replacement={policy}")
    truth = run(record(folder, LOOP, "--whole"), *settings)["cpi"]
    for thinned in (thin(folder, LOOP, 16), UNLOGGED):
        estimate = run(thinned, *settings)
        assert estimate["cpi_low"] <= truth <= estimate["cpi_high"]
        assert estimate["cpi"] == pytest.approx(truth, rel=0.005 if policy == "srrip" else 0.04)


def test_a_cache_is_filled_from_beyond_the_stack_of_lines(folder):
    """The second time round 56 MiB, every line is in a cache of 64 MiB, and none is in one of 48 MiB."""
    thinned = thin(folder, (56 << 10, 1, 1800), 6)
    fitting, smaller = (run(thinned, f"l3.size={size}", skip=7_600_000)["l3"] for size in ("64MiB", "48MiB"))
    assert fitting["misses"] < 0.005 * fitting["accesses"]
    assert smaller["misses"] > 0.95 * smaller["accesses"]


def test_only_a_first_touch_faults_beyond_two_gigabytes(folder):
    """It goes twice round 2.5 GiB, a page and a line at a time."""
    thinned = thin(folder, (2600 << 10, 65, 1310), 16)
    last_tenth = 9_440_000
    cpis = [run(thinned, f"walk.fault_latency={cycles}", skip=last_tenth)["cpi"] for cycles in (0, 1000)]
    assert cpis[0] == cpis[1]
