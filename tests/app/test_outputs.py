"""No output replaces a recording, trace, study, lesson or model of another kind, or an input of its own command."""

import gzip
import json
import shutil

import pytest
from exploring import Folder
from harness import ROOT, corecast

DATA = ROOT / "tests/data"
KEPT = {
    "recording": "version-1.rec",
    "study": "study-v1.study",
    "lesson": "version-2.lesson",
    "timing model": "version-2-network.model",
    "model of a table": "version-1.model",
    "ChampSim trace": None,
}
# Each has the file that it writes, and the kind that it may replace. The inputs are absent, so a command that looked at
# its output only after starting work would fail in another way.
WRITERS = {
    "record -o out -- absent": ("out", "recording"),
    "run absent --pipeview=out": ("out", None),
    "report absent -o out": ("out", None),
    "fit absent --target=y -o out": ("out", "model of a table"),
    "learn absent -o out": ("out", "timing model"),
    "teach absent -o out": ("out", "lesson"),
    "simpoint absent -o out": ("out.simpoints", None),
    "simpoint absent --output=out": ("out.weights", None),
    "simpoint absent --vectors -o out": ("out.bb", None),
}


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


def content_of(folder, kind):
    return (DATA / KEPT[kind] if KEPT[kind] else folder.path / "a.trace").read_bytes()


@pytest.mark.parametrize("command", WRITERS)
def test_only_a_file_of_the_same_kind_may_be_replaced(folder, command):
    name, own_kind = WRITERS[command]
    for kind in KEPT:
        content = content_of(folder, kind)
        (folder.path / name).write_bytes(content)
        message = folder.run(*command.split(), status=1 if kind == own_kind else 2).stderr
        assert ("absent" if kind == own_kind else f"{name}: the output would replace the {kind} with") in message
        assert (folder.path / name).read_bytes() == content


@pytest.mark.parametrize("command", ["explore space.yaml --workload=a.trace", "import space.yaml t.csv"])
def test_a_study_is_never_written_over_another_file(folder, command):
    folder.write("space.yaml", "parameters: {core.rob: [8, 16]}\nworkloads: [a.trace]")
    folder.write("t.csv", "core.rob,ipc\n8,1\n")
    for kind in KEPT.keys() - {"study"}:
        (folder.path / "out").write_bytes(content_of(folder, kind))
        assert "left as it is" in folder.run(*command.split(), "--study=out", status=1).stderr
        assert (folder.path / "out").read_bytes() == content_of(folder, kind)


@pytest.mark.parametrize(
    "kind, change",
    [
        ("recording", gzip.compress),
        ("ChampSim trace", gzip.compress),
        ("study", lambda content: content[:1000]),
        ("model of a table", lambda content: json.dumps(json.loads(content), indent=4).encode()),
    ],
)
def test_a_file_is_known_when_changed_and_through_a_link(folder, kind, change):
    (folder.path / "kept").write_bytes(change(content_of(folder, kind)))
    (folder.path / "r.html").symlink_to("kept")
    assert f"replace the {kind}" in folder.run("report", DATA / "study-v1.study", "-o", "r.html", status=2).stderr


@pytest.mark.parametrize(
    "command",
    [
        "teach a.lesson --instructions=10 -o ./a.lesson",
        "teach trace.txt --elf=program -o program",
        "learn a.trace --validate=trace.txt -o trace.txt",
        "teach a.trace --core=core.yaml -o core.yaml",
        "teach a.trace --core=core.yaml -o base.yaml",
        "teach a.trace --core=core.yaml -o mine.c",
        "teach a.trace --set=l2.prefetcher=mine.c -o mine.c",
        "teach - --elf=program -o piped.txt",
        "record -o trace.txt -- cat trace.txt",
        "run --pipeview=trace.txt -- cat trace.txt",
        "simpoint a.weights -o a",
    ],
)
def test_an_input_is_never_replaced(folder, command):
    shutil.copy(DATA / "version-2.lesson", folder.path / "a.lesson")
    for name in "trace.txt", "piped.txt", "program", "mine.c", "a.weights":
        folder.write(name, "text")
    folder.write("core.yaml", "base: base.yaml")
    folder.write("base.yaml", "l2.prefetcher: mine.c")
    with open(folder.path / "piped.txt") as piped:
        assert "would replace an input" in corecast(*command.split(), cwd=folder.path, stdin=piped, status=2).stderr


def test_a_command_can_be_repeated_though_its_output_is_named_like_a_value(folder):
    folder.write("t.csv", "a,y\n" + "".join(f"{a},{a + 1}\n" for a in range(20)))
    for kind in "trees", "linear":
        folder.run("fit", "t.csv", "--target", "y", "--model", kind, "-o", "y")
        assert kind in (folder.path / "y").read_text()
