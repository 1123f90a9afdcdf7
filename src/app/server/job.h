/* The server's end of a reply: work under way in another process, whose output is the body of a response. */
#pragma once

#include "base/error.h"

#include <sys/types.h>

enum { PAGE_NAME_BYTES = 64, ERROR_TAIL_BYTES = 1024 };

typedef struct {
    pid_t process; /* 0 if it has been killed, or is not the job's own */
    int output;    /* this and the next never block, and are -1 once closed */
    int errors;
    bool is_simulation;
    char page[PAGE_NAME_BYTES]; /* that asked for the simulation; may be empty */
    char error_tail[ERROR_TAIL_BYTES];
    bool is_mid_line;
    char *ending; /* once the output is closed, what remains to be sent; or NULL */
    size_t ending_sent;
} Job;

/* The work calls reply_send. */
Job *job_start(void (*work)(const void *context), const void *context, Error *error);
/* For work that a process of someone else's does. Gives the descriptor for it to reply to, which the caller closes. */
Job *job_expect(int *reply, Error *error);
void job_free(Job *job);

enum { JOB_PENDING = 0, JOB_ENDED = -1 };

/* Gives how many bytes it read, or one of those. The reply of a process that died ends in a line that says why. */
ssize_t job_read(Job *job, char *buffer, size_t size);
/* Keeps the end of what is waiting on `errors`. */
void job_read_errors(Job *job);
/* Ends the work now, and the reply with this error. */
void job_cancel(Job *job, const char *reason);

static inline bool job_is_working(const Job *job) {
    return job->output >= 0;
}

/* Processes that work for the server. The server has one thread, so a fork of it can do anything. A crash, a plugin's
 * endless loop or a cancelled run then costs that process alone. */

/* As fork. The child keeps no socket or pipe of the server's but `kept`, and ends with the server. Its standard error
 * goes to `errors`, unless that is negative. */
pid_t child_start(int kept, int errors, Error *error);
/* With whatever it has started. This does not wait; an id of 0 is ignored. */
void child_kill(pid_t child);
/* Collects those that were killed, and have ended since unless it `waits`. */
void children_collect(bool waits);
