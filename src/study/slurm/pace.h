/* How much work to send to Slurm at a time. */
#pragma once

#include "study/slurm/scheduler.h"

#include <stdbool.h>
#include <stddef.h>

/* How many designs go in a task: enough to last a minute, since a scheduler starts only so many tasks a second. Until
 * the time of a design is known, a few small tasks go ahead to find it out. Starts zeroed. */
typedef struct {
    double seconds;   /* that workers have spent */
    size_t successes; /* a design that fails at once says nothing of the others' time */
    size_t failures;
    double first_start;  /* when a task was first seen running; or 0 */
    size_t most_designs; /* since a task ran out of time; or 0 */
} Pace;

void pace_note_result(Pace *pace, double seconds, bool is_success);
void pace_note_running(Pace *pace, double now);
void pace_note_timeout(Pace *pace, size_t designs);

size_t pace_designs_per_task(const Pace *pace, const SlurmSettings *settings);
/* That may wait or run at a time. */
size_t pace_most_tasks(const Pace *pace, const SlurmSettings *settings, double now);

/* How many of our tasks Slurm will queue at a time. sbatch says only that a limit is reached, and counts other jobs
 * toward it, so the number is found by bisection. After that a task is sent when another has ended, and now and then
 * one more is tried, in case there is new room. Starts zeroed. `queued` is the number of our tasks in the queue. */
typedef struct {
    bool is_limited;
    size_t most;       /* no more than this many are taken */
    bool is_bisecting; /* and perhaps fewer */
    double last_refusal;
    double pause; /* after that, before one more is tried */
} Quota;

/* The most tasks to offer in the next array; 0 to wait. */
size_t quota_room(const Quota *quota, size_t queued, double now);
/* `queued` is as it was before the array was offered. */
void quota_note_refused(Quota *quota, size_t queued, size_t tasks, double now);
void quota_note_taken(Quota *quota, size_t queued, size_t tasks);
