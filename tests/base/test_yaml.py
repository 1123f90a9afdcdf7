"""The forms of YAML that people use mean here what they mean elsewhere."""

import json

import pytest
from exploring import Folder

CACHES = "l1i: &a {size: 16KiB, ways: 4}\nl2: &b {ways: 2, mshrs: 7, size: 256KiB}\n"


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


def load(folder, text, status=0):
    folder.write("core.yaml", text)
    return folder.run("presets", "core.yaml", "--json", status=status)


@pytest.mark.parametrize(
    "merged, plain",
    [
        ("l1d:\n  <<: *a\n  ways: 8", "size: 16KiB, ways: 8"),
        ("l1d: {Ways: 8, <<: *a}", "size: 16KiB, ways: 8"),
        ("l1d: {<<: [*a, *b]}", "size: 16KiB, ways: 4, mshrs: 7"),
        ("l1d:\n  <<:\n    - {ways: 1}\n    - *a", "size: 16KiB, ways: 1"),
        ("l1d: {!!merge <<: *a}", "size: 16KiB, ways: 4"),
        ("l1d: {<<: *a, <<: {mshrs: 3}}", "size: 16KiB, ways: 4, mshrs: 3"),
        ("l1d: {<<: [&c {<<: *a, ways: 2}, *c]}", "size: 16KiB, ways: 2"),
        ("x-both: &c [*b, *a]\nl1d: {<<: *c}", "size: 256KiB, ways: 2, mshrs: 7"),
        (".small: &c {l1d.size: 8KiB, l1d.ways: 1}\n<<: *c\nl1d.ways: 2", "size: 8KiB, ways: 2"),
        ("l1d: {size: ' 8KiB ', ways: \"2 \"}", "size: 8KiB, ways: 2"),
    ],
)
def test_a_core_is_the_one_written_out(folder, merged, plain):
    assert load(folder, CACHES + merged).stdout == load(folder, f"{CACHES}l1d: {{{plain}}}").stdout


@pytest.mark.parametrize(
    "text, message",
    [
        ("l1d: {<<: a}", "core.yaml:3: '<<' takes a mapping"),
        ("l1d:\n  <<: [*a, 3]\n  ways: 2", "core.yaml:4: '<<' takes a mapping"),
        ("l1d: {<<: *a, <<: *b}", "core.yaml:3: two '<<' keys give 'ways'"),
        ("l1d: {'<<': *a}", "unknown parameter 'l1d.<<.size'"),
        (".rob: 3", "unknown parameter '.rob'"),
    ],
)
def test_a_wrong_merge_names_the_cause(folder, text, message):
    assert message in load(folder, CACHES + text, status=1).stderr


SPACE = r"""
parameters:
  word: [" b", "b ", " "]
evaluator:
  command: [sh, -c, 'echo "n=1x n=2 n=3x"; printf "[%s]" "$1" "$2" "$PAD" "$BLANK" >$0/seen', "{dir}", " a ", "{word}"]
  environment: {PAD: "c\n", BLANK: ' '}
  metrics:
    n: {regex: "n=([0-9]) "}
objectives:
  - maximize: n
"""


def test_quoted_text_keeps_its_spaces(folder):
    result = json.loads(folder.explore(SPACE, "--json", workloads=()).stdout)
    assert result["best"]["metrics"]["n"] == 2
    seen = {path.read_text() for path in folder.path.glob("s.study.runs/**/seen")}
    assert seen == {f"[ a ][{word}][c\n][ ]" for word in (" b", "b ", " ")}
