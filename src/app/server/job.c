#include "app/server/job.h"

#include "app/server/reply.h"
#include "base/memory.h"
#include "base/numbers.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static bool open_pipe(int *ours, int *theirs, Error *error) {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return FAIL(error, "cannot make a pipe: %s", strerror(errno));
    fcntl(ends[0], F_SETFL, O_NONBLOCK);
    *ours = ends[0];
    *theirs = ends[1];
    return true;
}

static void close_once(int *descriptor) {
    if (*descriptor >= 0)
        close(*descriptor);
    *descriptor = -1;
}

Job *job_expect(int *reply, Error *error) {
    int output;
    if (!open_pipe(&output, reply, error))
        return NULL;
    Job *job = allocate(1, sizeof *job);
    *job = (Job){.output = output, .errors = -1};
    return job;
}

Job *job_start(void (*work)(const void *context), const void *context, Error *error) {
    int reply;
    Job *job = job_expect(&reply, error);
    if (!job)
        return NULL;
    int errors = -1;
    job->process = open_pipe(&job->errors, &errors, error) ? child_start(reply, errors, error) : -1;
    if (job->process == 0) {
        reply_begin(reply);
        work(context);
        fflush(stdout);
        reply_end();
        _exit(EXIT_SUCCESS);
    }
    close(reply);
    close_once(&errors);
    if (job->process > 0)
        return job;
    job_free(job);
    return NULL;
}

static void stop(Job *job) {
    child_kill(job->process);
    job->process = 0;
    close_once(&job->output);
    close_once(&job->errors);
}

void job_free(Job *job) {
    stop(job);
    free(job->ending);
    free(job);
}

void job_cancel(Job *job, const char *reason) {
    if (!job_is_working(job))
        return;
    json_t *line = error_to_json(reason);
    char *text = json_dumps(line, REPLY_FORMAT);
    job->ending = format_text("%s%s\n", job->is_mid_line ? "\n" : "", text);
    free(text);
    json_decref(line);
    stop(job);
}

/* It reads no more than a pipe holds, so that a plugin which never stops talking cannot keep the server here. */
void job_read_errors(Job *job) {
    enum { PIECE = ERROR_TAIL_BYTES / 2, MOST_PIECES = 65536 / PIECE + 1 };
    char piece[PIECE];
    for (int i = 0; job->errors >= 0 && i < MOST_PIECES; i++) {
        ssize_t size = read(job->errors, piece, sizeof piece);
        if (size == 0)
            close_once(&job->errors);
        if (size <= 0)
            return;
        size_t had = strlen(job->error_tail);
        size_t kept = min_u64(had, ERROR_TAIL_BYTES - 1 - size);
        memmove(job->error_tail, job->error_tail + had - kept, kept);
        memcpy(job->error_tail + kept, piece, size);
        job->error_tail[kept + size] = '\0';
    }
}

/* A plugin's guard speaks last, after whatever the plugin itself has printed. */
static const char *cause_of_death(Job *job) {
    static const char PREFIX[] = "corecast: ";
    job_read_errors(job);
    const char *words = job->error_tail;
    for (const char *found; (found = strstr(words, PREFIX));)
        words = found + strlen(PREFIX);
    return *words ? words : "the process that did this work has died, perhaps for lack of memory";
}

static ssize_t read_ending(Job *job, char *buffer, size_t size) {
    size = job->ending ? min_u64(size, strlen(job->ending + job->ending_sent)) : 0;
    if (!size)
        return JOB_ENDED;
    memcpy(buffer, job->ending + job->ending_sent, size);
    job->ending_sent += size;
    return (ssize_t)size;
}

ssize_t job_read(Job *job, char *buffer, size_t size) {
    if (!job_is_working(job))
        return read_ending(job, buffer, size);
    ssize_t count = read(job->output, buffer, size);
    if (count < 0 && (errno == EAGAIN || errno == EINTR))
        return JOB_PENDING;
    if (count <= 0) {
        job_cancel(job, cause_of_death(job));
        return read_ending(job, buffer, size);
    }
    job->is_mid_line = buffer[count - 1] != '\n';
    if (buffer[count - 1])
        return count;
    stop(job);
    return count > 1 ? count - 1 : JOB_ENDED;
}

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
