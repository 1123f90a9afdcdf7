"""gem5's and ChampSim's configurations as --core."""

import configparser
import json

import pytest
from harness import corecast

from bench.support.gem5_config import config_ini

INI = config_ini(dict(ghz="2.5", rob="97", width="3", fetch="5", l1d_kib="48", l1d_ways="12", l2_latency="9"))


def imported(path, text):
    path.write_text(text)
    result = corecast("presets", path)
    lines = [line.split(": ") for line in result.stdout.splitlines() if line and not line.startswith("#")]
    return dict(lines), result.stderr


def has(values, settings):
    expected = dict(pair.split("=") for pair in settings.split())
    assert {key: values[key] for key in expected} == expected


def sections(text=INI):
    parser = configparser.ConfigParser()
    parser.optionxform = str
    parser.read_string(text)
    return {name: dict(parser[name]) for name in parser.sections()}


def as_ini(objects):
    return "".join(f"[{name}]\n" + "".join(f"{k}={v}\n" for k, v in keys.items()) for name, keys in objects.items())


def as_json(objects):
    """gem5 gives each object its path, numbers as numbers, and ports as objects."""

    def value(key, text):
        is_port = key.endswith(("_side", "port"))
        return {"peer": text} if is_port else int(text) if text.isdigit() else text

    def entry(name, keys):
        return {"type": "Any", "cxx_class": "Any", "path": name} | {k: value(k, v) for k, v in keys.items()}

    return json.dumps({"system": [entry(name, keys) for name, keys in objects.items()]})


def test_gem5_ini(tmp_path):
    values, warnings = imported(tmp_path / "config.ini", INI)
    has(values, "clock=2.5GHz core.rob=97 core.fetch_width=5 core.dispatch_width=3 core.cracking=gem5 core.alus=6")
    has(values, "l1d.size=48KiB l1d.ways=12 l2.latency=9 l2.bus_latency=2 memory.bus_latency=10 memory.latency=60ns")
    has(values, "core.fp_multipliers=2 core.store_ports=0 latency.fp_sqrt=24 dtlb.entries=0 l3.size=0")
    assert "does not model" in warnings and "wbWidth" in warnings


def test_gem5_json_is_the_same_core(tmp_path):
    assert imported(tmp_path / "a.json", as_json(sections()))[0] == imported(tmp_path / "a.ini", INI)[0]


def test_an_old_gem5_with_dram_and_a_prefetcher(tmp_path):
    objects = sections()
    del objects["l2"]["tag_latency"], objects["l2"]["data_latency"]
    objects["l2"] |= dict(hit_latency="20", prefetcher="ahead", clusivity="mostly_excl")
    objects["ahead"] = dict(type="BOPPrefetcher", degree="4")
    objects["memory"] = dict(type="DRAMCtrl", port="membus.master[0]", tCL="12500", ranks_per_channel="2")
    objects["cpu1"] = objects["cpu"]
    values, warnings = imported(tmp_path / "config.ini", as_ini(objects))
    has(values, "l2.latency=20 l2.prefetcher=stride memory.model=dram dram.cas=12.5ns dram.banks=16")
    has(values, "memory.bandwidth=12.8GB/s")
    assert "BOPPrefetcher" in warnings and "exclusive" in warnings and "2 cores" in warnings


def test_ruby_is_said_not_to_be_modelled(tmp_path):
    objects = sections()
    objects["cpu"]["dcache_port"] = "sequencer.in_ports[0]"
    objects["sequencer"] = dict(type="RubySequencer")
    assert "Ruby" in imported(tmp_path / "config.ini", as_ini(objects))[1]


def test_champsim(tmp_path):
    given = {
        "ooo_cpu": [{"rob_size": 200, "frequency": 3000, "branch_predictor": "gshare"}],
        "L1D": {"sets": 64, "ways": 10, "latency": 5, "prefetcher": "berti"},
        "LLC": {"size": "4MB", "latency": 20, "replacement": "drrip"},
        "physical_memory": {"data_rate": 1600, "tCAS": 10, "channels": 2},
    }
    values, warnings = imported(tmp_path / "config.json", json.dumps(given))
    has(values, "clock=3GHz core.rob=200 core.lq=128 branch.predictor=gshare l1d.size=40KiB l1d.latency=4")
    has(values, "l3.size=4MiB l3.latency=10 l3.replacement=drrip dram.cas=12.5ns memory.bandwidth=25.6GB/s")
    assert "berti" in warnings


@pytest.mark.parametrize(
    "text, cause",
    [
        (INI.replace("numROBEntries=97", "numROBEntries=many"), "cpu.numROBEntries is 'many'"),
        (INI.replace("numROBEntries=97", "numROBEntries=0"), "core.rob: 0 is outside"),
        (INI.replace("numROBEntries=97", "numROBEntries"), "line 11"),
        (INI.replace("numROBEntries=97", ""), "no O3CPU"),
        (INI[: INI.index("[pool]")], "is the file whole"),
        (INI[: INI.index("[l2]")], "is the file whole"),
        (INI[: INI.index("[icache]")], "is the file whole"),
        ('{"ooo_cpu": [{"rob_size": 3}\n', "line 2"),
        ('{"ooo_cpu": [{"rob_size": "big"}]}', "rob_size is 'big'"),
    ],
    ids=range(9),
)
def test_a_bad_file_is_refused_with_the_cause(text, cause, tmp_path):
    (tmp_path / "core").write_text(text)
    result = corecast("presets", tmp_path / "core", status=1)
    assert cause in result.stderr and str(tmp_path / "core") in result.stderr
