"""The commands that the documents show are run as they stand, on small inputs."""

import csv
import lzma
import os
import re
import shutil
import subprocess

import pytest
from exploring import write_trace
from harness import CORECAST, ROOT, corecast

from bench.support.gem5_config import config_ini

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
# These install things, or never end.
NOT_RUN = re.compile(r"\b(make|sudo|git|cd|export PATH|corecast serve)\b|--watch")


def blocks(page):
    """Each one's language and text, and all that stands before it."""
    text = page.read_text()
    for match in re.finditer(r"^```(\w*)\n((?:.*\n)*?)```$|^\n((?: {4}.*\n)+)", text, re.M):
        yield "sh" if match[3] else match[1], match[3] or match[2], text[: match.start()]


def commands(page):
    scripts = "".join(text for language, text, _ in blocks(page) if language == "sh")
    return [line.strip() for line in scripts.replace("\\\n", "").splitlines()]


def lay_out_inputs(page, folder):
    for language, text, before in blocks(page):
        if language == "yaml":
            (folder / re.findall(r"`([\w.-]+\.yaml)`", before)[-1]).write_text(text)
    (folder / "big.file").write_text("Any file will do.\n" * 20)
    shutil.copy("/bin/true", folder / "program")
    (folder / "gcc.champsimtrace.xz").write_bytes(lzma.compress(write_trace(folder / "trace").read_bytes(), preset=0))
    (folder / "champsim_config.json").write_text('{"ooo_cpu": [{"rob_size": 352}]}')
    (folder / "m5out").mkdir()
    with open(ROOT / "bench/gem5/cores.csv") as cores:
        (folder / "m5out/config.ini").write_text(config_ini(next(csv.DictReader(cores))))


def shortened(command):
    """The tutorial's input and the traces' windows are cut down, so that the test is quick."""
    return re.sub(r"(--warmup|--instructions) \d+M", r"\1 500", re.sub(r"^cp /usr/\S+", "cp big.file", command))


@pytest.mark.parametrize("name", ["README.md", "docs/guides/tutorial.md", "docs/guides/from-gem5-and-champsim.md"])
def test_the_commands_work_in_the_order_shown(tmp_path, name, cached):
    lay_out_inputs(ROOT / name, tmp_path)
    environment = {**os.environ, "PATH": f"{CORECAST.parent}:{os.environ['PATH']}", "XDG_CACHE_HOME": str(tmp_path)}
    runnable = [command for command in commands(ROOT / name) if not NOT_RUN.search(command.split(" #")[0])]
    assert len(runnable) >= 3
    for command in runnable:
        shell = ["bash", "-o", "pipefail", "-c", shortened(command)]
        result = subprocess.run(shell, cwd=tmp_path, env=environment, capture_output=True, errors="replace")
        assert result.returncode == 0, f"{command}\n{result.stderr}"


def test_every_page_shows_only_commands_options_and_targets_that_exist():
    known = {name: corecast(name, "--help").stdout for name in corecast("complete", "--", "help", "").stdout.split()}
    targets = re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text(), re.M)
    for page in PAGES:
        for command in commands(page):
            for name, rest in re.findall(r"(?:^|\| )corecast (\w+)([^|#]*)", command):
                for option in re.findall(r" (--\w[\w-]*)", rest.split(" -- ")[0]):
                    assert f" {option} " in known[name], f"{page.name}: {command}"
            for target in re.findall(r"\bmake ([a-z][\w-]*)", command.split(" #")[0]):
                assert target in targets, f"{page.name}: {command}"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_path_that_a_page_names_exists(page):
    """NAME in a path stands for any name, as * does."""
    paths = re.findall(r"(?<![\w/.-])(?:src|tests|bench)/[\w./*-]*", page.read_text())
    assert [path for path in paths if not any(ROOT.glob(path.rstrip("./").replace("NAME", "*")))] == []


def test_every_function_that_the_tour_of_the_code_names_is_in_the_file_beside_it():
    pairs = re.findall(r"`(\w+)\(\)`\s+in\s+`(src/\S+)`", (ROOT / "CONTRIBUTING.md").read_text())
    assert len(pairs) >= 10
    assert [(name, path) for name, path in pairs if not re.search(rf"\b{name}\(", (ROOT / path).read_text())] == []


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"({page.relative_to(ROOT)})" not in PAGES[0].read_text()] == []
