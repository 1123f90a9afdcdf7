#include "base/system/process.h"

#include "base/memory.h"
#include "base/system/clock.h"
#include "base/system/spawn.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

static const double GRACE_SECONDS = 2;
static const double LONGEST_NAP = 0.1;

struct Warden {
    _Atomic pid_t *groups; /* shared with it; zero marks a free place */
    size_t count;
    pid_t pid;
    int lifeline; /* a pipe, which ends when corecast does */
};

/* It must hold no file of corecast's, above all the study's lock. */
static _Noreturn void keep_watch(const Warden *warden, int lifeline) {
    setpgid(0, 0);
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, NULL);
    dup2(lifeline, STDIN_FILENO);
    closefrom(STDIN_FILENO + 1);
    char byte;
    while (read(STDIN_FILENO, &byte, 1) > 0)
        continue;
    for (size_t i = 0; i < warden->count; i++)
        if (warden->groups[i])
            kill(-warden->groups[i], SIGKILL);
    _exit(0);
}

Warden *warden_start(size_t most_at_once, Error *error) {
    /* Were it inherited as ignored, no exit status could be had. */
    signal(SIGCHLD, SIG_DFL);
    Warden *warden = allocate(1, sizeof *warden);
    *warden = (Warden){.count = most_at_once, .pid = -1};
    warden->groups =
        mmap(NULL, most_at_once * sizeof(pid_t), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    int ends[2] = {-1, -1};
    if (warden->groups != MAP_FAILED && pipe2(ends, O_CLOEXEC) == 0)
        warden->pid = fork();
    if (warden->pid == 0)
        keep_watch(warden, ends[0]);
    if (warden->pid < 0)
        error_set(error, "cannot start a process: %s", strerror(errno));
    close(ends[0]);
    warden->lifeline = ends[1];
    if (warden->pid > 0)
        return warden;
    warden_stop(warden);
    return NULL;
}

void warden_stop(Warden *warden) {
    close(warden->lifeline);
    if (warden->pid > 0)
        waitpid(warden->pid, NULL, 0);
    if (warden->groups != MAP_FAILED)
        munmap((void *)warden->groups, warden->count * sizeof(pid_t));
    free(warden);
}

static void replace_group(Warden *warden, pid_t old, pid_t new) {
    for (size_t i = 0; i < warden->count; i++)
        if (atomic_compare_exchange_strong(&warden->groups[i], &(pid_t){old}, new))
            return;
}

/* It is not yet reaped, so that its number, which is the group's, cannot pass to another. */
static bool has_ended(pid_t pid) {
    siginfo_t info = {0};
    return waitid(P_PID, pid, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid;
}

/* Before Linux 5.3 there is no descriptor to wait on, and the naps are a small part of the time so far. */
static void nap(int descriptor, double elapsed) {
    double seconds = descriptor >= 0 ? LONGEST_NAP : fmin(LONGEST_NAP, 0.0005 + elapsed / 20);
    ppoll(&(struct pollfd){.fd = descriptor, .events = POLLIN}, 1, &(struct timespec){.tv_nsec = (long)(1e9 * seconds)},
          NULL);
}

static ProcessEnd await(const Process *process, pid_t pid) {
    int descriptor = (int)syscall(SYS_pidfd_open, pid, 0);
    ProcessEnd end = {PROCESS_EXITED, 0};
    double start = clock_seconds();
    while (end.how == PROCESS_EXITED && !has_ended(pid)) {
        double elapsed = clock_seconds() - start;
        if (process->timeout > 0 && elapsed >= process->timeout)
            end.how = PROCESS_TIMED_OUT;
        else if (!process->goes_on(process->context))
            end.how = PROCESS_STOPPED;
        else
            nap(descriptor, elapsed);
    }
    if (end.how != PROCESS_EXITED) {
        kill(-pid, SIGTERM);
        for (start = clock_seconds(); !has_ended(pid) && clock_seconds() < start + GRACE_SECONDS;)
            nap(descriptor, clock_seconds() - start);
    }
    if (descriptor >= 0)
        close(descriptor);
    return end;
}

ProcessEnd process_run(const Process *process, Warden *warden) {
    pid_t pid;
    Spawn spawn = {(const char *const *)process->words, process->environment, {.path = process->output_path},
                   {.path = process->errors_path},      process->folder,      .has_own_group = true};
    int cause = spawn_start(&spawn, &pid);
    if (cause)
        return (ProcessEnd){PROCESS_NOT_STARTED, cause};
    replace_group(warden, 0, pid);
    ProcessEnd end = await(process, pid);
    kill(-pid, SIGKILL);
    kill(pid, SIGKILL); /* should it have left its group */
    replace_group(warden, pid, 0);
    int status = spawn_wait(pid);
    if (end.how != PROCESS_EXITED)
        return end;
    return WIFSIGNALED(status) ? (ProcessEnd){PROCESS_KILLED, WTERMSIG(status)}
                               : (ProcessEnd){PROCESS_EXITED, WEXITSTATUS(status)};
}
