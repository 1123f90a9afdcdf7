"""Recording programs as people run them."""

import json
import os
import pty
import shutil
import signal
import subprocess

import pytest
from exploring import write_trace
from harness import COMPILERS, CORECAST, QEMU, RECORDINGS_REPEAT, ROOT, compile_program, corecast, corecast_json

PROGRAMS = ROOT / "tests" / "programs" / "record"
WORK = 2_000_000  # instructions of behave.c's "work"
START_UP = 100_000
repeatable = pytest.mark.skipif(not RECORDINGS_REPEAT, reason="address randomisation cannot be turned off here")


@pytest.fixture(scope="module")
def behave(tmp_path_factory):
    folder = tmp_path_factory.mktemp("programs")
    return {isa: compile_program(PROGRAMS / "behave.c", folder / isa, isa) for isa in COMPILERS}


@pytest.fixture
def native(behave):
    return behave["x86-64"]


@pytest.fixture(scope="module")
def unusual(tmp_path_factory):
    return compile_program(PROGRAMS / "unusual.c", tmp_path_factory.mktemp("programs") / "unusual")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # A program's start-up grows with its environment, and the tests count it.
    for name in set(os.environ) - {"PATH", "ASAN_OPTIONS", "CORECAST_QEMU", "PYTEST_CURRENT_TEST"}:
        monkeypatch.delenv(name)


def record(*command, **options):
    result = corecast("record", "-o", "out.rec", *command, **options)
    return result, corecast_json("info", "out.rec")


def start_recording(*command, **options):
    options = {"stdin": subprocess.PIPE, **options}
    process = subprocess.Popen([CORECAST, "record", "-o", "out.rec", *command], stdout=subprocess.PIPE, **options)
    assert process.stdout.readline().startswith(b"ready")
    return process


def script(name, text):
    with open(name, "w", newline="") as file:
        file.write(text)
    os.chmod(name, 0o755)
    return f"./{name}"


def assert_work(info, times):
    assert times * WORK <= info["instructions"] < times * WORK + START_UP


@pytest.mark.parametrize("isa", COMPILERS)
def test_fork_and_exec_are_followed(behave, isa):
    command = [behave[isa], "work", "fork", "work", "exec", "/proc/self/exe", "work", "exit", "3"]
    result, info = record("--whole", "--", *command, status=3)
    assert (info["isa"], info["threads"], info["processes"], info["exit_status"]) == (isa, 3, 3, 3)
    assert (info["checkpoints"], info["incomplete"], result.stderr) == (0, False, "")
    assert_work(info, 3)


@pytest.mark.parametrize("through", [[], ["exec", "/proc/self/exe"]])
def test_the_program_keeps_arguments_environment_and_input(native, through):
    environment = {"Z": "a,b=c", "QEMU_STRACE": "1", "LD_PRELOAD": "", "LD_X": "1,2", "~x": "é"}
    environment["PATH"] = str(native.parent)
    command = [native.name, *through, "echo", "read", "-x", "", "a b,c"]
    plain = subprocess.run(command, env=environment, input="q", capture_output=True, text=True)
    result, _ = record("--", *command, env=environment, input="q")
    assert "[QEMU_STRACE=1]" in plain.stdout and "read 113" in plain.stdout
    assert (result.stdout, result.stderr) == (plain.stdout, "")


def test_the_program_has_no_extra_descriptors():
    assert record("ls", "/proc/self/fd")[0].stdout.split() == ["0", "1", "2", "3"]


@repeatable
@pytest.mark.parametrize("isa", COMPILERS)
def test_a_dynamic_program_records_the_same_twice(isa):
    compile_program(PROGRAMS / "behave.c", "dynamic", isa, ["-O2"])
    first, second = (record("./dynamic", "work")[1] for _ in range(2))
    assert first == second and first["instructions"] > WORK


def test_scripts_and_pipelines(native):
    path = script("job", f'#!/usr/bin/env sh\necho "$0 $1" | gzip | gzip -dc\n{native} work\n')
    result, info = record(path, "one two")
    assert (result.stdout, result.stderr) == ("./job one two\n", "")
    assert info["instructions"] > WORK and info["processes"] >= 8


@pytest.mark.parametrize(
    "action, work, processes",
    [
        ("catch", 2, 1),
        ("jit", 4.5, 1),
        ("repeat", 1, 1),
        ("clone3-or-fork", 1, 2),
        ("vfork", 1, 3),
        ("spawn", 1, 3),
        ("fexecve", 1, 2),
        ("execveat", 1, 2),
        ("chdir", 1, 2),
    ],
)
def test_unusual_programs_are_recorded_whole(unusual, action, work, processes):
    result, info = record(unusual, action)
    assert (result.stderr, info["processes"], info["incomplete"]) == ("", processes, False)
    assert_work(info, work)


@pytest.mark.parametrize(
    "action, status, message",
    [("clone3", 1, "call clone3 with ENOSYS"), ("rseq", 1, "call rseq with ENOSYS"), ("lacking", 132, "AVX-512")],
)
def test_what_qemu_lacks_is_named(unusual, action, status, message):
    assert message in record(unusual, action, status=status)[0].stderr


def test_the_advice_on_a_lacking_instruction_works():
    compile_program(PROGRAMS / "unusual.c", "sve", "aarch64")
    assert "--cpu max" in record("./sve", "lacking", status=132)[0].stderr
    record("--cpu", "max", "./sve", "lacking")


def test_exceptions():
    subprocess.run(["g++", PROGRAMS / "exceptions.cpp", "-o", "throws"], check=True)
    result, info = record("./throws")
    assert result.stdout == "bottom\n" and info["unknown_instructions"] == 0


def test_a_thousand_threads():
    compile_program(PROGRAMS / "tickets.c", "tickets", flags=["-O2", "-static", "-pthread"])
    _, info = record("./tickets", 1000, 10)
    assert (info["threads"], info["processes"], info["incomplete"]) == (1001, 1, False)


@pytest.mark.parametrize(
    "ending, status, message",
    [
        (["crash"], 139, "Segmentation fault"),
        (["raise", 9], 137, "Killed"),
        (["raise", 4], 132, "--cpu max"),
        (["close", "work", "exit", 0], 0, ""),
    ],
)
def test_nothing_is_lost_however_the_program_ends(native, ending, status, message):
    result, info = record(native, "work", *ending, status=status)
    assert message in result.stderr and info["exit_status"] == status
    assert_work(info, 1 + ending.count("work"))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_signals_reach_the_program(native, number):
    with start_recording(native, "work", "ready", "read", preexec_fn=lambda: signal.signal(number, 0)) as process:
        process.send_signal(number)
        assert process.wait(30) == 128 + number
    assert_work(corecast_json("info", "out.rec"), 1)


def test_control_c(native):
    def take_terminal():
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        os.setsid()
        os.close(os.open(os.ttyname(0), os.O_RDWR))

    keyboard, terminal = pty.openpty()
    with start_recording(native, "work", "ready", "read", stdin=terminal, preexec_fn=take_terminal) as process:
        os.write(keyboard, b"\x03")
        assert process.wait(30) == 130
    os.close(keyboard)
    os.close(terminal)
    assert_work(corecast_json("info", "out.rec"), 1)


def test_the_program_outlives_a_killed_recorder(native):
    with start_recording(native, "ready", "read", "work", "exec", native, "ready") as process:
        process.kill()
        process.wait()
        assert b"ready" in process.communicate(b"x", timeout=30)[0]
    assert os.listdir() == []


def test_children_that_outlive_the_program_are_waited_for(native):
    with start_recording(
        native, "ready", "detach", "read", "work", "exec", native, "work", stderr=subprocess.PIPE
    ) as p:
        assert b"waiting for the children" in p.stderr.readline() and p.poll() is None
        assert b"incomplete" not in p.communicate(b"x", timeout=30)[1] and p.returncode == 0
    info = corecast_json("info", "out.rec")
    assert not info["incomplete"] and "warnings" not in info
    assert_work(info, 2)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_wait_and_the_recording_is_incomplete(native, number):
    with start_recording(native, "work", "ready", "detach", "read", "work", "ready", stderr=subprocess.PIPE) as process:
        assert b"Ctrl-C stops" in process.stderr.readline()
        process.send_signal(number)
        assert process.wait(30) == 0
        output, errors = process.communicate(b"x", timeout=30)
    assert b"ready" in output and b"the recording is incomplete" in errors
    info = corecast_json("info", "out.rec")
    assert info["incomplete"] and len(info["warnings"]) == 1
    assert_work(info, 1)


def test_a_child_that_is_killed_while_its_emulator_starts_is_not_waited_for():
    _, info = record("sh", "-c", "sleep 1000 & sleep 0.001; kill -9 $!")
    assert info["warnings"]


def test_a_program_that_cannot_be_followed_is_named(behave, native):
    result, info = record(behave["aarch64"], "exec", native, "work", "exit", 5, status=5)
    assert f"run but not recorded: {native}: it is for x86_64" in result.stderr and info["incomplete"]
    result, info = record(native, "exec", "/no/such/program", "exec", script("text", "words"))
    assert result.stderr == "" and not info["incomplete"]


def test_warnings_stay_out_of_the_file_when_stderr_is_closed(native):
    _, info = record(native, "raise", 9, status=137, preexec_fn=lambda: os.close(2))
    assert info["exit_status"] == 137


def test_a_pipe_that_nobody_reads_ends_the_program_and_not_the_recorder(native):
    reader, writer = os.pipe()
    os.close(reader)
    command = [CORECAST, "record", "-o", "out.rec", native, "work", "ready"]
    assert subprocess.run(command, stdout=writer, stderr=writer).returncode == 128 + signal.SIGPIPE
    os.close(writer)
    assert_work(corecast_json("info", "out.rec"), 1)


@pytest.mark.parametrize("isa", COMPILERS)
def test_only_regions_are_kept(behave, isa):
    actions = "end work begin work begin end work end work fork begin work end work".split()
    result, info = record(behave[isa], *actions)
    assert info["regions_only"] and "regions of interest" in result.stderr
    assert 3 * WORK <= info["instructions"] < 3 * WORK + 2000


def test_region_markers_are_harmless_in_cpp_without_corecast():
    flags = ["-x", "c++", "-Wall", "-Wextra", "-Werror", "-I", ROOT / "include"]
    subprocess.run(["g++", *flags, PROGRAMS / "behave.c", "-o", "plain"], check=True)
    assert subprocess.run(["./plain", "begin", "end", "exit", "4"]).returncode == 4


def test_an_installation_may_have_an_awkward_path(native, tmp_path):
    folder = tmp_path / "a b,c:d"
    folder.mkdir()
    shutil.copy(CORECAST, folder)
    command = [folder / CORECAST.name, "record", "-o", "out.rec", native, "exec", native, "work"]
    assert "plugin.so is missing" in subprocess.run(command, capture_output=True, text=True).stderr
    shutil.copy(CORECAST.parent / "corecast-qemu-plugin.so", folder)
    shutil.copytree(QEMU, folder / "qemu", ignore=lambda _, names: set(names) - {"qemu-x86_64"})
    subprocess.run(command, check=True)
    assert_work(corecast_json("info", "out.rec"), 1)


def test_refusals_say_why_and_leave_the_old_file(native, tmp_path):
    def patched(name, at, value):
        content = bytearray(native.read_bytes())
        content[at] = value
        (tmp_path / script(name, "")).write_bytes(content)
        return f"./{name}"

    compile_program(PROGRAMS / "behave.c", "lost", "riscv64", ["-Wl,--dynamic-linker=/lib/none.so"])
    (tmp_path / "plain").write_text("words")
    (tmp_path / "out.rec").write_text("old")
    refusals = [
        (["no-such-program"], "no such program on the PATH"),
        (["lost"], "write ./lost"),
        (["./plain"], "not executable"),
        (["/"], "a folder"),
        ([script("text", "words")], "no ELF file"),
        ([script("orphan", "#!/no/such/shell\n")], "its interpreter /no/such/shell"),
        ([script("windows", "#!/bin/sh\r\n")], "carriage return"),
        ([script("loop", "#!./loop\n")], "too many scripts"),
        ([script("stub", "\x7fELF")], "cut short"),
        ([patched("narrow", 4, 1)], "32-bit"),
        ([patched("power", 18, 21)], "machine is number 21"),
        (["./lost"], "its loader /lib/none.so is missing"),
        (["--cpu", "abacus", native], "before the program's first instruction"),
        (["--sysroot", "nowhere", native], "nowhere: cannot use as the sysroot"),
    ]
    for command, message in refusals:
        assert message in corecast("record", "-o", "out.rec", *command, status=1).stderr
    assert (tmp_path / "out.rec").read_text() == "old" and not list(tmp_path.glob("*.partial"))
    assert "cannot write" in corecast("record", "-o", "no/folder.rec", native, status=1).stderr
    assert "replace the program" in corecast("record", "-o", native, native, status=2).stderr
    assert "-o FILE" in corecast("record", native, status=2).stderr


def test_a_foreign_program_without_a_library_is_told_where_to_look(tmp_path):
    compile_program(PROGRAMS / "behave.c", "libmine.so", "aarch64", ["-shared", "-fPIC"])
    compile_program(PROGRAMS / "behave.c", "foreign", "aarch64", ["-L.", "-Wl,--no-as-needed", "-lmine"])
    errors = record("./foreign", status=127)[0].stderr
    assert "libmine.so" in errors and "--sysroot or LD_LIBRARY_PATH" in errors
    record("./foreign", "exit", 6, status=6, env={**os.environ, "LD_LIBRARY_PATH": str(tmp_path)})


def test_sysroot(tmp_path):
    compile_program(PROGRAMS / "behave.c", "foreign", "aarch64", ["-O2", "-Wl,--dynamic-linker=/loader.so"])
    (tmp_path / "root").mkdir()
    (tmp_path / "root" / "lib").symlink_to("/usr/aarch64-linux-gnu/lib")
    (tmp_path / "root" / "loader.so").symlink_to("lib/ld-linux-aarch64.so.1")
    record("--sysroot", "root", "./foreign", "exit", 6, status=6)


@pytest.mark.parametrize(
    "answer, message",
    [
        ("echo qemu-x86_64 version 6.2.0", "is QEMU 6.2, and recording needs"),
        ("echo qemu-x86_64 version 12.0.0", "is QEMU 12.0, and recording needs"),
        ('[ "$1" = -version ] && echo qemu-x86_64 version 10.0.2', "QEMU 10.0 built without plugins"),
    ],
)
def test_a_qemu_that_cannot_record_is_refused(native, tmp_path, answer, message):
    script("qemu-x86_64", f"#!/bin/sh\n{answer}\n")
    assert message in corecast("record", "-o", "x.rec", native, status=1, env={"CORECAST_QEMU": tmp_path}).stderr


def test_our_own_qemu_comes_before_the_one_on_the_path_and_traces_need_none(tmp_path):
    def qemu_of(program):
        result = subprocess.run([program, "doctor", "--json"], env={"PATH": tmp_path}, capture_output=True)
        return json.loads(result.stdout)["checks"][0]["detail"]

    (tmp_path / "bin").mkdir()
    program = shutil.copy(CORECAST, tmp_path / "bin")
    shutil.copy(CORECAST.parent / "corecast-qemu-plugin.so", tmp_path / "bin")
    script("qemu-x86_64", "#!/bin/sh\necho qemu-x86_64 version 9.1.0\n")
    assert qemu_of(program).startswith(f"{tmp_path}/qemu-x86_64 (QEMU 9.1)")
    (tmp_path / "bin/qemu").mkdir()
    script("bin/qemu/qemu-x86_64", "#!/bin/sh\necho qemu-x86_64 version 10.0.0\n")
    assert qemu_of(program).startswith(f"{tmp_path}/bin/qemu/qemu-x86_64 (QEMU 10.0)")
    nowhere = {"CORECAST_QEMU": tmp_path / "nowhere"}
    assert "there is no qemu-x86_64 in" in corecast("record", "-o", "x.rec", "/bin/true", status=1, env=nowhere).stderr
    assert corecast_json("run", write_trace(tmp_path / "a.trace"), env=nowhere)["instructions"] > 0


def test_the_system_qemu_records_or_is_refused_for_lack_of_plugins(native):
    system = {**os.environ, "CORECAST_QEMU": "/usr/bin"}
    if subprocess.run(["/usr/bin/qemu-x86_64", "-plugin", "none", "-version"], capture_output=True).returncode == 0:
        for length in ("1M", "1G"):
            command = ["--whole-up-to", length, native, "work", "fork", "work", "exec", native, "work"]
            assert_work(record(*command, env=system)[1], 3)
    else:
        assert "built without plugins" in corecast("record", "-o", "x.rec", native, status=1, env=system).stderr


def test_the_plugin_interface_of_qemu_11():
    compile_program(PROGRAMS / "interface_7.c", "qemu-x86_64", flags=["-O2", "-rdynamic"])
    result, info = record("true", env={**os.environ, "CORECAST_QEMU": "."})
    assert (result.stderr, info["instructions"], info["incomplete"]) == ("", 200, False)
    assert info["warnings"] == ["out.rec: one of the program's processes, true, failed with status 5"]
    assert corecast_json("run", "out.rec")["loads"] == 100


def test_extended_attributes_work_as_they_do_natively():
    assert record("ls", "-ld", "/usr")[0].stderr == ""


def test_a_long_run_is_thinned_across_its_processes(native):
    command = ["--", native, "work", "fork", "work", "exec", "/proc/self/exe", "work"]
    _, whole = record(*command)
    _, info = record("--whole-up-to", "1M", "--checkpoints", "8", *command)
    assert whole["checkpoints"] == 0 and 4 <= info["checkpoints"] <= 8
    assert (info["threads"], info["processes"]) == (whole["threads"], whole["processes"])
    assert_work(info, 3)
    assert corecast_json("run", "out.rec")["cpi"] > 0
    assert os.listdir() == ["out.rec"]


@pytest.mark.parametrize(
    "actions, status, works",
    [
        ("work raise 9", 137, 1),
        ("work fork work fork work", 0, 3),
        ("tick fork" + " work" * 20, 0, 20),
        ("work fork work raise 9", 0, 2),
        ("work detach work work", 0, 3),
        ("work exec /proc/self/exe work exec /dev/null work", 0, 3),
        ("work begin work end work begin work", 0, 2),
    ],
)
def test_a_skimmed_run_keeps_its_place_and_loses_nothing(native, actions, status, works):
    """Recording fails if the plugin skims a unit that the recorder then wants."""
    _, info = record("--whole-up-to", "1", "--checkpoints", "4", native, *actions.split(), status=status)
    assert 2 <= info["checkpoints"] <= 4
    assert_work(info, works)


@repeatable
def test_the_seed_chooses_the_checkpoints(native):
    def fingerprint(seed):
        return record("--whole-up-to", "1", "--checkpoints", "4", "--seed", seed, native, "work")[1]["fingerprint"]

    assert fingerprint(1) == fingerprint(1) != fingerprint(2)


def test_whole_overrides_thinning_and_too_few_checkpoints_are_refused(native):
    assert record("--whole", "--whole-up-to", "1", native, "work")[1]["checkpoints"] == 0
    assert "from 2 to" in corecast("record", "-o", "x.rec", "--checkpoints", "1", native, status=2).stderr
