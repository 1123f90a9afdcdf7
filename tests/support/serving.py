"""A `corecast serve` of the test's own, on loopback, and the files that it is given."""

import http.client
import json
import os
import signal
import subprocess
import time
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

from exploring import Folder, write_trace
from harness import CORECAST, ROOT, compile_program, corecast

SPACE = """
core: {core.issue_width: 1, l2.size: 256KiB}
parameters:
  core.width: [1, 2, 4]
  core.rob: [8, 16, 32, 64]
  l1d.size: [4KiB, 16KiB, 64KiB]
derived:
  core.lq: core.rob / 2
constraints:
  - core.rob >= 4 * core.width
objectives:
  - maximize: ipc
  - minimize: area_mm2
"""

# Markup, a formula and a closing tag, as a parameter's name and values, and in a metric's name.
ODD_WORDS = ["<img src=x onerror=alert(1)>", "</script><b>", "=1+1"]
ODD_SPACE = """
evaluator: {table: odd.csv}
parameters: [size, "<i>kind</i>"]
objectives:
  - maximize: score
"""

PLUGIN = """
#include <corecast/component.h>
#include <stdio.h>
#include <unistd.h>
static void *create(const CorecastCacheShape *shape) { %s; return (void *)shape; }
static size_t observe(void *state, const CorecastAccess *access, uint64_t addresses[CORECAST_MAX_PREFETCHES]) {
    return 0;
}
const int corecast_version = 1;
const CorecastPrefetcher corecast_prefetcher = {.create = create, .observe = observe};
"""


def furnish(path):
    """A trace, a thinned recording, a study of the trace, and a study of a table with odd names."""
    folder = Folder(path)
    write_trace(path / "a.trace", instructions=4000)
    folder.explore(SPACE, "--method=random", "--budget=14", "--skip=500", "--threads=1")
    program = compile_program(ROOT / "tests" / "programs" / "live" / "phases.c", path / "phases")
    corecast("record", "--whole-up-to", "1", "--checkpoints", "64", "-o", path / "thin.rec", "--", program, 6, 1, 0)
    rows = [f"{size},{word},{size * (2 + place)}" for size in range(1, 4) for place, word in enumerate(ODD_WORDS)]
    folder.write("odd.csv", "\n".join(["size,<i>kind</i>,score", *rows]))
    folder.explore(ODD_SPACE, "--method=grid", workloads=(), study="<u>odd.study")
    return folder


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


class Server:
    def __init__(self, folder, *arguments):
        environment = {**os.environ, "XDG_CACHE_HOME": str(folder / "cache")}
        command = [CORECAST, "serve", "--port=0", "--threads=1", *arguments]
        self.process = subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True)
        self.address = urlsplit(self.process.stdout.readline().strip())
        assert self.address.hostname == "127.0.0.1"
        self.token = parse_qs(self.address.query)["token"][0]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.send_signal(signal.SIGINT)
        assert self.process.wait(60) == 0
        self.process.stdout.close()

    def send(self, path, body=None, method=None, **headers):
        """A header of None is left out."""
        headers = {"Authorization": f"Bearer {self.token}", **headers}
        connection = http.client.HTTPConnection("127.0.0.1", self.address.port, timeout=120)
        text = json.dumps(body) if isinstance(body, dict) else body
        given = {name.replace("_", "-"): value for name, value in headers.items() if value is not None}
        connection.request(method or ("GET" if body is None else "POST"), path, text, {"Connection": "close", **given})
        return connection.getresponse()

    def lines(self, route, body=None, status=200, **options):
        with self.send(f"/api/{route}", body, **options) as response:
            text = response.read()
            assert response.status == status, text
        return [json.loads(line) for line in text.splitlines()]

    def ask(self, route, body=None, **options):
        return self.lines(route, body, **options)[-1]

    def children(self):
        pid = self.process.pid
        stats = [path.read_text() for path in Path(f"/proc/{pid}/task").glob("*/children")]
        return [int(child) for text in stats for child in text.split()]
