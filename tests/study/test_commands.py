"""Outside simulators, played by small scripts."""

import json
import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest
from exploring import Folder
from harness import CORECAST, ROOT


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


def space(script, parameters="n: [1, 2, 3]", words='"{n}"', more="", metrics=r"ipc: {regex: 'ipc (\S+)'}"):
    command = f"[sh, -c, {json.dumps(script)}, sim, {words}]"
    return f"parameters: {{{parameters}}}\nevaluator:\n  command: {command}\n  metrics: {{{metrics}}}\n{more}"


def explore(folder, text, *options, status=0, workloads=()):
    return folder.explore(text, *options, workloads=workloads, status=status)


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()[0] != "Z"
    except OSError:
        return False


def wait_for(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_values_reach_the_command_as_typed_and_compare_as_numbers(folder):
    parameters = (
        "size: [512B, {from: 32kB, to: 2MB, times: 4}], bias: {from: -0.2, to: 0.1, step: 0.1},"
        " kind: ['a b; $(touch x)', LRU], fast: [yes]"
    )
    more = """derived:
  flag: if(kind == lru, "--lru", "")
  half: twice / 4
  twice: bias * 2
  same: size
constraints: [1KiB < size <= 128KiB, bias != -0.1, fast]
"""
    words = '"{size}", {bias}, "{kind}", "{fast}", "{flag}", "{half}", "{same}", "{{size}}"'
    explore(folder, space('printf "%s|" "$@" >>seen; echo >>seen; echo ipc 1', parameters, words, more), "-j1")
    seen = (folder.path / "seen").read_text().splitlines()
    assert len(seen) == 12 and not (folder.path / "x").exists()
    assert "32kB|-0.2|a b; $(touch x)|yes|-0.1|32kB|{size}|" in seen
    assert "128kB|0|LRU|yes|--lru|0|128kB|{size}|" in seen
    assert set(folder.column("size")) == {"32768", "131072"}
    assert set(folder.column("bias")) == {"-0.2", "0", "0.1"}
    assert json.loads(explore(folder, (folder.path / "space.yaml").read_text(), "--json").stdout)["resumed"] == 12


def test_templates_steps_and_workloads(folder):
    folder.write("in/config.in", '{"n":{n}, "home": "${HOME}"}')
    folder.write("in/one.txt", "1")
    folder.write("in/two.txt", "4")
    folder.write(
        "in/space.yaml",
        """
parameters: {n: [2, 3]}
workloads: [{path: one.txt, weight: 3}, two.txt]
evaluator:
  templates: {sub/config.json: config.in}
  environment: {TWICE: "{n}{n}"}
  build: [{run: [cp, sub/config.json, built.json], in: "{dir}"}]
  command: [[cat, "{workload}"], [sh, -c, 'echo $TWICE >&2']]
  metrics:
    cpi: 1 / ipc
    ipc: {regex: '\\d+'}
    built: {file: "{design_dir}/built.json", json: n}
    twice: {file: stderr.txt, regex: '.+'}
""",
    )
    best = json.loads(folder.run("explore", "in/space.yaml", "--study=s.study", "--json").stdout)["best"]["metrics"]
    assert best["cpi"] == pytest.approx((3 + 1 / 4) / 4) and best["ipc"] == pytest.approx(1 / best["cpi"])
    assert (best["built"], best["twice"], best["workload2"]["ipc"]) == (2, 22, 4)
    assert len(list(folder.path.glob("s.study.runs/*/workload2/stdout.txt"))) == 2


def test_jobs_run_together(folder):
    script = "touch $1.here; until [ -e 1.here -a -e 2.here -a -e 3.here ]; do sleep 0.02; done; echo ipc $1"
    explore(folder, space(script, more="  timeout: 30s"), "--jobs=3")
    assert folder.column("ipc") == ["1", "2", "3"]


def test_failures_are_stored_with_their_reasons(folder):
    script = """case $1 in
1) printf 'fatal: no \\033\\377 such size\\nMemory Usage: 1\\n' >&2; exit 3;;
2) kill -KILL $$;; 3) echo nothing;; 4) echo ipc many;; 5) echo ipc 0;; *) echo ipc $1;; esac"""
    explore(folder, space(script, "n: {from: 1, to: 6}", more="  valid: ipc > 0\n  keep: failed"))
    reasons = folder.column("reason")
    expected = ["status 3: fatal: no  ? such size", "signal 9", "nothing matches", "'many' is not a number", "ipc > 0"]
    assert all(part in reason for part, reason in zip(expected, reasons)), reasons
    assert folder.column("status") == ["failed"] * 5 + ["ok"]
    assert len(list((folder.path / "s.study.runs").iterdir())) == 5


@pytest.mark.parametrize("cause", ["src/cpu/o3/rob.cc:9: panic: no room", "gem5 has encountered a segmentation fault!"])
def test_the_cause_of_a_crash_of_gem5_is_told_and_not_the_advice_after_it(folder, cause):
    advice = "For more, see https://www.gem5.org/documentation/general_docs/common-errors/"
    explore(folder, space(f"[ $1 = 1 ] || exec echo ipc $1; echo '{cause}' >&2; echo '{advice}' >&2; exit 134"))
    assert cause in folder.column("reason")[0]


def test_retries_start_afresh_and_keep_their_logs(folder):
    script = 'if [ -e $1.tried ]; then [ $1 = 2 ] || echo ipc 7 >"$2/out"; else touch $1.tried; echo ipc 1 >"$2/out"'
    metrics = r"ipc: {file: out, regex: 'ipc (\d)'}"
    text = space(script + "; exit 1; fi", "n: [1, 2]", '"{n}", "{dir}"', "  retries: 1", metrics)
    explore(folder, text)
    assert folder.column("ipc") == ["7", ""]
    assert len(list(folder.path.glob("s.study.runs/*.old1/out"))) == 2


def test_failed_designs_run_again_only_when_asked(folder):
    text = space("[ $1 != 2 -o -e mended ] && echo ipc $1")
    explore(folder, text)
    folder.write("mended", "")
    explore(folder, text)
    assert folder.column("ipc") == ["1", "", "3"]
    explore(folder, text, "--retry-failed")
    assert folder.column("ipc") == ["1", "2", "3"]


def test_a_simulator_that_never_works_stops_the_study_until_it_is_mended(folder):
    text = space(
        "echo >>count; [ -e mended ] || echo no licence >&2; [ -e mended ] && echo ipc 1", "n: {from: 1, to: 20}"
    )
    assert "no licence" in explore(folder, text, "-j1", status=1).stderr
    assert len((folder.path / "count").read_text()) == 5
    folder.write("mended", "")
    explore(folder, text)
    assert folder.column("status") == ["ok"] * 20


def test_a_grid_that_starts_with_bad_designs_carries_on(folder):
    explore(folder, space("[ $1 -gt 8 ] && echo ipc $1", "n: {from: 1, to: 12}"), "-j1")
    assert folder.column("status") == ["failed"] * 8 + ["ok"] * 4


def test_a_time_out_ends_the_whole_group(folder):
    script = "[ $1 = 1 ] || { (trap '' TERM; exec sleep 100) & echo $! >child; wait; }; echo ipc 1"
    explore(folder, space(script, "n: [1, 2]", more="  timeout: 1500ms"))
    assert "timed out after 1.5 s" in folder.column("reason")[1]
    wait_for(lambda: not is_running(int((folder.path / "child").read_text())))


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_commands_end_with_corecast_and_are_not_stored(folder, ending):
    folder.write(
        "space.yaml", space("[ $1 = 1 -o -e child ] || { sleep 100 & echo $! >new; mv new child; wait; }; echo ipc $1")
    )
    process = subprocess.Popen(
        [CORECAST, "explore", "space.yaml", "--study=s.study", "-j1"],
        cwd=folder.path,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    wait_for((folder.path / "child").exists)
    os.kill(process.pid, ending)
    assert process.wait(30) == (1 if ending == signal.SIGINT else -ending)
    wait_for(lambda: not is_running(int((folder.path / "child").read_text())))
    assert folder.column("ipc") == ["1"]
    folder.run("explore", "space.yaml", "--study=s.study")
    assert folder.column("ipc") == ["1", "2", "3"]


def test_a_study_takes_new_metrics_but_no_other_command(folder):
    explore(folder, space("echo >>count; echo ipc $1"), "--budget=2", "--method=grid")
    explore(folder, space("echo >>count; echo ipc $1", metrics=r"ipc: {regex: 'ipc (\S+)'}, twice: 2 * ipc"))
    assert folder.column("twice") == ["", "", "6"]
    folder.run("import", "space.yaml", "s.study.runs", "--study=s.study", "--replace")
    assert folder.column("twice") == ["2", "4", "6"]
    assert len((folder.path / "count").read_text()) == 3
    assert "cannot resume, since command 1 was" in explore(folder, space("echo ipc 9"), status=1).stderr


@pytest.mark.parametrize(
    "text, message",
    [
        (space("true", words='"{m}"'), "space.yaml:3: {m} stands for nothing; did you mean {n}?"),
        (space("true").replace("[sh,", "[no-such-simulator,"), "space.yaml:3: cannot run 'no-such-simulator'"),
        (space("true", more="  timeout: soon"), "space.yaml:5: 'timeout' is a time"),
        (space("true", more="  templates: {../x: y}"), "a plain path inside"),
        (space("true", more="  table: t.csv"), "either 'command:' or 'table:'"),
        (space("true", metrics="ipc: {regex: '('}"), "space.yaml:4: the regular expression"),
        (space("true", metrics="a: b, b: a"), "unknown parameter or metric 'b'"),
        (space("true", metrics="x: {json: x}"), "needs 'objectives:'"),
        (space("true", more="derived: {a: b, b: a}"), "depend on themselves"),
        (space("true", "n: [lru, fifo]", more="constraints: [n == lur]"), "did you mean 'lru'?"),
        (space("true", "n: [1], dir: [1]"), "cannot be called 'dir'"),
        (space("true", more="workloads: [a, b]"), "no command or template has {workload}"),
        ("parameters: {n: [1]}\nevaluator:\n  command: sim -x\n", "a command is a list of words"),
    ],
)
def test_mistakes(folder, text, message):
    assert message in explore(folder, text, status=1).stderr


def stats(ipc):
    return f"---------- Begin Simulation Statistics ----------\nsystem.cpu.ipc {ipc} # IPC\n" + END


END = "---------- End Simulation Statistics   ----------\n"
COUNTS = ("imported", "failed", "present", "skipped")
PAST = """
parameters: {rob: [64, 128, 192], l2: [256kB, 1MB], kind: [tage, tage-l]}
evaluator:
  command: [sh, -c, 'touch ran; cp new.txt {dir}/stats.txt # {rob} {l2} {kind}']
  metrics: {ipc: {file: "{dir}/stats.txt", gem5: system.cpu.ipc}, cpi: 1 / ipc}
  recover:
    l2: {file: config.json, json: l2.size}
"""


def test_past_runs_count(folder):
    folder.write("space.yaml", PAST)
    folder.write("new.txt", stats(0.5))
    runs = {"r64-tage": stats(1), "r128-tage-l": stats(2), "r32-tage": stats(3), "r192-tage": stats(4)[: -len(END)]}
    for name, text in runs.items():
        (folder.path / "old" / name).mkdir(parents=True)
        folder.write(f"old/{name}/m5out/stats.txt", text)
        folder.write(f"old/{name}/m5out/config.json", '{"l2": {"size": 1048576}}')
    (folder.path / "old" / "round").symlink_to(folder.path / "old")
    assert (
        "nothing says what its rob was" in folder.run("import", "space.yaml", "old", "--study=s.study", status=1).stderr
    )
    result = folder.run("import", "space.yaml", "old/", "--names=r{rob}-{kind}", "--study=s.study", "--json")
    assert [json.loads(result.stdout)[key] for key in COUNTS] == [2, 0, 0, 2]
    assert "cut short" in result.stderr and not (folder.path / "ran").exists()
    folder.write("more.csv", "ROB;l2;kind;IPC\n64;1MB;tage;9\n64;256kB;tage;0,25\n7;1MB;tage;9\n192;1MB;tage;\n")
    counts = json.loads(folder.run("import", "space.yaml", "more.csv", "--study=s.study", "--json").stdout)
    assert [counts[key] for key in COUNTS] == [1, 0, 1, 2]
    assert folder.column("cpi") == ["1", "0.5", "4"]
    answer = json.loads(explore(folder, PAST, "--json").stdout)
    assert (answer["resumed"], answer["evaluations"]) == (3, 12)
    assert answer["best"]["design"] == {"rob": 128, "l2": 1 << 20, "kind": "tage-l"}


def test_an_import_that_fails_stores_nothing(folder):
    folder.write("space.yaml", PAST)
    folder.write("good.csv", "rob,l2,kind,ipc\n64,1MB,tage,1\n")
    folder.write("bad.csv", "robs,l2,kind,ipc\n64,1MB,tage,1\n")
    result = folder.run("import", "space.yaml", "good.csv", "bad.csv", "--study=s.study", status=1)
    assert "bad.csv has no column 'rob'" in result.stderr and not folder.rows()


def test_a_study_from_elsewhere_answers_without_its_files_and_runs_nothing(folder):
    shutil.copy(ROOT / "tests" / "data" / "setup-v1.study", folder.path / "s.study")
    assert folder.column("kilobytes") == ["16", "16", "32", "32", "64", "64", "128"]
    best = json.loads(folder.run("ask", "s.study", "best", "--json").stdout)["designs"][0]
    assert best["text"]["size"] == "128kB"
    assert not (folder.path / "ran").exists() and not (folder.path / "s.study.runs").exists()
