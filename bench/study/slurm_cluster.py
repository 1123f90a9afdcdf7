"""A real Slurm cluster of one node on this machine: on loopback only, with its own key, ports and folders."""

import os
import pwd
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from typing import Callable, Iterator

CONFIGURATION = """
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort={controller_port}
SlurmdPort={node_port}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/linux
JobAcctGatherFrequency=1
JobAcctGatherParams=OverMemoryKill
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
DefMemPerCPU=4000
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
SlurmdParameters=config_overrides
ReturnToService=2
KillWait=5
MessageTimeout=30
MaxArraySize={most_tasks}
NodeName=node NodeHostname=localhost NodeAddr=127.0.0.1 CPUs={cpus} RealMemory=64000
PartitionName=usual Nodes=node Default=YES PriorityTier=1
PartitionName=urgent Nodes=node PriorityTier=2 PreemptMode=OFF
PartitionName=brief Nodes=node MaxTime=5
"""


def wait_until(condition: Callable[[], object], seconds: float = 120) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.1)


def free_ports(count: int) -> list[int]:
    probes = [socket.create_server(("127.0.0.1", 0)) for _ in range(count)]
    ports = [probe.getsockname()[1] for probe in probes]
    for probe in probes:
        probe.close()
    return ports


class Cluster:
    CPUS = 4

    def __init__(self, most_tasks: int) -> None:
        """`most_tasks` is its MaxArraySize."""
        self.most_tasks = most_tasks
        self.user = pwd.getpwuid(os.getuid()).pw_name
        # A socket's path must be short, which those of pytest are not.
        self.folder = Path(tempfile.mkdtemp(prefix="slurm-"))
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(("SLURM", "SBATCH"))}
        self.environment = {**inherited, "SLURM_CONF": str(self.folder / "slurm.conf")}
        self.daemons: dict[str, subprocess.Popen[bytes]] = {}
        self.has_started = False

    def __enter__(self) -> "Cluster":
        try:
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        try:
            if self.has_started:
                self.cancel_all()
        finally:
            for name in sorted(self.daemons, reverse=True):
                self.stop_daemon(name)
            shutil.rmtree(self.folder)

    def start(self) -> None:
        controller_port, node_port = free_ports(2)
        names = {"user": self.user, "folder": self.folder, "cpus": self.CPUS, "most_tasks": self.most_tasks}
        text = CONFIGURATION.format(controller_port=controller_port, node_port=node_port, **names)
        (self.folder / "slurm.conf").write_text(text)
        # Where it cannot manage cgroups, as in a container, a newer slurmd starts only if told to do without.
        if self.version() >= (24, 5):
            (self.folder / "cgroup.conf").write_text("CgroupPlugin=disabled\n")
        source = Path(__file__).parents[1] / "tools" / "loopback_host_name.c"
        subprocess.run(["gcc", "-shared", "-fPIC", "-o", self.folder / "host_name.so", source], check=True)
        for name in ("state", "spool"):
            (self.folder / name).mkdir()
        (self.folder / "munge.key").touch(0o600)
        (self.folder / "munge.key").write_bytes(os.urandom(128))
        files = [f"--{kind}-file={self.folder}/munge.{kind}" for kind in ("key", "pid", "seed")]
        # Without --force, munged wants its socket open to every user.
        self.start_daemon("munged", "--foreground", "--force", f"--socket={self.folder}/munge.socket", *files)
        wait_until(lambda: self.are_daemons_alive() and (self.folder / "munge.socket").exists())
        self.start_daemon("slurmctld", "-D")
        self.start_daemon("slurmd", "-D", "-N", "node")
        # Slurm's commands wait long for a controller that has died, so none is run until both daemons listen.
        wait_until(lambda: self.are_daemons_alive() and len(self.listening_addresses()) >= 2)
        wait_until(lambda: self.are_daemons_alive() and self.run("sinfo", "-h", "-o%T").strip() == "idle")
        self.has_started = True

    def version(self) -> tuple[int, ...]:
        return tuple(map(int, self.run("sinfo", "--version").split()[-1].split(".")[:2]))

    def start_daemon(self, name: str, *arguments: str) -> None:
        with open(self.folder / f"{name}.log", "a") as log:
            command = [shutil.which(name, path=f"/usr/sbin:{os.environ['PATH']}") or name, *arguments]
            environment = {**self.environment, "LD_PRELOAD": str(self.folder / "host_name.so")}
            self.daemons[name] = subprocess.Popen(command, stdout=log, stderr=log, env=environment)

    def stop_daemon(self, name: str) -> None:
        daemon = self.daemons.pop(name)
        daemon.terminate()
        try:
            daemon.wait(30)
        except subprocess.TimeoutExpired:
            daemon.kill()
            daemon.wait()

    @contextmanager
    def controller_down(self) -> Iterator[None]:
        self.stop_daemon("slurmctld")
        try:
            yield
        finally:
            self.start_daemon("slurmctld", "-D")

    def are_daemons_alive(self) -> bool:
        for name, daemon in self.daemons.items():
            assert daemon.poll() is None, (self.folder / f"{name}.log").read_text()
        return True

    def run(self, *command: str) -> str:
        return subprocess.run(command, env=self.environment, cwd=self.folder, capture_output=True, text=True).stdout

    def jobs(self, states: str = "pending,running,completing", field: str = "%i") -> list[str]:
        return self.run("squeue", "--noheader", "--array", f"--states={states}", f"--format={field}").splitlines()

    def cancel_all(self) -> None:
        self.run("scancel", f"--user={self.user}")
        wait_until(lambda: not self.jobs())

    def listening_addresses(self) -> list[str]:
        """Of the daemons' TCP and UDP sockets."""
        sockets = self.run("ss", "--no-header", "--listening", "--tcp", "--udp", "--numeric", "--processes")
        marks = [f"pid={daemon.pid}," for daemon in self.daemons.values()]
        return [line.split()[4] for line in sockets.splitlines() if any(mark in line for mark in marks)]
