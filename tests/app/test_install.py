"""An installation works by itself: the program, its man page and completions, and the library."""

import os
import re
import subprocess

import pytest
from exploring import write_trace
from harness import CORECAST, IS_SANITIZED, ROOT, corecast, corecast_json

plain_only = pytest.mark.skipif(IS_SANITIZED, reason="only a sanitized program can load a sanitized library")


def output(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """Staged for one place, and used from another."""
    stage = tmp_path_factory.mktemp("stage")
    # Naming the one component leaves alone the list that `make uninstall` reads.
    command = ["cmake", "--install", CORECAST.parent, "--prefix", "/opt/cc", "--component", "Unspecified"]
    output(*command, env={**os.environ, "DESTDIR": str(stage)})
    return stage / "opt" / "cc"


@pytest.fixture(scope="module")
def with_library(prefix):
    return {**os.environ, "LD_LIBRARY_PATH": str(prefix / "lib"), "PKG_CONFIG_PATH": str(prefix / "lib/pkgconfig")}


@pytest.fixture(scope="module")
def helps():
    names = re.findall(r"^  (\w+) ", corecast("--help").stdout, re.M)
    assert {"record", "run", "explore", "doctor"} <= set(names)
    return {name: corecast("help", name).stdout for name in names}


def options_in(text):
    return re.findall(r"^  (?:-\w, )?(--[\w-]+)", text, re.M)


def build_against_library(source, program, environment):
    flags = output("pkg-config", "--cflags", "--libs", "corecast", env=environment).split()
    output("cc", "-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", source, *flags, "-o", program)
    return program


def test_the_installed_program_does_the_main_job(prefix, tmp_path):
    def run(*arguments):
        return output(prefix / "bin/corecast", *arguments, cwd=tmp_path)

    assert str(prefix / "lib/corecast") in run("doctor")
    run("record", "-o", "true.rec", "true")
    assert "Best designs" in run("explore", prefix / "share/doc/corecast/examples/demo.yaml", "--workload=true.rec")


def test_each_command_has_an_example_that_uses_its_own_options(helps):
    for name, text in helps.items():
        example = text.split("Example:")[1].split(" -- ")[0]
        assert f"corecast {name}" in example
        assert set(re.findall(r"--[\w-]+", example)) <= set(options_in(text))


def test_the_man_page_has_every_option(prefix, helps):
    page = output("man", "--warnings", "-l", prefix / "share/man/man1/corecast.1.gz", stderr=subprocess.STDOUT)
    assert "warning:" not in page
    for name, text in helps.items():
        section = re.search(rf"^   {name}\n(.*?)^ {{0,3}}\S", page, re.M | re.S)[1]
        assert re.findall(r"^ {7}(?:-\w, )?(--[\w-]+)", section, re.M) == options_in(text)


def test_every_option_is_completed(helps):
    for name, text in helps.items():
        assert corecast("complete", "--", name, "--").stdout.split() == ["--help", *options_in(text)]


@pytest.mark.parametrize(
    "line, candidates",
    [
        ("expl", ["explore"]),
        ("run a.rec --core has", ["haswell"]),
        ("run --core=has", ["haswell"]),
        ("run --set l2.si", ["l2.size="]),
        ("run --set=core.kind=in", ["in-order"]),
        ("explore --method critical-w", ["critical-walk"]),
        ("fit --header ", ["yes", "no"]),
        ("cost gold", ["golden-cove"]),
        ("run --json ", []),
        ("record -o x.rec gzip --", []),
    ],
)
def test_bash_completes(prefix, line, candidates):
    script = '. "$0"; COMP_LINE=$1; COMP_POINT=${#1}; COMP_WORDBREAKS=" ="; _corecast; echo "${COMPREPLY[@]}"'
    completions = prefix / "share/bash-completion/completions/corecast"
    assert output("bash", "-c", script, completions, f"{prefix}/bin/corecast {line}").split() == candidates


@plain_only
def test_the_library_exports_its_header_and_neither_prints_nor_exits(prefix):
    def symbols(kind):
        return set(re.findall(r" \w (\w+)", output("nm", "-D", kind, prefix / "lib/libcorecast.so")))

    header = (prefix / "include/corecast/corecast.h").read_text()
    assert symbols("--defined-only") == set(re.findall(r"\b(corecast_\w+)\(", header))
    assert not symbols("--undefined-only") & set("exit _exit stdout stderr printf puts perror sigaction signal".split())


@plain_only
def test_the_examples_agree_with_the_program(with_library, tmp_path):
    trace = write_trace(tmp_path / "a.trace")
    expected = ""
    for rob in (32, 64, 128, 256):
        ipc = corecast_json("run", trace, "--core=haswell", f"--set=core.rob={rob}")["ipc"]
        expected += f"rob {rob:3}: ipc {ipc:.4f} ± 0.0000\n"
    program = build_against_library(ROOT / "examples/library/sweep.c", tmp_path / "sweep", with_library)
    for command in [program], ["python3", ROOT / "examples/library/sweep.py"]:
        assert output(*command, trace, env=with_library) == expected
        failed = subprocess.run([*command, "absent.rec"], env=with_library, capture_output=True, text=True)
        assert failed.returncode == 1 and failed.stderr.startswith("sweep: absent.rec: ")


@plain_only
def test_the_library_samples_warns_and_refuses_as_the_program_does(with_library, tmp_path):
    recording = tmp_path / "thin.rec"
    words = ["--whole-up-to=1", "--checkpoints=64", "gzip", "-9c", *[ROOT / "docs/measurements/accuracy.svg"] * 4]
    corecast("record", "-o", recording, *words, text=False)
    expected = corecast_json("run", recording, "--critical-path", "--try=0", "--error=5%", "--set=clock=2.5GHz")
    program = build_against_library(ROOT / "tests/programs/library/use.c", tmp_path / "use", with_library)
    trace = write_trace(tmp_path / "a.trace")
    result = subprocess.run([program, recording, trace], env=with_library, capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")
    metrics = {
        name: (float(value), float(margin)) for name, value, margin in map(str.split, result.stdout.splitlines())
    }
    assert metrics["time_s"] == pytest.approx((expected["time_s"], expected["margins"]["time_s"]))
    assert metrics["critical_path.rob"][0] == pytest.approx(expected["critical_path"]["rob"])
    assert metrics["time_s"][1] > 0
