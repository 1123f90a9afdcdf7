"""What a space's file means, and what is said of a wrong one."""

import itertools
import json
import random

import pytest
from exploring import Folder
from harness import ROOT


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


@pytest.mark.parametrize(
    "key, written, values",
    [
        ("core.rob", "{from: 64, to: 170, step: 32}", "64 96 128 160"),
        ("core.width", "{from: 2, to: 4}", "2 3 4"),
        ("core.rob", "{from: 1, to: 6, times: 1.5}", "1 2 3 5"),
        ("core.rob", "97", "97"),
        ("l2.size", "[0, {from: 256KiB, to: 1MiB, times: 2}]", "0 262144 524288 1048576"),
        ("l1d.size", "[32k, 32 KiB, 48kB]", "32768 49152"),
        ("clock", "{from: 2.1, to: 2.3GHz, step: 100MHz}", "2100000000 2200000000 2300000000"),
        ("memory.latency", "{from: 0.1ns, to: 0.3ns, step: 0.1ns}", "100ps 200ps 300ps"),
        ("memory.latency", "[80ns, 80]", "80ns 80"),
        ("core.kind", "[In_Order, out-of-order]", "in-order out-of-order"),
        ("l1d.blocking", "[no, true]", "false true"),
        ("core.alus", "[auto, 1]", "auto 1"),
    ],
)
def test_values_of_an_axis(folder, key, written, values):
    space = f"parameters:\n  {key}: {written}"
    folder.explore(space)
    assert folder.column(key) == values.split()
    again = json.loads(folder.explore(space, "--json").stdout)
    assert again["space_size"] == again["resumed"] == again["evaluations"] == len(values.split())


@pytest.mark.parametrize(
    "key, formula, value",
    [
        ("core.lq", "core.rob / 4", "24"),
        ("core.lq", "0.29 * 100 + core.rob - 97", "29"),
        ("core.lq", "2 + 3 * 2 ^ 2 ^ 1 - -core.rob % 5", "16"),
        ("core.lq", "max(1, min(core.rob, 40, 50)) + ceil(0.2) + log2(8)", "44"),
        ("core.lq", "core.sq * 2", "28"),
        ("core.lq", "core.issue_width + core.alus", "7"),
        ("l2.size", "l1d.size * 4 + 128k", "262144"),
        ("l2.latency", "memory.latency / 10 + 1ns", "24"),
        ("l2.latency", "4ns", "4ns"),
        ("l2.prefetcher", "next-line", "next-line"),
        ("l2.prefetcher", 'if(core.rob > 64, "Stride", "none")', "stride"),
        ("l2.replacement", "l1d.replacement", "lru"),
        ("l1d.blocking", "core.rob < 100", "true"),
    ],
)
def test_derived_parameters(folder, key, formula, value):
    folder.explore(
        f"""
core: {{core.issue_width: 2}}
parameters: {{core: {{rob: [97]}}}}
derived:
  {key}: {formula}
  core.sq: core.rob / 7 + 1
  core.width: floor(core.rob / 12)
"""
    )
    assert [(row[key], row["status"]) for row in folder.rows()] == [(value, "ok")]


@pytest.mark.parametrize(
    "constraint, allowed",
    [
        ("l1d.size == 32k", 8),
        ("l1d.size / 1024 > 32 or l1d.size < 16 KiB", 8),
        ("clock >= 3", 8),
        ("clock / 1GHz < 2.5 && l1d.size != 64kB", 4),
        ("memory.latency <= 50ns", 8),
        ("memory.latency <= 160", 12),
        ('branch.predictor == "tage"', 8),
        ("branch.predictor != Bi_Mode and not (clock < 3GHz)", 4),
        ("2GHz < clock <= 3GHz", 8),
        ("memory.bandwidth > 25GB/s and not l1d.blocking", 16),
    ],
)
def test_constraints_on_parameters_cost_no_simulation(folder, constraint, allowed):
    folder.explore(
        f"""
parameters:
  l1d.size: [32KiB, 64KiB]
  clock: [2GHz, 3GHz]
  memory.latency: [50ns, 80ns]
  branch.predictor: [tage, bi-mode]
constraints:
  - {constraint}
"""
    )
    assert len(folder.rows()) == allowed


@pytest.mark.parametrize("seed", range(6))
def test_the_grid_passes_over_only_what_a_plain_filter_would(folder, seed):
    chance = random.Random(seed)
    keys = ["core.rob", "core.iq", "core.lq", "core.sq"]
    rules = [(*chance.sample([*keys, "core.branches"], 2), chance.randrange(4)) for _ in range(3)]
    space = {
        "parameters": {key: [1, 2, 3] for key in keys},
        "derived": {"core.branches": "4 - core.lq"},
        "constraints": [f"({a} + {b}) % 4 != {rest}" for a, b, rest in rules],
    }
    designs = [dict(zip(keys, values)) for values in itertools.product([1, 2, 3], repeat=4)]
    designs = [{**design, "core.branches": 4 - design["core.lq"]} for design in designs]
    allowed = [design for design in designs if all((design[a] + design[b]) % 4 != rest for a, b, rest in rules)]
    folder.explore(json.dumps(space), "--method=grid", "--instructions=10")
    assert [{key: int(row[key]) for key in designs[0]} for row in folder.rows()] == allowed


AXES = "parameters:\n  core.rob: [32, 64]\n"


@pytest.mark.parametrize(
    "space, line, words",
    [
        (AXES + "  core.widht: [2]", 3, "did you mean 'core.width'?"),
        (AXES + "constraint:\n  - ipc > 1", 3, "did you mean 'constraints'?"),
        (AXES + "  core.iq: {from: 1, to: 9, stpe: 2}", 3, "did you mean 'step'?"),
        (AXES + "objectives:\n  - maximize: icp", 4, "did you mean 'ipc'?"),
        (AXES + "objectives:\n  - maximze: ipc", 4, "did you mean 'maximize'?"),
        (AXES + "objectives:\n  - ipc", 4, "'maximize: METRIC'"),
        (AXES + "constraints:\n  - ipc > 0\n  - l2.mises < 5", 5, "did you mean 'l2.misses'?"),
        (AXES + "constraints:\n  - mni(core.rob, 2) < 5", 4, "did you mean 'min'?"),
        (AXES + "constraints:\n  - branch.predictor == tag", 4, "is not one of"),
        (AXES + "constraints:\n  - branch.predictor < 3", 4, "== or !="),
        (AXES + "constraints:\n  - l2.size < 3GHz", 4, "'3GHz' is not a value like"),
        (AXES + "constraints:\n  - core.rob", 4, "is a comparison"),
        (AXES + "constraints:\n  - core.rob < (3", 4, "expected ')'"),
        (AXES + "constraints:\n  - core.rob < 1,000", 4, "expected an operator at ',000'"),
        (AXES + "constraints:\n  - !l1d.blocking or ipc > 1", 4, "needs quotes"),
        (AXES + "constraints:\n  - branch.entries > 1k", 4, "only the predictor knows"),
        (AXES + "constraints:\n  - " + "(" * 999, 4, "nests at most"),
        (AXES + "constraints:\n  - ipc > 1" + " + 1" * 999, 4, "at most 512 terms"),
        (AXES + "derived:\n  core.lq: core.sq\n  core.sq: core.lq", 4, "depend on themselves"),
        (AXES + "derived:\n  core.lq: 8 * ipc", 4, "only after simulating"),
        (AXES + "derived:\n  core.lq: 0", 4, "outside the range"),
        (AXES + "derived:\n  l2.prefetcher: strid", 4, "is not one of"),
        (AXES + "derived:\n  core.rob: 8", 4, "already given on line 2"),
        (AXES + "  core.rob: [8]", 3, "already given on line 2"),
        (AXES + "  core.iq:\n    - 8\n    - 0", 5, "outside the range"),
        (AXES + "  core.iq: []", 3, "has no values"),
        (AXES + "  core.iq: {from: 9, to: 1}", 3, "is empty"),
        (AXES + "  core.iq: {from: 1, to: 9, step: 0}", 3, "above 0"),
        (AXES + "  core.iq: {from: 1, to: 9, step: 0.5}", 3, "whole number"),
        (AXES + "  core.iq: {from: 1, to: 9, times: 1}", 3, "above 1"),
        (AXES + "  core.iq: {from: 1, to: 9, times: 1.000000000001}", 3, "over 100000 values"),
        (AXES + "  l2.size: {from: 1MiB, to: 2MiB}", 3, "needs 'step' or 'times'"),
        (AXES + "  l2.prefetcher: [none, lost.c]", 3, "lost.c"),
        (AXES + "\tcore.iq: [8]", 3, "has a tab"),
        (AXES + "core: haswel", 3, "did you mean 'haswell'?"),
        (AXES + "version: 2", 3, "reads versions up to 1"),
        (AXES + "workloads:\n  - {path: a.trace, weight: 0}", 4, "the weight of"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_a_wrong_space_names_its_line_and_cause(folder, space, line, words):
    message = folder.explore(space, status=1).stderr
    assert f"space.yaml:{line}: " in message
    assert words in message
    assert not (folder.path / "s.study").exists()


def test_paths_start_at_the_space(folder):
    folder.write("sub/base.yaml", "core.width: 1")
    folder.write("sub/mine.c", (ROOT / "examples/plugins/gselect.c").read_text())
    folder.write("sub/space.yaml", "core: base.yaml\nworkloads: [../a.trace]\nparameters: {branch.predictor: [mine.c]}")
    best = json.loads(folder.run("explore", "sub/space.yaml", "--json").stdout)["best"]
    alone = json.loads(folder.run("run", "a.trace", "--set=core.width=1", "--json").stdout)
    assert best["design"] == {"branch.predictor": "mine.c"}
    assert best["metrics"]["cycles"] == alone["cycles"]


def test_the_demo_and_a_space_of_version_1_open(folder):
    for space, size in (ROOT / "examples/demo.yaml", 40), (ROOT / "tests/data/space-v1.yaml", 8):
        result = json.loads(folder.run("explore", space, "--workload=a.trace", "--json").stdout)
        assert (result["space_size"], result["failed"]) == (size, 0)
