/* How many of our tasks Slurm will queue at a time. sbatch says only that a limit is reached, and counts other jobs
 * toward it, so the number is found by bisection. After that a task is sent when another has ended, and now and then
 * one more is tried, in case there is new room. Starts zeroed. `queued` is the number of our tasks in the queue. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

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
