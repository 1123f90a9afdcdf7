"""explore --slurm against a real slurmctld and slurmd."""

import os
import signal
import subprocess

import pytest
from exploring import Folder, write_trace
from harness import CORECAST, ROOT, compile_program, corecast, corecast_json

from bench.study.slurm_cluster import Cluster, wait_until

MOST_TASKS = 5
ONE = "parameters: {core.rob: 32}"
METHODS_THAT_REPLAY = ["critical-genetic"]

# A design is known by its degree. In a worker it notes its start, and then does what the files beside it say.
PUPPET = r"""
#include <corecast/component.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
int usleep(unsigned);
static char *volatile hoard;
static bool is_told(const char *what, unsigned degree) {
    char name[32];
    snprintf(name, sizeof name, "%s-%u", what, degree);
    return getenv("SLURM_JOB_ID") && access(name, F_OK) == 0;
}
static void *create(const CorecastCacheShape *shape) {
    static unsigned last;
    unsigned degree = shape->prefetch_degree;
    if (getenv("SLURM_JOB_ID") && degree != last) {
        FILE *starts = fopen("starts", "a");
        fprintf(starts, "%u %s\n", last = degree, getenv("SLURM_JOB_ID"));
        fclose(starts);
    }
    if (is_told("hold", degree))
        signal(SIGTERM, SIG_DFL);
    while (is_told("hold", degree))
        usleep(50000);
    if (is_told("crash", degree))
        raise(SIGKILL);
    if (is_told("hoard", degree))
        for (memset(hoard = malloc(300 << 20), 1, 300 << 20);;)
            usleep(50000);
    return malloc(1);
}
static size_t observe(void *state, const CorecastAccess *access, uint64_t *addresses) { return 0; }
const CorecastPrefetcher corecast_prefetcher = {.create = create, .destroy = free, .observe = observe};
"""


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Cluster(MOST_TASKS) as started:
        started.environment["XDG_CACHE_HOME"] = str(tmp_path_factory.mktemp("cache"))
        yield started


class Site(Folder):
    """A user's folder on the cluster."""

    def __init__(self, path, cluster):
        super().__init__(path)
        self.environment = dict(cluster.environment)
        self.started = []

    def run(self, *arguments, status=0):
        return corecast(*arguments, status=status, cwd=self.path, env=self.environment)

    def puppets(self, count, *orders):
        self.write("puppet.c", PUPPET)
        self.tell(*orders)
        return f"core: {{l1d.prefetcher: puppet.c}}\nparameters:\n  l1d.prefetch_degree: {{from: 1, to: {count}}}\n"

    def tell(self, *orders):
        for order in orders:
            self.write(order, "")

    def release(self):
        for hold in self.path.glob("hold-*"):
            hold.unlink()

    def starts(self):
        """Each start's design and job."""
        starts = self.path / "starts"
        return [tuple(map(int, line.split())) for line in starts.read_text().splitlines()] if starts.exists() else []

    def designs_started(self):
        return sorted(design for design, _ in self.starts())

    def job_of(self, design, start=0):
        wait_until(lambda: self.designs_started().count(design) > start)
        return str([job for started, job in self.starts() if started == design][start])

    def start(self, space, *options, workloads=("a.trace",)):
        self.write("space.yaml", space)
        named = [f"--workload={workload}" for workload in workloads]
        command = [CORECAST, "explore", "space.yaml", *named, "--study=s.study", "--slurm", *options]
        with open(self.path / "stderr", "w") as stderr:
            streams = {"stdout": subprocess.DEVNULL, "stderr": stderr}
            self.started.append(subprocess.Popen(command, cwd=self.path, env=self.environment, **streams))
        return self.started[-1]

    def said(self):
        return (self.path / "stderr").read_text()

    def finish(self, status=0):
        assert self.started[-1].wait(200) == status, self.said()
        return self.said()

    def assert_as_local(self, space, *options, **keywords):
        self.explore(space, *options, study="local.study", **keywords)
        assert self.export() == self.export("local.study")

    def stand_in(self, tool, script):
        """Puts a script before one of Slurm's commands, which it has as $real."""
        self.write(f"bin/{tool}", f'#!/bin/sh\nPATH=${{PATH#*:}}\nreal={tool}\n{script}\nexec $real "$@"\n')
        (self.path / "bin" / tool).chmod(0o755)
        self.environment["PATH"] = f"{self.path / 'bin'}:{os.environ['PATH']}"


@pytest.fixture
def site(tmp_path, cluster):
    site = Site(tmp_path, cluster)
    yield site
    for process in site.started:
        process.kill()
        process.wait()
    cluster.cancel_all()


def test_the_daemons_listen_on_loopback_only(cluster):
    assert [address.split(":")[0] for address in cluster.listening_addresses()] == ["127.0.0.1"] * 2


def test_doctor_asks_the_cluster(site):
    check = corecast_json("doctor", "--slurm", env=site.environment)["checks"][-1]
    assert check["ok"] and "up to 5 tasks an array" in check["detail"]


def test_results_equal_a_local_run_and_short_designs_share_tasks(site, cluster):
    space = "parameters:\n  core.rob: {from: 16, to: 128, step: 16}\n  l1d.size: [64, 4k, 8k, 32k, 64k]\n"
    write_trace(site.path / "b.trace", seed=2)
    options = ("--method=random", "--budget=36", "--set=l2.latency=31", "--warmup=100", "--critical-path")
    workloads = ("a.trace:3", "b.trace")
    before = len(cluster.jobs("all"))
    site.environment["SQUEUE_PARTITION"] = "urgent"
    assert site.explore(space, "--slurm", *options, workloads=workloads).stderr == ""
    assert MOST_TASKS < len(cluster.jobs("all")) - before < 24
    assert set(site.column("status")) == {"ok", "failed"}
    assert any(name.startswith("critical_path.") for name in site.rows()[0])
    assert not (site.path / "s.study.slurm").exists()
    site.assert_as_local(space, *options, workloads=workloads)


def test_sampled_results_equal_a_local_run(site):
    program = compile_program(ROOT / "tests" / "programs" / "live" / "phases.c", site.path / "phases")
    site.run("record", "--whole-up-to=1", "--checkpoints=16", "-o", "a.rec", "--", program, 6, 1, 0)
    space = "parameters:\n  core.width: [1, 4]\n"
    site.explore(space, "--slurm", "--error=20%", workloads=["a.rec"])
    assert all(float(samples) > 1 for samples in site.column("samples"))
    site.assert_as_local(space, "--error=20%", workloads=["a.rec"])


def test_a_table_gives_the_same_too(site):
    site.write("t.csv", "volts,kind,score\n0.1,a b,1e-3\n-2.5,\u00e9,7\n0.3,a b,\n")
    space = "evaluator: {table: t.csv, metrics: [score]}\nobjectives:\n  - maximize: score\n"
    site.explore(space, "--slurm", workloads=())
    site.assert_as_local(space, workloads=())


OUTSIDE = """
parameters:
  n: {from: 1, to: %d}
evaluator:
  command: [/bin/sh, %s/simulator.sh, "{n}", "{dir}/out"]
  metrics:
    score: {file: "{dir}/out", regex: "score (.*)"}
objectives:
  - maximize: score
"""


def test_an_outside_simulator_is_not_blamed_for_a_cancelled_task(site, cluster):
    here = f"cd {site.path}; [ -z $SLURM_JOB_ID ] || echo $1 $SLURM_JOB_ID >> starts"
    work = 'while [ -e hold-$1 ]; do sleep 0.1; done; [ $1 != 3 ] && echo score $1.5 > "$2"'
    site.write("simulator.sh", f"{here}; {work}")
    site.tell("hold-2")
    site.start(OUTSIDE % (4, site.path), "--slurm-batch=4", workloads=())
    cluster.run("scancel", site.job_of(2))
    site.job_of(2, start=1)
    site.release()
    site.finish()
    assert site.column("score") == ["1.5", "2.5", "", "4.5"]
    assert site.column("status") == ["ok", "ok", "failed", "ok"]


def test_a_broken_outside_simulator_stops_the_jobs_and_can_be_mended(site, cluster):
    space = OUTSIDE % (30, site.path)
    site.write("simulator.sh", "echo no licence >&2; exit 1")
    assert "no licence" in site.explore(space, "--slurm", "--slurm-batch=15", workloads=(), status=1).stderr
    wait_until(lambda: not cluster.jobs())
    site.write("simulator.sh", 'echo score $1 > "$2"')
    site.explore(space, "--slurm", "--slurm-batch=15", workloads=())
    assert site.column("status") == ["ok"] * 30


def test_limits_reach_slurm_and_text_stays_text(tmp_path, cluster):
    text = "a b'\"$(touch hit)`touch hit`;%j\n#SBATCH"
    path = tmp_path / os.fsdecode(text.encode() + b"\xe9")
    path.mkdir()
    site = Site(path, cluster)
    limits = ("--slurm-partition=brief", "--slurm-account=lab", "--slurm-time=4", "--slurm-memory=900M")
    others = ("--slurm-cpus=2", "--slurm-option=--comment=$(touch hit); x")
    space = "parameters:\n  core.rob: [32, 64]\n"
    site.explore(space, "--slurm", *limits, *others, study="-$(touch hit).study")
    assert cluster.jobs("all", "%P %a %l %m %c %k").count("brief lab 4:00 900M 2 $(touch hit); x") == 1
    assert site.column("status", "./-$(touch hit).study") == ["ok", "ok"]
    assert not list(tmp_path.rglob("hit"))


def test_cancelled_and_preempted_tasks_keep_their_finished_designs(site, cluster):
    space = site.puppets(4, "hold-2", "hold-3")
    site.start(space, "--slurm-batch=4")
    cluster.run("scancel", site.job_of(2))
    site.job_of(2, start=1)
    (site.path / "hold-2").unlink()
    site.job_of(3)
    cluster.run("sbatch", "--partition=urgent", f"--cpus-per-task={Cluster.CPUS}", "--wrap=true")
    site.job_of(3, start=1)
    site.release()
    said = site.finish()
    assert "was cancelled" in said and "was pre-empted" in said
    assert site.designs_started() == [1, 2, 2, 3, 3, 4]
    site.assert_as_local(space)


def test_a_design_that_keeps_killing_its_task_is_stored_as_failed(site):
    site.explore(site.puppets(6, "crash-2", "hoard-4"), "--slurm", "--slurm-batch=3", "--slurm-memory=250M")
    assert site.column("status") == ["ok", "failed", "ok", "failed", "ok", "ok"]
    assert "its Slurm task ended with status 137" in site.column("reason")[1]
    assert "its Slurm task ran out of memory" in site.column("reason")[3]
    assert site.designs_started() == [1, 2, 2, 2, 3, 4, 4, 4, 5, 6]


def test_no_design_is_blamed_when_all_die(site):
    space = site.puppets(4, *(f"crash-{design}" for design in range(1, 5)))
    assert "no design has lived through its task" in site.explore(space, "--slurm", status=1).stderr
    assert site.rows() == []


def test_a_new_coordinator_picks_up_results_and_running_jobs(site):
    space = site.puppets(4, "hold-2", "hold-4")
    first = site.start(space, "--slurm-batch=2")
    site.job_of(2), site.job_of(4)
    first.kill()
    first.wait()
    (site.path / "hold-2").unlink()
    wait_until(lambda: list(site.path.glob("s.study.slurm/*/results/1.json")))
    site.start(space, "--slurm-batch=2")
    wait_until(lambda: len(site.rows()) == 3)
    site.release()
    assert site.finish() == ""
    assert site.designs_started() == [1, 2, 3, 4]
    site.assert_as_local(space)


@pytest.mark.parametrize("method", METHODS_THAT_REPLAY)
def test_a_method_that_learns_picks_up_the_batch_that_it_was_in(site, cluster, method):
    space = "parameters:\n  core.rob: {from: 8, to: 128, step: 8}\n  core.lq: [2, 4, 8, 16]\n  core.width: [1, 2, 4]\n"
    options = (f"--method={method}", "--budget=8", "--population=4", "--batch=4")
    before = len(cluster.jobs("all"))
    first = site.start(space, *options, "--slurm-batch=1", "--slurm-option=--hold")
    for done in range(1, 7):
        wait_until(lambda: cluster.jobs("pending"))
        cluster.run("scontrol", "release", cluster.jobs("pending")[-1])
        wait_until(lambda: len(site.rows()) == done)
    wait_until(lambda: cluster.jobs("pending"))
    first.kill()
    first.wait()
    cluster.run("scontrol", "release", ",".join(cluster.jobs("pending")))
    site.explore(space, *options, "--slurm", "--slurm-batch=1")
    assert len(cluster.jobs("all")) - before == 8
    site.assert_as_local(space, *options)


def test_ctrl_c_cancels_our_jobs_only_and_keeps_results(site, cluster):
    other = cluster.run("sbatch", "--parsable", "--hold", "--wrap=true").strip()
    space = site.puppets(8, *(f"hold-{design}" for design in range(2, 9)))
    coordinator = site.start(space, "--slurm-batch=1", "--slurm-tasks=6")
    site.job_of(5)
    wait_until(lambda: len(cluster.jobs("pending")) == 3)
    coordinator.send_signal(signal.SIGINT)
    assert "interrupted" in site.finish(status=1)
    wait_until(lambda: cluster.jobs() == [other])
    assert site.column("status") == ["ok"]


def test_a_worker_with_other_facts_refuses(site, cluster):
    site.start("parameters:\n  core.rob: [32]\n", "--slurm-option=--hold")
    wait_until(lambda: "will not start job" in site.said())
    write_trace(site.path / "a.trace", seed=3)
    cluster.run("scontrol", "release", cluster.jobs("pending")[0])
    assert "would not compare with the coordinator's: the fingerprint of workload 1 was" in site.finish(status=1)
    assert site.rows() == []


def test_it_outlasts_a_controller_that_is_down(site, cluster):
    site.environment["SLURM_CONF"] = str(site.path / "hasty.conf")
    site.write("hasty.conf", (cluster.folder / "slurm.conf").read_text().replace("Timeout=30", "Timeout=2"))
    space = site.puppets(2, "hold-1")
    site.start(space, "--slurm-batch=1", "--slurm-tasks=1")
    site.job_of(1)
    with cluster.controller_down():
        site.release()
        wait_until(lambda: "will try again: sbatch" in site.said() and "slurm_load" in site.said())
    site.finish()
    assert site.designs_started() == [1, 2]


def test_a_submission_whose_answer_is_lost_runs_nothing_twice(site, cluster):
    lost = "sbatch: error: Batch job submission failed: Socket timed out on send/recv operation"
    site.stand_in("sbatch", f'mkdir once 2>&- && {{ $real --hold "$@"; echo "{lost}" >&2; exit 1; }}')
    site.start(site.puppets(2, "hold-1"), "--slurm-batch=2")
    site.job_of(1)
    wait_until(lambda: not cluster.jobs("pending"))
    site.release()
    assert "timed out" in site.finish()
    assert site.designs_started() == [1, 2]


def refusal(limit):
    """Slurm enforces limits on queued jobs only with its accounting database, so a script gives its words."""
    policy = "Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)"
    return f'{{ echo "sbatch: error: {limit}\nsbatch: error: Batch job submission failed: {policy}" >&2; exit 1; }}'


def test_a_limit_on_queued_jobs_is_found_once_and_then_kept_to(site, cluster):
    count = 'last=$(echo "$*" | sed -n "s/.*--array=0-\\([0-9]*\\).*/\\1/p"); tasks=$((${last:-0} + 1))'
    is_over = "[ $(($(squeue -hr | wc -l) + tasks)) -gt 3 ]"
    site.stand_in("sbatch", f"{count}; echo $tasks >> offers; {is_over} && {refusal('AssocMaxSubmitJobLimit')}")
    site.start(site.puppets(8, *(f"hold-{design}" for design in range(1, 9))), "--slurm-batch=1")
    site.job_of(3)
    (site.path / "hold-1").unlink()
    site.job_of(4)
    assert (site.path / "offers").read_text().split() == ["5", "2", "1", "1", "1"]
    site.release()
    site.finish()
    assert site.designs_started() == list(range(1, 9))


def test_a_closed_account_stops_the_run(site):
    site.stand_in("sbatch", refusal("AssocMaxSubmitJobLimit"))
    assert "takes no jobs at all; name another with --slurm-account" in site.explore(ONE, "--slurm", status=1).stderr


def test_an_account_that_is_closed_for_its_whole_group_stops_the_run(site):
    associations = f"""Association Records

ClusterName=test Account=old UserName= Partition= Priority=0 ID=5
    GrpSubmitJobs=0(0) GrpWall=N(0.00)
ClusterName=test Account=old UserName=me({os.getuid()}) Partition= Priority=0 ID=6
    ParentAccount= Lft=11 DefAssoc=Yes
    GrpSubmitJobs=N(0) GrpWall=N(0.00)"""
    site.stand_in("scontrol", f'[ "$2" = assoc_mgr ] && exec echo "{associations}"')
    site.stand_in("sbatch", refusal("AssocGrpSubmitJobsLimit"))
    assert "takes no jobs at all" in site.explore(ONE, "--slurm", status=1).stderr
    site.start(ONE, "--slurm-account=new")
    wait_until(lambda: "will try again when other jobs have left room" in site.said())


def test_a_limit_that_the_users_other_jobs_fill_is_waited_out(site, cluster):
    other = cluster.run("sbatch", "--parsable", "--hold", "--wrap=true").strip()
    site.stand_in("sbatch", f'[ -n "$(squeue -h)" ] && {refusal("QOSMaxSubmitJobPerUserLimit")}')
    site.start(ONE)
    wait_until(lambda: "will try again when other jobs have left room" in site.said())
    cluster.run("scancel", other)
    site.finish()
    assert site.column("status") == ["ok"]


def test_troubles_that_pass_are_waited_out_from_the_start(site):
    garbled = "{ echo sbatch: error: Batch job submission failed: Unexpected message received >&2; exit 1; }"
    site.stand_in("sbatch", f"mkdir 1 2>&- && {garbled}; mkdir 2 2>&- && {refusal('AssocGrpSubmitJobsLimit')}")
    said = site.explore(ONE, "--slurm").stderr
    assert "Unexpected message" in said and "AssocGrpSubmitJobsLimit" in said
    assert site.column("status") == ["ok"]


def test_any_reason_but_waiting_for_a_turn_is_shown_once(site):
    site.start("parameters: {core.rob: {from: 8, to: 64, step: 8}}", "--slurm-option=--begin=now+1hour")
    wait_until(lambda: "as things stand: BeginTime" in site.said())
    site.started[-1].send_signal(signal.SIGINT)
    assert site.finish(status=1).count("BeginTime") == 1


def test_only_the_nodes_need_opencl(site):
    """The loader finds no driver in an empty folder, and the stand-in for sbatch keeps that from the nodes."""
    (site.path / "drivers").mkdir()
    site.environment["OCL_ICD_VENDORS"] = str(site.path / "drivers")
    learned = ("--engine=learned", "--back-end=opencl", "--instructions=200")
    assert "OpenCL finds no device" in site.explore(ONE, *learned, status=1).stderr
    assert site.rows() == []
    site.stand_in("sbatch", "unset OCL_ICD_VENDORS")
    assert "takes over" not in site.explore(ONE, *learned, "--slurm").stderr
    assert site.column("status") == ["ok"]
    site.run("report", "s.study", "-o", "s.html")
    assert "OpenCL finds no device" in site.run("run", "a.trace", *learned, status=1).stderr


@pytest.mark.parametrize(
    "options, status, message",
    [
        (("--slurm", "--slurm-partition=absent"), 1, "invalid partition specified: absent"),
        (("--slurm", "--slurm-option=--arr=1-3"), 2, "with --array"),
        (("--slurm", "--slurm-option=--qos low"), 2, "--NAME=VALUE"),
        (("--slurm", "--slurm-option=script.sh"), 2, "--NAME=VALUE"),
        (("--slurm", "--slurm-folder=absent"), 1, "absent/s.study.slurm: cannot make the folder"),
        (("--slurm-time=5",), 2, "need --slurm"),
    ],
)
def test_wrong_settings_are_named(site, options, status, message):
    assert message in site.explore("parameters:\n  core.rob: [32]\n", *options, status=status).stderr
    assert not [path for path in site.path.iterdir() if path.is_dir()]


def test_a_folder_that_slurm_would_misread_is_refused(site):
    refusal = site.explore("parameters: {core.rob: 32}", "--slurm", study="a\\b", status=1).stderr
    assert "cannot write logs to a path with a backslash" in refusal


def test_a_machine_without_slurm_is_told_so(site):
    site.environment["PATH"] = str(site.path)
    assert "cannot run Slurm's scontrol" in site.explore("parameters: {core.rob: 32}", "--slurm", status=1).stderr
