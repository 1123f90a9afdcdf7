"""What the tests of spaces and studies share."""

import csv
import io
import os
import random
import struct

from harness import corecast


def write_trace(path, instructions=2000, footprint=1 << 16, seed=1):
    """A ChampSim trace of a loop of dependent arithmetic and scattered loads."""
    chance = random.Random(seed)
    with open(path, "wb") as trace:
        for index in range(instructions):
            load = 0x100000 + 8 * chance.randrange(footprint // 8) if index % 3 == 0 else 0
            target, source = chance.randrange(30, 42), chance.randrange(30, 42)
            address = 0x400000 + 4 * (index % 60)
            trace.write(struct.pack("<Q8B6Q", address, 0, 0, target, 0, source, 0, 0, 0, 0, 0, load, 0, 0, 0))
    return path


class Folder:
    """A folder with a workload and a space, in which commands run."""

    def __init__(self, path):
        self.path = path
        write_trace(path / "a.trace")

    def write(self, name, text):
        (self.path / name).parent.mkdir(exist_ok=True)
        (self.path / name).write_text(text)

    def run(self, *arguments, status=0):
        environment = {**os.environ, "XDG_CACHE_HOME": str(self.path / "cache")}
        return corecast(*arguments, status=status, cwd=self.path, env=environment)

    def explore(self, space, *options, workloads=("a.trace",), study="s.study", status=0):
        self.write("space.yaml", space)
        named = [f"--workload={workload}" for workload in workloads]
        return self.run("explore", "space.yaml", *named, "--study", study, *options, status=status)

    def export(self, study="s.study"):
        return self.run("export", study).stdout

    def rows(self, study="s.study"):
        return list(csv.DictReader(io.StringIO(self.export(study))))

    def column(self, name, study="s.study"):
        return [row[name] for row in self.rows(study)]
