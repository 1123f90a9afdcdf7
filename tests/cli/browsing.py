"""Runs a file of web/tests/, whose flows drive the page in a headless browser."""

import os
import subprocess

from harness import CORECAST, ROOT
from serving import furnish


def browse(script, folder):
    furnish(folder)
    subprocess.run([ROOT / "scripts" / "install-page-tools"], check=True)
    environment = {**os.environ, "CORECAST": str(CORECAST), "XDG_CACHE_HOME": str(folder / "cache")}
    command = ["node", ROOT / "web" / "tests" / script]
    result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=900)
    assert result.returncode == 0, result.stdout + result.stderr
