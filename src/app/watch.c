#include "app/watch.h"

#include "app/interrupt.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

/* Polling by name sees a save however the editor makes it, and on any file system. */
enum { POLL_MICROSECONDS = 25000, POLLS_TO_END = 40 };

/* The watcher tells a run why to end by these. Passing on an interrupt itself could make it the run's second. */
enum { SIGNAL_TO_RESTART = SIGUSR1, SIGNAL_TO_FINISH = SIGUSR2 };

static atomic_int received;

static void note_signal(int signal_number) {
    received = signal_number;
}

WatchOrder watch_order(void) {
    if (!received)
        return WATCH_CARRY_ON;
    return received == SIGNAL_TO_RESTART ? WATCH_RESTART : WATCH_FINISH;
}

static pid_t start_run(WatchedJob job) {
    fflush(NULL);
    received = 0;
    pid_t child = fork();
    if (child == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        int status = job.run(job.context);
        fflush(NULL);
        _exit(status);
    }
    return child;
}

/* One that does not end, as in a plugin's endless loop, is killed. */
static void end_run(pid_t child) {
    kill(child, was_interrupted() ? SIGNAL_TO_FINISH : SIGNAL_TO_RESTART);
    for (int poll = 0; poll < POLLS_TO_END; poll++) {
        if (waitpid(child, NULL, WNOHANG) != 0)
            return;
        usleep(POLL_MICROSECONDS);
    }
    kill(child, SIGKILL);
    waitpid(child, NULL, 0);
}

/* Returns once the files have changed and come to rest. Gives false if nobody reads the output any more. */
static bool await_save(const Paths *paths, uint64_t stamp, pid_t child) {
    while (!was_interrupted() && paths_stamp(paths) == stamp) {
        usleep(POLL_MICROSECONDS);
        int status;
        if (!child || waitpid(child, &status, WNOHANG) == 0)
            continue;
        child = 0;
        if (WIFSIGNALED(status) && WTERMSIG(status) == SIGPIPE)
            return false;
        if (!was_interrupted())
            fprintf(stderr, "Watching %zu file%s; Ctrl-C ends.\n", paths->count, paths->count == 1 ? "" : "s");
    }
    if (child)
        end_run(child);
    for (uint64_t now; !was_interrupted() && (now = paths_stamp(paths)) != stamp; stamp = now)
        usleep(POLL_MICROSECONDS);
    return true;
}

bool watch_and_run(WatchedJob job, Error *error) {
    struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    sigaction(SIGNAL_TO_RESTART, &action, NULL);
    sigaction(SIGNAL_TO_FINISH, &action, NULL);
    /* The list only grows, so that a core which is broken for a moment does not lose its plugins. */
    Paths paths = {0};
    bool is_sound = true;
    for (bool goes_on = true; goes_on && !was_interrupted();) {
        job.list_files(job.context, &paths);
        uint64_t stamp = paths_stamp(&paths);
        pid_t child = paths.count ? start_run(job) : 0;
        if (child < 0)
            is_sound = FAIL(error, "cannot start a process: %s", strerror(errno));
        else if (!child)
            is_sound = FAIL_USAGE(error, "--watch has nothing to watch: give a core's file, or a plugin");
        goes_on = is_sound && await_save(&paths, stamp, child);
    }
    paths_free(&paths);
    return is_sound;
}
