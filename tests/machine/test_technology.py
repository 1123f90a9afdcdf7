"""Delay, area and energy: the cost command, latencies that are auto, users' tables, and what runs report."""

import json
import math
import re
import shutil
import sqlite3
from contextlib import closing
from statistics import fmean

import pytest
from exploring import Folder, write_trace
from harness import ROOT, corecast, corecast_json

from bench.design import cacti_fit

DELAYS = ROOT / "tests/data/delays-v1.yaml"
ALL = "technology.auto_latencies=all"


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


def options(settings):
    return [f"--set={setting}" for setting in settings]


def cost(*settings):
    return corecast_json("cost", *options(settings))


def latency(key, *settings):
    return cost(*settings)["latencies"][key]


def test_the_compiled_weights_are_the_fit():
    assert (ROOT / "src/design/circuits/array_fits.c").read_text() == cacti_fit.source()


@pytest.mark.parametrize("kind", ["cache", "ram"])
@pytest.mark.parametrize("quantity", cacti_fit.QUANTITIES)
def test_rows_left_out_of_the_fit_are_within_a_tenth_on_average(kind, quantity):
    rows = cacti_fit.rows_at(cacti_fit.read_rows(), kind, 90)
    assert fmean(cacti_fit.errors_of_rows_left_out(rows, quantity)) < 0.1


@pytest.mark.parametrize("node", cacti_fit.FITTED_NODES)
def test_the_program_computes_what_was_fitted(node):
    rows = cacti_fit.read_rows()
    shapes = "l1d.size=48KiB l1d.ways=12 l1d.line=32 l2.size=384KiB l2.ways=16 l2.line=128 core.int_regs=168"
    structures = cost(f"technology.node={node}", "core.fp_regs=64", *shapes.split())["structures"]
    for name, row in {
        "l1d": cacti_fit.Row("cache", node, 48 << 10, 32, 12, 2, {}),
        "l2": cacti_fit.Row("cache", node, 384 << 10, 128, 16, 2, {}),
        "int_registers": cacti_fit.Row("ram", node, 168 * 8, 8, 1, 12, {}),
    }.items():
        for quantity in cacti_fit.QUANTITIES:
            fitted = cacti_fit.fit(cacti_fit.rows_at(rows, row.kind, node), quantity).predict(row)
            assert structures[name][quantity.replace("access", "delay")] == pytest.approx(fitted, rel=0.002)


def test_cost_lists_what_the_design_has_and_sums_it():
    design = cost("core.kind=in-order", "l2.size=0")
    structures = design["structures"]
    assert "l1d" in structures and not {"rob", "issue_queue", "l2"} & set(structures)
    for total in "area_mm2", "peak_power_w":
        assert design[total] == pytest.approx(sum(structure[total] for structure in structures.values()))
    text = corecast("cost", "haswell", "--set", "technology.node=22").stdout
    assert "haswell at 22 nm" in text and "estimates" in text
    assert "not one of: 90nm" in corecast("cost", "--set", "technology.node=28nm", status=2).stderr
    corecast("cost", "haswell", "--core", "default", status=2)


# Studies and truth tables hold results made with these.
@pytest.mark.parametrize(
    "settings, cycles",
    [
        ("technology.node=90nm clock=2GHz core.width=4 core.iq=32", [2, 7, 6, 2, 3, 4, 3, 2, 4]),
        ("technology.node=90nm clock=4GHz core.width=4 core.iq=32", [4, 14, 11, 3, 6, 9, 6, 3, 8]),
        ("technology.node=45nm clock=3.33GHz core.width=2 core.iq=16", [2, 7, 5, 1, 3, 4, 2, 1, 3]),
        ("technology.node=45nm clock=3.33GHz core.width=8 core.iq=128", [2, 7, 6, 2, 4, 5, 3, 2, 4]),
    ],
)
def test_auto_latencies_stay_as_released(settings, cycles):
    latencies = cost(ALL, "core.int_regs=128", "core.fp_regs=128", *settings.split())["latencies"]
    keys = """l1d.latency l2.latency core.frontend_depth core.wakeup_latency core.redirect_delay core.commit_delay
              core.forward_latency latency.alu latency.mul"""
    assert [latencies[key] for key in keys.split()] == cycles


def test_a_caches_latency_is_its_access_time_in_cycles():
    design = cost("l2.latency=auto", "l2.size=3MiB", "clock=3.7GHz", "technology.node=65nm")
    assert design["latencies"]["l2.latency"] == math.ceil(3.7 * design["structures"]["l2"]["delay_ns"])
    assert design["latencies"]["l1d.latency"] == 3


@pytest.mark.parametrize(
    "key, larger",
    [
        ("l1d.latency", "l1d.size=256KiB"),
        ("stlb.latency", "stlb.entries=16k"),
        ("core.wakeup_latency", "core.iq=256"),
        ("latency.alu", "core.iq=256"),
        ("core.frontend_depth", "core.rob=1024"),
        ("core.redirect_delay", "core.int_regs=1024"),
        ("core.forward_latency", "core.sq=512"),
        ("latency.branch", "core.width=16"),
        ("latency.div", "clock=5GHz"),
    ],
)
def test_a_larger_structure_or_faster_clock_has_its_price(key, larger):
    assert latency(key, ALL, larger) > latency(key, ALL)
    assert latency(key, larger) == latency(key)


def test_the_switch_spares_what_is_set_beside_it(tmp_path):
    assert latency("l2.latency", ALL, "l2.latency=10") == latency("l2.latency", "l2.latency=10", ALL) == 10
    assert corecast_json("cost", "haswell", "--set", ALL)["latencies"]["l2.latency"] == 3
    assert latency("latency.div", "technology.auto_latencies=caches") == 20
    written = tmp_path / "core.yaml"
    written.write_text(corecast("presets", "--set", ALL, "--set", "l2.latency=10").stdout)
    assert corecast_json("cost", written) == cost(ALL, "l2.latency=10")
    assert corecast_json("cost", written, "--set", "technology.auto_latencies=none") == cost()


def test_a_clock_too_fast_for_the_node_is_refused():
    message = corecast("cost", *options([ALL, "technology.node=90", "clock=20GHz"]), status=2).stderr
    assert "a latch takes 58ps" in message


@pytest.mark.parametrize(
    "settings, key, cycles",
    [
        ("l1d.size=8KiB", "l1d.latency", 1),
        ("l1d.size=32KiB l1d.ways=2", "l1d.latency", 2),
        ("l1d.size=64KiB l1d.ways=4", "l1d.latency", 3),
        ("core.iq=32", "core.wakeup_latency", 1),
        ("core.iq=33", "core.wakeup_latency", 3),
        ("core.iq=32", "latency.mul", 5),
        ("l2.size=1MiB", "l2.latency", 3),
    ],
)
def test_a_users_table_of_version_1_takes_the_models_place(settings, key, cycles):
    assert latency(key, ALL, "clock=2GHz", f"technology.delays={DELAYS}", *settings.split()) == cycles


def test_a_structure_beyond_the_table_is_refused_only_if_its_delay_is_needed():
    settings = [f"technology.delays={DELAYS}", "l1d.size=128KiB"]
    assert cost(*settings)["structures"]["l1d"]["delay_ns"] is None
    message = corecast("cost", *options([*settings, "l1d.latency=auto"]), status=2).stderr
    assert "delays-v1.yaml: no row of l1d reaches size 128KiB and ways 8" in message


@pytest.mark.parametrize(
    "text, message",
    [
        ("", "d.yaml: there are no delays"),
        ("- 1ns", "d.yaml: there are no delays"),
        ("version: 2\nl1d: 1ns", "d.yaml:1"),
        ("l2: 1ns\nl1dd: 1ns", "d.yaml:2"),
        ("l1d: 3", "d.yaml:1: l1d: '3' is not a time"),
        ("l1d: -1ns", "d.yaml:1: l1d:"),
        ("l1d: 2s", "longer than 1ms"),
        ("l1d:", "d.yaml:1: l1d has 0 rows"),
        ("l1d:\n- {size: 8k}", "d.yaml:2: l1d: the row has no 'delay'"),
        ("l1d:\n- delay: 1ns\n  width: 4", "d.yaml:3: l1d:"),
        ("rob:\n- {size: 0, delay: 1ns}", "d.yaml:2: rob: size is 0"),
        ("rob:\n- {size: 8, delay: 1ns}\n- {size: 8, delay: 2ns}", "d.yaml:3: rob: an earlier row"),
        ("rob: [[1ns]]", "d.yaml:1: rob:"),
    ],
)
def test_a_bad_table_is_refused_with_its_place(folder, text, message):
    folder.write("cores/d.yaml", text)
    folder.write("cores/core.yaml", "technology.delays: d.yaml")
    assert message in folder.run("cost", "cores/core.yaml", status=1).stderr


@pytest.mark.parametrize(
    "space",
    [
        "core: {l1d.latency: auto, technology.delays: d.yaml}\nparameters: {core.rob: [32, 64]}",
        "core: {l1d.latency: auto}\nparameters: {technology.delays: [none, d.yaml]}",
    ],
)
def test_a_study_notices_when_the_tables_figures_change(folder, space):
    folder.write("d.yaml", "l1d: 2ns")
    folder.explore(space)
    assert len(set(folder.column("cycles"))) == 2
    folder.write("d.yaml", "# The same.\nl1d: 2000ps")
    folder.explore(space)
    folder.write("d.yaml", "l1d: 3ns")
    assert "and is now table" in folder.explore(space, status=1).stderr


def test_a_study_in_the_first_format_resumes_only_with_the_same_timing_model(folder):
    shutil.copy(ROOT / "tests/data/study-v1.study", folder.path / "s.study")
    before = folder.column("cycles")
    space = (
        "parameters: {l1d.line: [48, 64], memory.latency: [50ns, 200, 300], branch.predictor: [tage], "
        "l1d.blocking: [true]}"
    )
    version = re.search(r"model version was 1 and is now (\d+)", folder.explore(space, status=1).stderr)[1]
    assert folder.column("cycles") == before
    with closing(sqlite3.connect(folder.path / "s.study")) as study, study:
        study.execute("UPDATE facts SET value = ? WHERE name LIKE '%model version'", [version])
    folder.explore(space)
    after = folder.rows()
    assert [row["cycles"] for row in after[: len(before)]] == before
    assert float(after[-1]["energy_j"]) > 0


def test_a_run_reports_energy_from_its_activity(folder):
    write_trace(folder.path / "b.trace", footprint=1 << 10)
    scattered, compact = (json.loads(folder.run("run", "--json", trace).stdout) for trace in ("a.trace", "b.trace"))
    assert scattered["area_mm2"] == compact["area_mm2"] == cost()["area_mm2"]
    assert scattered["energy"]["l2"] > 2 * compact["energy"]["l2"]
    for run in scattered, compact:
        assert run["energy_j"] == pytest.approx(sum(run["energy"].values()))
        assert run["power_w"] == pytest.approx(run["energy_j"] / run["time_s"])
        assert run["edp"] == pytest.approx(run["energy_j"] * run["time_s"], rel=1e-9, abs=0)
        assert run["instructions_per_ns"] == pytest.approx(3 * run["ipc"])
        assert 0 < run["leakage_j"] / run["time_s"] < run["power_w"] < run["peak_power_w"]
    assert "Rough estimates at 32 nm" in folder.run("run", "a.trace").stdout


def test_a_sampled_run_has_the_whole_runs_energy_within_its_margin(folder):
    loop = write_trace(folder.path / "loop.trace", instructions=17_000).read_bytes()
    (folder.path / "long.trace").write_bytes(50 * loop)
    whole, sampled = (
        json.loads(folder.run("run", "--json", "long.trace", "--warmup=50k", "--instructions=790k", *more).stdout)
        for more in ([], ["--sampling=smarts", "--samples=64"])
    )
    margins = sampled["margins"]
    assert (sampled["area_mm2"], margins["area_mm2"], margins["peak_power_w"]) == (whole["area_mm2"], 0, 0)
    for name in "energy_j", "power_w", "edp", "instructions_per_ns":
        assert abs(sampled[name] - whole[name]) < margins[name] < 0.2 * whole[name]
