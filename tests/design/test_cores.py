"""YAML cores, and the commands presets, params and doctor."""

import json
import os

import pytest
from harness import QEMU, ROOT, corecast, corecast_json

PRESETS = sorted(path.stem for path in (ROOT / "presets").glob("*.yaml"))


def load(tmp_path, text, status=0):
    (tmp_path / "core.yaml").write_bytes(text if isinstance(text, bytes) else text.encode())
    return corecast("presets", "core.yaml", "--json", status=status, cwd=tmp_path)


def test_every_preset_is_listed_with_a_description():
    listed = corecast_json("presets")["presets"]
    assert [preset["name"] for preset in listed if preset["description"]] == PRESETS
    assert corecast("presets", "haswell", "--source").stdout == (ROOT / "presets/haswell.yaml").read_text()


@pytest.mark.parametrize("core", PRESETS)
def test_a_written_core_loads_back(tmp_path, core):
    settings = ["--set=memory.latency=61.25ns", "--set=clock=2.333GHz", "--set=core.fetch_width=5"]
    written = corecast("presets", core, *settings).stdout
    assert json.loads(load(tmp_path, written).stdout) == corecast_json("presets", core, *settings)


def test_a_core_of_version_1_builds_on_its_base():
    core = corecast_json("presets", ROOT / "tests/data/core-v1.yaml")
    assert (core["core.rob"], core["l2.size"], core["memory.latency"], core["core.lq"]) == (97, 3 << 19, "80ns", 72)


def test_paths_start_at_the_file_that_names_them(tmp_path):
    folder = tmp_path / 'é "x": #y'
    folder.mkdir()
    (folder / "mine.c").touch()
    (folder / "base.yaml").write_text("branch.predictor: mine.c")
    (folder / "top.yaml").write_text("base: base.yaml")
    written = corecast("presets", f"{folder.name}/top.yaml", cwd=tmp_path).stdout
    assert json.loads(load(tmp_path, written).stdout)["branch.predictor"] == str(folder / "mine.c")


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "latin-1"])
def test_any_encoding_and_line_end(tmp_path, encoding, line_end):
    text = line_end.join(["# µops", "Core.ROB:\u00a097", "l2.prefetcher: café.c", ""])
    core = json.loads(load(tmp_path, text.encode(encoding)).stdout)
    assert (core["core.rob"], core["l2.prefetcher"]) == (97, "café.c")


LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(20))


@pytest.mark.parametrize(
    "text, words",
    [
        ("clock: 2GHz\ncore:\n  rbo: 3", "core.yaml:3: unknown parameter 'core.rbo'; did you mean 'core.rob'?"),
        ("core.rob: 3\ncore: {rob: 4}", "core.yaml:2: 'core.rob' was already given on line 1"),
        ("base: haswell\nbase: a64fx", "core.yaml:2: 'base' was already given on line 1"),
        ("core.rob: [3, 4]", "core.yaml:1: core.rob takes one value, not a list"),
        ("core.rob:", "core.yaml:1: core.rob has no value"),
        ("clock: 3,5GHz", "core.yaml:1: clock: '3,5GHz' is not a value"),
        ("core.rob: 3\n---\ncore.iq: 4", "core.yaml:3: a second YAML document"),
        ("core: {rob: 3\nl2.size: 4", "not YAML"),
        ("base: core.yaml", "is a core its own base?"),
        ("base: haswel", "core.yaml:1: no preset is named 'haswel'; did you mean 'haswell'?"),
        ("base: haswell.", "did you mean 'haswell'?"),
        ("```yaml\ncore.rob: 3\n```", "core.yaml:1: this line is Markdown"),
        ("clock: 3\n# 、".encode("cp932"), "core.yaml:2: control characters are not allowed; if the file"),
        ("version: 2", "reads versions up to 1"),
        ("# nothing", "the file is empty"),
        ("core.rob = 3", "a core is lines such as"),
        ("a: &a [*a]", "no finished anchor"),
        ("a: " + "[" * 1000, "nested more than"),
        (LAUGHS, "with aliases written out"),
        (b"core.rob: 12\x008", "not a text file"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_wrong_core_names_the_cause(tmp_path, text, words):
    assert words in load(tmp_path, text, status=1).stderr


def test_an_endless_file_is_refused():
    assert "larger than the limit" in corecast("presets", "/dev/zero", status=1).stderr


def test_params_filters_by_prefix():
    listed = corecast_json("params", "l2.s")["parameters"]
    assert [(entry["key"], entry["unit"], entry["default"]) for entry in listed] == [("l2.size", "bytes", "1MiB")]
    assert [line.split()[0] for line in corecast("params", "L2.S").stdout.splitlines()] == ["Caches", "l2.size"]
    assert "did you mean 'core.rob'" in corecast("params", "rob", status=2).stderr


def test_the_page_of_parameters_is_current():
    page = (ROOT / "docs/reference/parameters.md").read_text()
    assert (
        corecast("params", "--markdown").stdout == page
    ), "run: corecast params --markdown > docs/reference/parameters.md"


def test_doctor_names_what_is_missing(tmp_path):
    assert corecast_json("doctor")["ok"]
    for name in "qemu-x86_64", "qemu-riscv64":
        (tmp_path / name).symlink_to(QEMU / name)
    old = tmp_path / "qemu-aarch64"
    old.write_text("#!/bin/sh\necho qemu-aarch64 version 5.2.0\n")
    old.chmod(0o755)
    environment = {**os.environ, "CC": "absent-cc", "CORECAST_QEMU": str(tmp_path)}
    checks = corecast_json("doctor", status=1, env=environment)["checks"]
    missing = {check["name"]: check["detail"] for check in checks if not check["ok"]}
    assert missing.keys() == {"recording aarch64", "compiling your own components"}
    assert "5.2" in missing["recording aarch64"]
    assert "install gcc" in missing["compiling your own components"]


def test_doctor_shows_the_cache(tmp_path):
    folder = tmp_path / "corecast" / "computed"
    folder.mkdir(parents=True)
    (folder / "entry").write_bytes(bytes(3 << 19))
    environment = {**os.environ, "XDG_CACHE_HOME": str(tmp_path), "CORECAST_CACHE_SIZE": "1G"}
    assert f"{folder} holds 1.5MiB of at most 1GiB" in corecast("doctor", env=environment).stdout
