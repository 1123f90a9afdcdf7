"""Runs a file of web/tests/, whose flows drive the page in a headless browser."""

import os
import re
import subprocess

from harness import CORECAST, ROOT
from serving import furnish


def browse(script, folder, browser="chromium", only=()):
    """`only` holds words from the names of the flows to run, if not all."""
    furnish(folder)
    subprocess.run([ROOT / "scripts" / "install-page-tools"], check=True)
    environment = {**os.environ, "CORECAST": str(CORECAST), "XDG_CACHE_HOME": str(folder / "cache")}
    environment["TEST_BROWSER"] = browser
    command = [
        "node",
        "--test-reporter=tap",
        *(f"--test-name-pattern={words}" for words in only),
        ROOT / "web" / "tests" / script,
    ]
    result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=900)
    assert result.returncode == 0, result.stdout + result.stderr
    assert not only or int(re.search(r"^# pass (\d+)", result.stdout, re.M)[1]) == len(only), result.stdout
