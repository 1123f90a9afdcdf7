/* The state that the parts of the Slurm evaluator share. */
#pragma once

#include "study/slurm/job_array.h"
#include "study/slurm/pace.h"
#include "study/slurm/requests.h"
#include "study/slurm/scheduler.h"

typedef enum {
    GOING,
    INTERRUPTED,
    FAILED_THERE, /* the tasks cannot work, so they are cancelled */
    FAILED_HERE,  /* the tasks are sound, and are left for the next run */
} RunState;

typedef struct {
    Evaluator evaluator;
    SlurmSettings settings;
    json_t *setup;
    char *program;
    char *given_folder;

    /* Set by the first batch. */
    char *folder; /* absolute */
    char *prefix; /* of the names of this folder's jobs */
    int lock;

    ARRAY(JobArray) arrays;
    Pace pace;
    size_t array_limit; /* Slurm's */
    Quota quota;
    bool has_submitted;
    unsigned refusals; /* of sbatch, in a row */
    Names reasons;     /* for which Slurm has held tasks back */
    double last_listing;
    RunState state;

    /* Of the batch under way. */
    Requests requests;
    Receiver receiver;
    Error *error;
} Coordinator;

static inline bool has_failed(const Coordinator *coordinator) {
    return coordinator->state >= FAILED_THERE;
}

/* slurm.c. The first two report progress, whose answer says whether the user wants to stop. */
bool coordinator_goes_on(Coordinator *coordinator);
StopCheck coordinator_stop_check(Coordinator *coordinator);
size_t coordinator_busy_tasks(const Coordinator *coordinator);

/* folder.c. Opening takes on the arrays that an earlier run left. Closing keeps only what a later run could use. */
bool open_folder(Coordinator *coordinator);
void close_folder(Coordinator *coordinator);

/* submit.c. Sends as many waiting designs as there is room for. */
void submit_waiting(Coordinator *coordinator);

/* follow.c. Only following the queue, and cancelling, ask anything of Slurm. */
void deliver_outcome(Coordinator *coordinator, Request *request, const Outcome *outcome);
void collect_results(Coordinator *coordinator);
void follow_queue(Coordinator *coordinator);
bool cancel_busy_tasks(Coordinator *coordinator);
