"""Walks, annealing and genetic search, their guided twins, and pruning."""

import json

import pytest
from exploring import Folder

PLAIN = ["walk", "anneal", "genetic"]
METHODS = PLAIN + [f"critical-{method}" for method in PLAIN]
SMALL = "parameters:\n  core.rob: [64, 8, 32, 16]\n  l1d.prefetcher: [none, stride]\n  core.iq: [8, 32]\n"
SMALL += "constraints: [core.iq <= core.rob]\n"
LARGE = """
parameters:
  core.rob: {from: 4, to: 256, times: 2}
  core.iq: {from: 2, to: 128, times: 2}
  core.lq: {from: 2, to: 64, times: 2}
  core.sq: {from: 2, to: 64, times: 2}
  core.width: [1, 2, 4, 8]
  l1d.mshrs: [1, 2, 4, 8, 16]
  l1i.size: [8KiB, 16KiB, 32KiB]
"""


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


def search(folder, space, method, *options, study=None):
    study = study or f"{method}{len(list(folder.path.iterdir()))}.study"
    result = json.loads(folder.explore(space, "--json", f"--method={method}", *options, study=study).stdout)
    return result, folder.rows(study)


def design_of(row):
    names = list(row)
    return tuple(row[name] for name in names[: names.index("status")])


@pytest.mark.parametrize("method", METHODS)
def test_a_small_space_is_searched_to_its_end_and_no_design_twice(folder, method):
    result, rows = search(folder, SMALL, method)
    assert (result["ending"], result["evaluations"]) == ("exhausted", 12)
    assert len(set(map(design_of, rows))) == 12


@pytest.mark.parametrize("method", PLAIN)
def test_twins_start_from_the_same_design(folder, method):
    def start(name, seed):
        return design_of(search(folder, LARGE, name, "--budget=1", f"--seed={seed}")[1][0])

    assert start(method, 5) == start(f"critical-{method}", 5) != start(method, 6)


@pytest.mark.parametrize("method", ["anneal", "critical-walk", "critical-genetic"])
def test_a_resumed_search_ends_as_if_it_had_never_stopped(folder, method):
    whole, whole_rows = search(folder, LARGE, method, "--budget=30", "--threads=2")
    search(folder, LARGE, method, "--budget=11", "--threads=1", study="resumed.study")
    resumed, resumed_rows = search(folder, LARGE, method, "--budget=30", "--threads=1", study="resumed.study")
    assert resumed["resumed"] == 11
    assert (resumed_rows, resumed["way"]) == (whole_rows, whole["way"])


def test_the_way_leads_from_the_start_to_the_best_design(folder):
    result, _ = search(folder, LARGE, "critical-anneal", "--budget=25")
    design = result["way"][0]["design"]
    assert result["way"][0]["why"] == "start"
    for leg in result["way"][1:]:
        assert {key: design[key] for key in leg["changes"]} == {key: c["from"] for key, c in leg["changes"].items()}
        design |= {key: change["to"] for key, change in leg["changes"].items()}
    assert design == result["best"]["design"]


def test_a_guided_move_enlarges_the_bottleneck_and_says_why(folder):
    space = "parameters:\n  core.rob: [4, 8]\n  core.sq: [32, 64]\n  l1i.mshrs: [4, 8]\n  core.fpus: [1, 2]\n"
    starts = {seed: search(folder, space, "critical-walk", "--budget=2", f"--seed={seed}")[1] for seed in range(8)}
    cramped = [seed for seed, rows in starts.items() if rows[0]["core.rob"] == "4"]
    assert cramped and all(starts[seed][1]["core.rob"] == "8" for seed in cramped)
    first = starts[cramped[0]][0]
    share = 100 * float(first["critical_path.rob"]) / float(first["cycles"])
    text = folder.explore(space, "--method=critical-walk", "--budget=2", f"--seed={cramped[0]}").stdout
    assert f"core.rob 4 → 8: rob was {share:.0f}% of the path" in text


@pytest.mark.parametrize("method", PLAIN)
def test_guidance_finds_faster_designs_for_the_same_budget(folder, method):
    def total_ipc(name):
        results = (search(folder, LARGE, name, "--budget=20", f"--seed={seed}")[0] for seed in range(3))
        return sum(result["best"]["metrics"]["ipc"] for result in results)

    assert total_ipc(f"critical-{method}") > 1.1 * total_ipc(method)


def test_a_cold_annealer_only_climbs(folder):
    result, rows = search(folder, LARGE, "anneal", "--budget=40", "--temperature=1e-12")
    speeds = [float(rows[leg["evaluation"] - 1]["ipc"]) for leg in result["way"]]
    assert len(speeds) > 2 and speeds == sorted(speeds)


@pytest.mark.parametrize("method", ["critical-anneal", "genetic"])
def test_two_objectives_give_a_front_and_a_power_budget_costs_no_simulation(folder, method):
    powers = sorted(float(row["peak_power_w"]) for row in search(folder, LARGE, "random", "--budget=9")[1])
    goals = f"constraints: [peak_power_w <= {powers[4]}]\nobjectives: [maximize: ipc, minimize: area_mm2]\n"
    result, rows = search(folder, LARGE + goals, method, "--budget=50")
    assert len(rows) == 50 and max(float(row["peak_power_w"]) for row in rows) <= powers[4]
    assert len(result["front"]) >= 3


def test_a_search_gets_out_of_designs_that_fail(folder):
    space = "parameters:\n  l1d.size: {from: 16, to: 4KiB, times: 2}\n  core.rob: {from: 1, to: 1000}\n"
    result, rows = search(folder, space, "critical-anneal", "--budget=40", "--seed=3")
    assert result["best"] and 0 < result["failed"] < 30


def test_pruning_keeps_just_the_largest_design_of_each_depth(folder):
    space = "parameters:\n  l1d.size: {from: 4KiB, to: 512KiB, times: 2}\n  clock: [1GHz, 4GHz]\n"
    space += "derived: {l1d.latency: auto}\nobjectives: [minimize: time_s]\n"

    def latency(row):
        settings = [f"--set={key}={row[key]}" for key in ("clock", "l1d.size", "l1d.latency")]
        return json.loads(folder.run("cost", "--json", *settings).stdout)["latencies"]["l1d.latency"]

    largest = {(row["clock"], latency(row)): design_of(row) for row in search(folder, space, "grid")[1]}
    assert 2 < len(largest) < 16
    for method in ("grid", "random", "critical-walk", "genetic"):
        assert sorted(map(design_of, search(folder, space + "prune: true\n", method)[1])) == sorted(largest.values())
