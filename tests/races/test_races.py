"""Runs each threaded part, for `make races`. ThreadSanitizer turns a race into exit status 66."""

import pytest
from exploring import Folder
from harness import CORECAST, ROOT, corecast

SPACE = "parameters: {core.rob: {from: 16, to: 128, step: 16}, core.iq: [8, 16, 32], l1d.size: [8KiB, 32KiB]}\n"
FILES = {
    "space.yaml": SPACE,
    "few.yaml": "parameters: {core.rob: [32, 64], l1d.size: [8KiB, 32KiB]}",
    "plugin.yaml": SPACE.replace("}\n", f", branch.predictor: {ROOT}/examples/plugins/gselect.c}}"),
    "outside.yaml": "parameters: {n: [1, 2, 3, 4]}\nevaluator: {command: [echo, '{n}'], metrics: {ipc: {regex: .+}}}",
    "t.csv": "a,b,y\n" + "".join(f"{a},{b},{1 + a * b}\n" for a in range(6) for b in range(6)),
}
COMMANDS = [
    "live thin.rec --against=cortex-a72 --samples=8",
    "run thin.rec --baseline=mips-apache --samples=8 --by=function",
    "explore few.yaml --workload=thin.rec --samples=4",
    "explore space.yaml --workload=a.trace --workload=a.trace:2 --study=s.study --critical-path",
    "explore space.yaml --workload=a.trace+a.trace --set=cores=2 --budget=8 --method=random",
    "explore space.yaml --workload=a.trace --budget=20",
    "explore space.yaml --workload=a.trace --budget=20 --method=critical-genetic",
    "explore plugin.yaml --workload=a.trace --budget=8 --method=random",
    "explore outside.yaml --runs=runs",
    "fit t.csv --target=y -o auto.model",
    "predict auto.model t.csv --effects",
    "fit t.csv --target=y --model=adaboost -o boost.model",
    "run whole.rec",
    "explore few.yaml --workload=whole.rec",
    "run whole.rec --engine=learned --instructions=20k --subtrace=256",
    "explore few.yaml --workload=a.trace --engine=learned",
    "learn whole.rec --instructions=20k --examples=2000 -o timing.model",
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    assert b"libtsan" in CORECAST.read_bytes()
    folder = Folder(tmp_path_factory.mktemp("races"))
    for name, text in FILES.items():
        folder.write(name, text)
    program = ["gzip", "-c", ROOT / "docs/measurements/accuracy.svg"]
    corecast("record", "-o", folder.path / "thin.rec", "--whole-up-to=1M", "--checkpoints=16", *program, text=False)
    corecast("record", "-o", folder.path / "whole.rec", *program, text=False)
    return folder


@pytest.mark.parametrize("command", COMMANDS)
def test_no_race(folder, command):
    folder.run(*command.split(), "--threads=4")
