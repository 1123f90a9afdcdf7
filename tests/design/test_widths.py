"""core.width scales the stage widths and units of a base."""

import itertools
import json
import shutil

import pytest
from exploring import Folder
from harness import ROOT, corecast, corecast_json

from bench.support.gem5_config import config_ini

STAGES = ["fetch_width", "dispatch_width", "issue_width", "commit_width"]
UNITS = ["alus", "multipliers", "fpus", "load_ports", "store_ports"]
FILES = {
    "config.ini": config_ini(dict(width="3", fetch="5")),
    "champsim.json": json.dumps({"ooo_cpu": [{"rob_size": 128}]}),
    "stages.yaml": "core: {fetch_width: 8, dispatch_width: 6, issue_width: 9, commit_width: 7, simd_units: 2}",
    "written.yaml": "core: {width: 4, fetch_width: 8, dispatch_width: 8, issue_width: 8, commit_width: 8}",
}


@pytest.fixture
def folder(tmp_path):
    folder = Folder(tmp_path)
    for name, text in FILES.items():
        folder.write(name, text)
    return folder


def run(folder, core, *settings):
    return corecast_json("run", "a.trace", "--core", core, *(f"--set={text}" for text in settings), cwd=folder.path)


def counts(result):
    return [result["widths"][stage] for stage in STAGES] + [result["units"][unit] for unit in UNITS]


@pytest.mark.parametrize(
    "core, own",
    [("golden-cove", 6), ("neoverse-v2", 8), ("a64fx", 4), ("simnet-o3", 8), *zip(FILES, (3, 5, 6, 8))],
)
def test_its_own_width_changes_nothing_and_a_wider_core_has_no_less(folder, core, own):
    assert run(folder, core, f"core.width={own}") == run(folder, core)
    widths = (1, own - 1, own, own + 1, 64)
    results = [run(folder, core, f"core.width={width}") for width in widths]
    assert tuple(result["widths"]["dispatch_width"] for result in results) == widths
    for narrower, wider in itertools.pairwise(map(counts, results)):
        assert all(less <= more <= 64 and bool(less) == bool(more) for less, more in zip(narrower, wider))


def test_stages_and_units_keep_their_proportions_and_are_shown(folder):
    assert counts(run(folder, "golden-cove", "core.width=7")) == [9, 7, 12, 9, 6, 1, 4, 4, 2]
    assert counts(run(folder, "neoverse-v2", "core.width=2")) == [2, 2, 2, 2, 2, 1, 1, 1, 1]
    units = run(folder, "stages.yaml", "core.width=12")["units"]
    assert (units["simd_units"], units["fp_multipliers"]) == (4, 0)
    for command in (["run", "a.trace", "--core"], ["presets"]):
        shown = folder.run(*command, "golden-cove", "--set=core.width=7").stdout
        assert "fetch 9, dispatch 7, issue 12, commit 9" in shown and "alus 6, multipliers 1, fpus 4" in shown
    assert corecast_json("presets", "config.ini", cwd=folder.path)["core.width"] == 3


def test_what_is_given_beside_the_width_stands_in_any_order(folder):
    for settings in itertools.permutations(["core.issue_width=5", "core.width=12", "core.alus=3"]):
        folder.write("mine.yaml", "\n".join(["base: golden-cove", *settings]).replace("=", ": "))
        result = run(folder, "golden-cove", *settings)
        assert counts(result) == [16, 12, 5, 16, 3, 2, 6, 6, 4] and result == run(folder, "mine.yaml")
    assert run(folder, "golden-cove", "core.width=1", "core.width=6") == run(folder, "golden-cove")


def test_a_space_scales_its_base_but_not_what_set_gives(folder):
    space = "core: golden-cove\nparameters: {core.width: [3, 6]}\nderived: {core.lq: core.issue_width + core.alus}"
    folder.explore(space, "--set=core.alus=4")
    rows = sorted(folder.rows(), key=lambda row: row["core.width"])
    assert [row["core.lq"] for row in rows] == ["9", "14"]
    for row in rows:
        alone = run(folder, "golden-cove", "core.alus=4", *(f"{key}={row[key]}" for key in ("core.width", "core.lq")))
        assert (int(row["cycles"]), float(row["area_mm2"])) == (alone["cycles"], pytest.approx(alone["area_mm2"]))


def asked_area(folder):
    answer = corecast_json(
        "ask", "s.study", "design", "core.width=7", "core.rob=64", "--metric=area_mm2", cwd=folder.path
    )
    return answer["designs"][0]["metrics"]["area_mm2"]["value"]


def test_a_study_that_is_opened_again_names_the_same_designs(folder):
    space = "core: golden-cove\nparameters: {core.width: [2, 3, 4, 7], core.rob: [16, 32, 64, 128]}"
    folder.explore(space, "--set=core.alus=4", "--method=grid")
    alone = run(folder, "golden-cove", "core.alus=4", "core.width=7", "core.rob=64")
    assert asked_area(folder) == pytest.approx(alone["area_mm2"])


def test_a_study_from_before_widths_were_scaled_keeps_its_designs(folder):
    shutil.copy(ROOT / "tests/data/widths-v1.study", folder.path / "s.study")
    (stored,) = [row for row in folder.rows() if (row["core.width"], row["core.rob"]) == ("7", "64")]
    spelled_out = run(folder, "golden-cove", *(f"core.{stage}=7" for stage in STAGES), "core.rob=64")
    assert asked_area(folder) == pytest.approx(float(stored["area_mm2"])) == pytest.approx(spelled_out["area_mm2"])


@pytest.mark.parametrize(
    "name, refusal", [("same", None), ("wider", "the effect of core.width"), ("traced", "the critical path's causes")]
)
def test_a_study_of_the_first_release_resumes_unless_its_results_mean_something_else(folder, name, refusal):
    shutil.copy(ROOT / f"tests/data/{name}-v1.study", folder.path / "s.study")
    space = f"core: {'golden-cove' if name == 'wider' else 'default'}\nparameters: {{core.width: [2, 4]}}"
    (folder.path / "space.yaml").write_text(space)
    words = ["explore", "space.yaml", "--study=s.study", "--workload", ROOT / "tests/data/version-1.rec"]
    result = corecast(*words, cwd=folder.path, status=1 if refusal else 0)
    assert (refusal or "") in result.stderr and len(folder.rows()) == (1 if refusal else 2)


def test_a_study_does_not_mix_a_count_that_was_set_with_one_that_was_scaled(folder):
    space = "core: golden-cove\nparameters: {core.width: [2, 3]}"
    folder.explore(space)
    assert "--set core.alus" in folder.explore(space, "--set=core.alus=5", status=1).stderr
