"""Users' own components, compiled and loaded by the real program."""

import os
import shutil
import struct
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness import ROOT, corecast, corecast_json

EXAMPLES = ROOT / "examples" / "plugins"
TRIPS = 2000
NO_WALKS = ("itlb.entries=0", "dtlb.entries=0")
HEADER = "#include <corecast/component.h>\n#include <stdlib.h>\n"


def record(pc, taken=None, load=0):
    """One instruction of a ChampSim trace: a conditional branch, or a load."""
    if taken is None:
        return struct.pack("<Q8B6Q", pc, 0, 0, 1, 0, 2, 0, 0, 0, 0, 0, load, 0, 0, 0)
    return struct.pack("<Q8B6Q", pc, 1, taken, 26, 0, 26, 25, 0, 0, 0, 0, 0, 0, 0, 0)


@pytest.fixture(autouse=True)
def workplace(tmp_path, monkeypatch):
    """Each trip of loop.trace loads a new line and an old one, and branches; every fourth falls through."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.delenv("CC", raising=False)
    with open("loop.trace", "wb") as trace:
        for trip in range(TRIPS):
            pc = 0x401000
            trace.write(record(pc, load=0x10000000 + 64 * trip) + record(pc + 4, load=0x20000000))
            trace.write(record(pc + 8, taken=trip % 4 != 3))
            if trip % 4 == 3:
                trace.write(struct.pack("<Q8B6Q", pc + 12, 1, 1, 26, *[0] * 11))


def run(*settings, **options):
    return corecast_json("run", "loop.trace", *(f"--set={setting}" for setting in settings), **options)


def failure(*settings):
    result = corecast("run", "loop.trace", *(f"--set={setting}" for setting in settings), status=1)
    assert result.stdout == ""
    return result.stderr


def write(path, text):
    with open(path, "w") as file:
        file.write(text)
    return path


def predictor(body, before="", path="mine.c"):
    return "branch.predictor=" + write(
        path,
        f"""{HEADER}{before}
        static bool predict(void *state, uint64_t pc) {{ {body} }}
        static void update(void *state, const CorecastBranch *branch) {{}}
        const CorecastPredictor corecast_predictor = {{.predict = predict, .update = update}};
        """,
    )


def prefetcher(body):
    return "l1d.prefetcher=" + write(
        "mine.c",
        f"""{HEADER}static size_t observe(void *state, const CorecastAccess *access, uint64_t *addresses) {{ {body} }}
        const CorecastPrefetcher corecast_prefetcher = {{.observe = observe}};
        """,
    )


def replacement(body):
    return "l1d.replacement=" + write(
        "mine.c",
        f"""{HEADER}static void touch(void *state, uint32_t set, uint32_t way, const CorecastAccess *access) {{}}
        static uint32_t victim(void *state, uint32_t set, const CorecastAccess *access) {{ {body} }}
        const CorecastReplacement corecast_replacement = {{.touch = touch, .victim = victim}};
        """,
    )


def mispredicts(*settings, **options):
    return run(*settings, **options)["branch"]["mispredicts"]


def cached(tmp_path):
    return {path.name: path.stat().st_ino for path in (tmp_path / "cache/corecast/plugins").iterdir()}


# The loop's branch is wrong this often if always predicted taken, or never. A cold BTB adds a few.
ALWAYS, NEVER = pytest.approx(TRIPS / 4, abs=5), pytest.approx(TRIPS * 3 / 4, abs=5)


def test_the_example_predictor_learns_the_loop_if_its_history_is_long_enough():
    setting = f"branch.predictor={EXAMPLES / 'gselect.c'}"
    assert mispredicts(setting) < 20
    assert mispredicts(setting, "branch.history=2") == pytest.approx(TRIPS / 4, abs=10)


def test_the_example_prefetcher_halves_the_misses_of_a_scan():
    plain = run(*NO_WALKS)["l1d"]["misses"]
    assert plain == TRIPS + 1
    assert run(*NO_WALKS, f"l1d.prefetcher={EXAMPLES / 'adjacent_line.c'}")["l1d"]["misses"] == TRIPS / 2 + 1


def test_the_example_policy_keeps_the_line_in_use():
    one_set = (*NO_WALKS, "l1d.size=256", "l1d.ways=4")
    clock = EXAMPLES / "clock.c"
    assert run(*one_set, f"l1d.replacement={clock}", f"l2.replacement={clock}")["l1d"]["misses"] == TRIPS + 1
    assert run(*one_set, replacement("return 1;"))["l1d"]["misses"] > 1.9 * TRIPS


def test_two_plugins_of_one_kind_stay_apart():
    settings = (*NO_WALKS, "l1d.size=256", "l1d.ways=4", f"l1d.replacement={EXAMPLES / 'clock.c'}")
    other = replacement("return 0;").replace("l1d", "l2")
    assert run(*settings, other)["l1d"]["misses"] == TRIPS + 1


def test_a_plugin_is_compiled_again_only_when_it_or_what_it_includes_changes(tmp_path):
    write("answer.h", "#define ANSWER true\n")
    setting = predictor("return ANSWER;", '#include "answer.h"')
    assert mispredicts(setting) == ALWAYS
    first = cached(tmp_path)
    os.utime("mine.c")
    assert mispredicts(setting) == ALWAYS
    assert cached(tmp_path) == first and len(first) == 1
    write("answer.h", "#define ANSWER false\n")
    assert mispredicts(setting) == NEVER
    assert mispredicts(predictor("return !ANSWER;", '#include "answer.h"')) == ALWAYS
    assert len(cached(tmp_path)) == 3


def test_a_library_cut_short_is_replaced(tmp_path):
    setting = predictor("return true;")
    run(setting)
    (library,) = (tmp_path / "cache/corecast/plugins").iterdir()
    os.truncate(library, library.stat().st_size // 4)
    assert mispredicts(setting) == ALWAYS


def test_processes_share_a_new_cache(tmp_path):
    setting = predictor("return true;")
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(mispredicts, [setting] * 4)) == [ALWAYS] * 4
    assert len(cached(tmp_path)) == 1


def test_threads_share_a_plugin_and_a_crash_on_one_is_reported():
    write("space.yaml", "parameters:\n  branch.history: [1, 2, 3, 4]\nobjectives:\n  - minimize: branch.mispredicts\n")
    command = ("explore", "space.yaml", "--workload", "loop.trace", "--method", "grid", "--threads", "4", "--set")
    study = corecast_json(*command, f"branch.predictor={EXAMPLES / 'gselect.c'}", "--study", "good.study")
    assert study["evaluations"] == 4 and study["best"]["design"]["branch.history"] >= 3
    crashed = corecast(*command, predictor("return dive(pc);", DIVE), "--study", "bad.study", status=1)
    assert crashed.stderr.count("plugin mine.c: predict crashed") == 1


def test_it_works_without_a_cache_and_leaves_nothing(tmp_path, monkeypatch):
    (tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "scratch"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "loop.trace"))
    assert mispredicts(predictor("return true;")) == ALWAYS
    assert not os.listdir("scratch")


def test_it_works_with_no_environment():
    assert mispredicts(predictor("return true;"), env={}) == ALWAYS


def test_a_file_name_is_only_a_name():
    assert mispredicts(predictor("return true;", path="-o $(touch x); 'é\".c")) == ALWAYS
    assert not os.path.exists("x")


def test_its_own_functions_are_not_taken_for_the_c_library_s():
    assert mispredicts(predictor("return getpid();", "__attribute__((noipa)) int getpid(void) { return 0; }")) == NEVER


def test_the_compiler_comes_from_cc(monkeypatch):
    monkeypatch.setenv("CC", shutil.which("cc") + " -DANSWER=false")
    assert mispredicts(predictor("return ANSWER;")) == NEVER
    monkeypatch.setenv("CC", "./no-compiler")
    assert "plugin mine.c: cannot run the C compiler './no-compiler'" in failure(predictor("return true;"))


DIVE = "int dive(uint64_t n) { volatile char pad[999]; pad[0] = n; return n ? dive(n + 1) * pad[0] - pad[1] : 0; }"


@pytest.mark.parametrize(
    "body, before, message",
    [
        ("return oops;", "", "mine.c:4:"),
        ("return true;", '#include "lost.h"', "lost.h"),
        ("return elsewhere();", "int elsewhere(void);", "undefined reference to `elsewhere'"),
        ("return true;", "const int corecast_version = 2;", "written for version 2"),
        ("return *(volatile int *)state;", "", "predict crashed with a bad memory access"),
        ("return dive(pc);", DIVE, "stack overflow"),
        ("abort();", "", "predict aborted"),
        ("exit(0);", "", "predict called exit"),
        ("__builtin_trap();", "", "predict crashed on"),
        ("return true;", "__attribute__((constructor)) static void early(void) { abort(); }", "loading aborted"),
    ],
)
def test_a_fault_is_the_plugin_s(body, before, message):
    said = failure(predictor(body, before))
    assert "plugin mine.c: " in said and message in said


@pytest.mark.skipif(os.uname().machine != "x86_64", reason="other processors do not trap")
def test_a_division_by_zero():
    assert "division by zero" in failure(predictor("volatile uint64_t zero = 0; return pc / zero & 1;"))


def test_answers_are_checked():
    assert "plugin mine.c: victim returned way 8, but the cache has ways 0 to 7" in failure(replacement("return 8;"))
    eager = prefetcher("for (int i = 0; i < 100; i++) addresses[i] = i; return 100;")
    assert "plugin mine.c: observe returned 100 prefetches; the most is 16" in failure(eager)
    assert "plugin mine.c: observe aborted" in failure(prefetcher("abort();"))
    assert "create returned NULL" in failure(f"branch.predictor={EXAMPLES / 'gselect.c'}", "branch.history=64")


@pytest.mark.parametrize(
    "key, table, function",
    [
        ("branch.predictor", "Predictor", "predict"),
        ("l2.prefetcher", "Prefetcher", "observe"),
        ("l1i.replacement", "Replacement", "touch"),
    ],
)
def test_what_is_missing_is_named(key, table, function):
    symbol = f"corecast_{table.lower()}"
    assert "plugin mine.c: cannot read: No such file" in failure(f"{key}=mine.c")
    os.mkdir("folder.c")
    assert "plugin folder.c: is not a regular file" in failure(f"{key}=folder.c")
    assert f"plugin mine.c: does not define {symbol}" in failure(f"{key}={write('mine.c', HEADER)}")
    write("mine.c", f"{HEADER}const Corecast{table} {symbol} = {{0}};")
    assert f"plugin mine.c: {symbol}.{function} is not set" in failure(f"{key}=mine.c")
