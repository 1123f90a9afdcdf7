/* All that is asked of Slurm: scontrol, sbatch, squeue and scancel. Accounting, and so sacct, is often absent. */
#pragma once

#include "base/names.h"
#include "study/slurm/settings.h"
#include "study/slurm/tool.h"

/* Fails, as wrong usage, for an option that would put jobs out of our reach. */
bool scheduler_check_settings(const SlurmSettings *settings, Error *error);

/* The most tasks in one array; 1 where arrays are turned off. */
bool scheduler_array_limit(size_t *limit, Patience patience, Error *error);

typedef struct {
    const char *name;
    const char *folder; /* absolute; it gets TASK.log */
    size_t tasks;
    const char *const *command; /* a script and its arguments, ending in NULL */
} Submission;

/* A submission that fails may have reached the queue all the same. */
bool scheduler_submit(const SlurmSettings *settings, const Submission *submission, Patience patience, Error *error);

typedef enum {
    TROUBLE_PASSING,      /* the controller is down or busy */
    TROUBLE_OWN_LIMIT,    /* on the jobs that this user may queue; it is 0 where an account is closed */
    TROUBLE_SHARED_LIMIT, /* on the jobs of a group or of the whole cluster */
    TROUBLE_POLICY,       /* perhaps one of those, perhaps a limit that no waiting helps with */
    TROUBLE_OTHER,
} Trouble;

Trouble scheduler_trouble(const Error *error);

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
bool scheduler_list(const char *prefix, SlurmQueue *queue, Patience patience, Error *error);
void queue_free(SlurmQueue *queue);

bool task_has_ended(const QueuedTask *task);
/* Whether it waits for anything but its turn. */
bool task_is_held_back(const QueuedTask *task);

bool scheduler_cancel(const Names *jobs, Error *error);
