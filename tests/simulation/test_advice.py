"""The changes that `run --critical-path` tries, and what it says that they save."""

import pytest
from exploring import write_trace
from harness import ROOT, compile_program, corecast, corecast_json

SOURCE = ROOT / "tests" / "programs" / "path" / "histogram.c"


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    return compile_program(SOURCE, tmp_path_factory.mktemp("advice") / "histogram")


@pytest.fixture(scope="module")
def histogram(program):
    corecast("record", "-o", program.with_suffix(".rec"), "--", program, 10)
    return program.with_suffix(".rec")


@pytest.fixture
def trace(tmp_path):
    return write_trace(tmp_path / "a.trace", instructions=6000)


def advice(*words):
    return corecast_json("run", *words, "--critical-path")["advice"]


def setting(change):
    return f"--set={change['parameter']}={change['to']}"


def test_a_busy_multiplier_is_charged_and_dependences_are_no_more_than_a_huge_core_takes(histogram):
    result = corecast_json("run", histogram, "--core=golden-cove", "--warmup=50k", "--critical-path")
    assert result["critical_path"]["multipliers"] > 0.9 * result["cycles"]
    savings = {change["parameter"]: change["saving"] for change in result["advice"]["changes"]}
    assert savings["core.multipliers"] > 0.2
    for core in (["--core=golden-cove"], ["--core=mips-apache"], ["--set=core.width=1"]):
        huge = [f"--set=core.{text}" for text in ("width=64", "rob=4096", "iq=4096", "lq=2048", "sq=2048")]
        cycles = corecast_json("run", histogram, *core, *huge, "--set=core.int_regs=auto")["cycles"]
        assert (
            corecast_json("run", histogram, *core, "--critical-path", "--try=0")["critical_path"]["dependences"]
            < cycles
        )


@pytest.mark.parametrize(
    "core",
    (
        ["--core=golden-cove", "--set=core.issue_width=3"],
        ["--set=core.kind=in-order", "--set=technology.auto_latencies=caches"],
        ["--set=cores=2", "a.trace"],
    ),
)
def test_each_saving_is_what_a_run_with_that_setting_gives(trace, core, monkeypatch):
    monkeypatch.chdir(trace.parent)
    plain, given = corecast_json("run", trace, *core), advice(trace, *core)
    savings = [change["saving"] for change in given["changes"]]
    assert 1 < len(savings) <= 12 and savings == sorted(savings, reverse=True) and not given["estimated"]
    assert given["best"] == given["changes"][0] and given["best"]["parameter"] in given["text"]
    for change in given["changes"]:
        changed = corecast_json("run", trace, *core, setting(change))
        assert change["saving"] == pytest.approx(1 - changed["cycles"] / plain["cycles"])
        assert change["added_area_mm2"] == pytest.approx(changed["area_mm2"] - plain["area_mm2"], abs=1e-6)
    assert given == advice(trace, *core, "--threads=1") == advice(trace, *core, "--threads=5")


def test_the_advice_is_the_best_of_all_changes(trace):
    for core in ("--set=core.rob=4", "--set=l1d.mshrs=1", "--core=neoverse-v2"):
        everything = advice(trace, core, "--try=100")
        assert len(everything["changes"]) > 30 and advice(trace, core)["best"] == everything["best"]
    assert (
        advice(trace, "--try=0")["changes"] == []
        and len(corecast_json("run", trace, "--try=2")["advice"]["changes"]) == 2
    )


@pytest.mark.parametrize(
    "settings, absent",
    [
        ("branch.predictor=tage-sc-l", "branch.predictor"),
        ("branch.predictor=perfect", "branch."),
        ("core.rob=16384", "core.rob"),
        ("core.width=64", "core.width"),
        ("l2.size=0", "l2."),
        ("l2.prefetcher=stream", "l2.prefetcher"),
        ("dtlb.entries=0", "dtlb."),
        ("core.kind=in-order", "core.rob core.iq"),
    ],
)
def test_what_does_not_exist_is_never_advised(trace, settings, absent):
    def listed(prefixes, *options):
        changes = advice(trace, "--instructions=500", "--try=100", *options)["changes"]
        return [change for change in changes if change["parameter"].startswith(tuple(prefixes.split()))]

    assert listed(absent) and not listed(f"{absent} l3. dram. chip. uop_cache. core.int_regs", f"--set={settings}")


def test_a_size_is_enlarged_only_to_the_end_of_its_range(trace):
    changes = advice(trace, "--set=core.sq=3000", "--try=100")["changes"]
    assert [(change["from"], change["to"]) for change in changes if change["parameter"] == "core.sq"] == [
        ("3000", "4096")
    ]


def test_a_sampled_run_estimates_each_saving_and_says_so(program, tmp_path, cached):
    thin, whole = tmp_path / "thin.rec", tmp_path / "whole.rec"
    corecast("record", "-o", thin, "--whole-up-to=1", "--checkpoints=16", "--", program, 150)
    corecast("record", "-o", whole, "--", program, 150)
    given = advice(thin, "--try=2")
    best = given["best"]
    assert given["estimated"] and "an estimated" in given["text"]
    assert best["saving_low"] <= best["saving"] <= best["saving_high"]
    truth = 1 - corecast_json("run", whole, setting(best))["cycles"] / corecast_json("run", whole)["cycles"]
    assert best["saving"] == pytest.approx(truth, abs=0.02)
    assert "saves (estimate)" in corecast("run", thin, "--critical-path", "--try=2").stdout
