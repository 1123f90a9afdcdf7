/* All that is asked of Slurm: scontrol, sbatch, squeue and scancel. Accounting, and so sacct, is often absent. */
#pragma once

#include "base/error.h"
#include "base/memory.h"
#include "base/names.h"

#include <stdint.h>

/* How to use the cluster. Starts zeroed: what is not given is left to Slurm, or has a default. */
typedef struct {
    /* As sbatch spells them. */
    const char *partition;
    const char *account;
    const char *time;
    const char *memory;
    const char *const *options; /* each --NAME or --NAME=VALUE */
    size_t option_count;

    uint64_t cpus;  /* of a task, which evaluates that many designs at once */
    uint64_t tasks; /* the most that wait or run at a time */
    uint64_t batch; /* designs in a task; 0 to go by the time that they take */
} SlurmSettings;

typedef struct {
    /* Asked several times a second, with what the command has complained of so far. False ends the command. */
    bool (*goes_on)(void *context, const char *complaints);
    void *context;
} StopCheck;

/* Gives what it printed, to be freed; or NULL, with its complaints as the error. The words end in NULL. */
char *tool_run(const char *const *words, StopCheck stop_check, Error *error);

/* Fails, as wrong usage, for an option that would put jobs out of our reach. */
bool scheduler_check_settings(const SlurmSettings *settings, Error *error);

/* The most tasks in one array; 1 where arrays are turned off. */
bool scheduler_array_limit(size_t *limit, StopCheck stop_check, Error *error);

typedef struct {
    const char *name;
    const char *folder; /* absolute; it gets TASK.log */
    size_t tasks;
    const char *const *command; /* a script and its arguments, ending in NULL */
} Submission;

/* A submission that fails may have reached the queue all the same. */
bool scheduler_submit(const SlurmSettings *settings, const Submission *submission, StopCheck stop_check, Error *error);

typedef enum {
    FAULT_TRANSIENT,    /* the controller is down or busy */
    FAULT_OWN_LIMIT,    /* on the jobs that this user may queue; it is 0 where an account is closed */
    FAULT_SHARED_LIMIT, /* on the jobs of a group or of the whole cluster */
    FAULT_POLICY,       /* perhaps one of those, perhaps a limit that no waiting helps with */
    FAULT_OTHER,
} SlurmFault;

SlurmFault scheduler_fault(const Error *error);

typedef struct {
    const char *name;
    const char *job; /* the array's number, for scancel */
    size_t task;
    const char *state;
    const char *reason;
} QueuedTask;

typedef struct {
    ARRAY(QueuedTask) tasks;
    char *text;
} SlurmQueue;

/* The user's tasks whose names start with the prefix. Slurm forgets those that have ended, after minutes or seconds. */
bool scheduler_list(const char *prefix, SlurmQueue *queue, StopCheck stop_check, Error *error);
void queue_free(SlurmQueue *queue);

bool task_has_ended(const QueuedTask *task);
/* Whether it waits for anything but its turn. */
bool task_is_held_back(const QueuedTask *task);

bool scheduler_cancel(const Names *jobs, Error *error);

/* Sites close an account by limiting its queued jobs to none. sbatch then answers just as it does when a limit is
 * merely reached, so the two must be told apart in other ways. */

/* After sbatch has refused a single task for such a limit. A job that ends at that moment may mislead it. */
bool account_seems_closed(const SlurmSettings *settings, const Error *refusal, StopCheck stop_check);
