"""Functions and lines are those that addr2line finds, whichever compiler made them and wherever they are kept."""

import os
import re
import subprocess

import pytest
from harness import ROOT, corecast_json

SOURCE = ROOT / "tests/programs/path/two_loops.c"


def shell(folder, script):
    result = subprocess.run(["sh", "-ec", script, "sh", SOURCE], cwd=folder, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return result.stdout


def places(folder, **options):
    """The function and line of each address of the program `p` that is on the critical path."""
    result = corecast_json("run", "--by", "instruction", "--", "./p", "3000", cwd=folder, **options)
    rows = [row for row in result["critical_path_by_instruction"] if row["file"] == str(folder / "p")]
    return {row["address"]: (row["function"], row["line"]) for row in rows}


def check_against_addr2line(folder):
    found = {address: place for address, place in places(folder).items() if place[1]}
    assert {"long_chain", "short_chain"} <= {function for function, _ in found.values()}
    expected = re.findall(r"^\S+:\d+", shell(folder, f"addr2line -e p {' '.join(found)}"), re.MULTILINE)
    assert [line for _, line in found.values()] == expected


@pytest.mark.parametrize(
    "script",
    [
        'clang -O1 -gdwarf-4 "$1" -o p',
        'clang -O1 -gdwarf-5 "$1" -o p',
        'clang -O1 -g -ffunction-sections -Wl,--gc-sections -no-pie -gz "$1" -o p',
        'clang -O1 -g -gsplit-dwarf -c "$1" -o p.o; clang p.o -o p',
        'clang -O1 -g -DONLY_LIBRARY -c "$1" -o a.o; gcc -O1 -g -DONLY_PROGRAM "$1" a.o -o p',
    ],
)
def test_lines_need_no_table_of_address_ranges(tmp_path, script):
    shell(tmp_path, script)
    check_against_addr2line(tmp_path)


SPLIT = 'gcc -O1 -g {flags} "$1" -o p; objcopy --only-keep-debug p p.debug; strip p; '
LINKED = SPLIT + "objcopy --add-gnu-debuglink=p.debug p; "


@pytest.mark.parametrize(
    "script",
    [
        LINKED.format(flags=""),
        LINKED.format(flags="-Wl,--build-id=none") + "mkdir .debug; mv p.debug .debug; echo stale >p.debug",
        SPLIT.format(flags="-Wl,--build-id=0xabcdef01") + "mkdir -p .build-id/ab; mv p.debug .build-id/ab/cdef01.debug",
    ],
    ids=["beside", "in .debug", "by build id"],
)
def test_a_separate_debugging_file_is_found(tmp_path, script):
    shell(tmp_path, script)
    check_against_addr2line(tmp_path)


def test_the_debugging_file_of_another_build_is_not_used_and_no_server_is_asked(tmp_path):
    shell(tmp_path, LINKED.format(flags="-Wl,--build-id=0xabcdef01") + "mkdir -p server/buildid/abcdef01")
    shell(tmp_path, 'mv p.debug server/buildid/abcdef01/debuginfo; gcc -O0 -g "$1" -o p.debug')
    server = {"DEBUGINFOD_URLS": f"file://{tmp_path}/server", "DEBUGINFOD_CACHE_PATH": str(tmp_path / "cache")}
    assert set(places(tmp_path, env={**os.environ, **server}).values()) == {(None, None)}
    assert not (tmp_path / "cache").exists()
