#include "app/server/child.h"

#include "base/memory.h"

#include <dirent.h>
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

/* No other child is ever collected, so an id that the server holds never comes to mean another process. */
static ARRAY(pid_t) killed;

/* Files stay open, since workloads are read through them. */
static void close_channels(int kept) {
    DIR *descriptors = opendir("/proc/self/fd");
    if (!descriptors)
        return;
    for (const struct dirent *entry; (entry = readdir(descriptors));) {
        int descriptor = (int)strtol(entry->d_name, NULL, 10);
        struct stat status;
        if (descriptor > STDERR_FILENO && descriptor != kept && fstat(descriptor, &status) == 0 &&
            (S_ISSOCK(status.st_mode) || S_ISFIFO(status.st_mode)))
            close(descriptor);
    }
    closedir(descriptors);
}

pid_t child_start(int kept, int errors, Error *error) {
    fflush(NULL);
    pid_t server = getpid();
    pid_t child = fork();
    if (child < 0) {
        error_set(error, "cannot start a process: %s", strerror(errno));
        return child;
    }
    /* Both do this, since either may run first. */
    setpgid(child, 0);
    if (child)
        return child;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != server)
        _exit(EXIT_FAILURE);
    signal(SIGINT, SIG_DFL);
    signal(SIGTERM, SIG_DFL);
    signal(SIGTTOU, SIG_IGN);
    if (errors >= 0)
        dup2(errors, STDERR_FILENO);
    close_channels(kept);
    return 0;
}

void child_kill(pid_t child) {
    if (child <= 0)
        return;
    kill(-child, SIGKILL);
    *ARRAY_ADD(killed) = child;
}

void children_collect(bool waits) {
    for (size_t i = killed.count; i-- > 0;)
        if (waitpid(killed.items[i], NULL, waits ? 0 : WNOHANG) != 0)
            killed.items[i] = killed.items[--killed.count];
}
