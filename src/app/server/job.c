#include "app/server/job.h"

#include "app/server/child.h"
#include "app/server/reply.h"
#include "base/memory.h"
#include "base/numbers.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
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
void job_hear(Job *job) {
    enum { PIECE = LAST_WORDS_BYTES / 2, MOST_PIECES = 65536 / PIECE + 1 };
    char piece[PIECE];
    for (int i = 0; job->errors >= 0 && i < MOST_PIECES; i++) {
        ssize_t size = read(job->errors, piece, sizeof piece);
        if (size == 0)
            close_once(&job->errors);
        if (size <= 0)
            return;
        size_t had = strlen(job->last_words);
        size_t kept = min_u64(had, LAST_WORDS_BYTES - 1 - size);
        memmove(job->last_words, job->last_words + had - kept, kept);
        memcpy(job->last_words + kept, piece, size);
        job->last_words[kept + size] = '\0';
    }
}

/* A plugin's guard speaks last, after whatever the plugin itself has printed. */
static const char *cause_of_death(Job *job) {
    static const char PREFIX[] = "corecast: ";
    job_hear(job);
    const char *words = job->last_words;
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
