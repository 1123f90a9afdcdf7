"""What the coordinator of explore --slurm spends on a result and on a task, against a real Slurm on this machine.

The designs are made as short as can be. A result's cost is timed by the clock as well as the processor, since it waits
on the disk; with TMPDIR on a shared file system, that figure is the one for a real cluster."""

import os
import resource
import signal
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

from bench.support.measuring import CORECAST, Figure, Words
from bench.study.slurm_cluster import Cluster, wait_until

RESULTS = 4000
TASKS = 60
QUEUED = 9000
QUEUED_DESIGNS = 20 * QUEUED


@dataclass
class Queueing:
    seconds: float
    peak_bytes: int
    listing_seconds: float


def seconds_used(process: "subprocess.Popen[bytes]", expected_status: int) -> float:
    """Of the processor, by the process and the Slurm commands that it ran."""
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != expected_status:
        raise RuntimeError(f"{process.args!r} ended with status {process.returncode}")
    return float(usage.ru_utime + usage.ru_stime)


def commands_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def daemon_seconds(cluster: Cluster, name: str) -> float:
    fields = Path(f"/proc/{cluster.daemons[name].pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


class Study:
    def __init__(self, scratch: Path, cluster: Cluster) -> None:
        self.scratch = scratch
        self.cluster = cluster
        axes = "".join(f"  core.{name}: {{from: 32, to: 63}}\n" for name in ("rob", "iq", "lq", "sq", "fetch_queue"))
        (scratch / "space.yaml").write_text("core: {l2.size: 64KiB, l3.size: 0}\nparameters:\n" + axes)
        record: Words = [CORECAST, "record", "--whole", "-o", "true.rec", "--", "true"]
        subprocess.run(record, cwd=scratch, capture_output=True, check=True)

    def start(self, designs: int, per_task: int, *options: str) -> "subprocess.Popen[bytes]":
        (self.scratch / "s.study").unlink(missing_ok=True)
        work = ["space.yaml", "--workload=true.rec", "--instructions=100", "--study=s.study", "--method=random"]
        sizes = [f"--budget={designs}", f"--slurm-batch={per_task}"]
        command: Words = [CORECAST, "explore", *work, "--slurm", *sizes, *options]
        quiet = subprocess.DEVNULL
        return subprocess.Popen(command, cwd=self.scratch, env=self.cluster.environment, stdout=quiet, stderr=quiet)

    def cost(self, designs: int, per_task: int) -> float:
        return seconds_used(self.start(designs, per_task), 0)

    def cost_to_collect(self, designs: int) -> tuple[float, float]:
        """Elapsed and processor seconds, for a coordinator that finds all of the results waiting."""
        per_task = -(-designs // Cluster.CPUS)
        first = self.start(designs, per_task, "--slurm-option=--hold")
        wait_until(self.cluster.jobs)
        first.kill()
        first.wait()
        self.cluster.run("scontrol", "release", self.cluster.jobs(field="%F")[0])
        wait_until(lambda: not self.cluster.jobs(), seconds=600)
        start = time.perf_counter()
        used = self.cost(designs, per_task)
        return time.perf_counter() - start, used

    def cost_to_queue(self, tasks: int, per_task: int) -> Queueing:
        process = self.start(tasks * per_task, per_task, f"--slurm-tasks={tasks}", "--slurm-option=--hold")
        wait_until(lambda: len(self.cluster.jobs("pending")) == tasks)
        before = commands_seconds()
        self.cluster.jobs("pending", "%j|%F|%K|%T|%r")
        listing = commands_seconds() - before
        peak = Path(f"/proc/{process.pid}/status").read_text().partition("VmHWM:")[2].split()[0]
        process.send_signal(signal.SIGINT)
        return Queueing(seconds_used(process, 1), int(peak) * 1024, listing)


def measure(scratch: Path) -> list[Figure]:
    with Cluster(most_tasks=1001) as cluster:
        study = Study(scratch, cluster)
        least = study.cost(1, 1)
        elapsed, used = study.cost_to_collect(RESULTS)
        before = daemon_seconds(cluster, "slurmctld")
        many_tasks = study.cost(TASKS, 1)
        controller = daemon_seconds(cluster, "slurmctld") - before
        queued = study.cost_to_queue(QUEUED, QUEUED_DESIGNS // QUEUED)
    return [
        Figure("coordinator, for a result, by the clock", 1e3 * elapsed / RESULTS, "ms", at_most=10),
        Figure("coordinator, for a result", 1e3 * used / RESULTS, "ms"),
        Figure("coordinator, for a task of one design", 1e3 * (many_tasks - least) / TASKS, "ms"),
        Figure("coordinator, to queue a design", 1e3 * (queued.seconds - least) / (QUEUED_DESIGNS), "ms"),
        Figure("coordinator's memory, for a design", queued.peak_bytes / (QUEUED_DESIGNS), "bytes"),
        Figure("squeue, for a task that waits", 1e3 * queued.listing_seconds / QUEUED, "ms"),
        Figure("slurmctld, for a task", 1e3 * controller / TASKS, "ms"),
    ]
