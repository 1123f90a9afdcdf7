/* Hands a batch's groups to threads, cut so that each ends within a few seconds. A group's results arrive only at its
 * end, so a longer one would be lost to every kill. No design's result depends on its group. */
#pragma once

#include "simulation/groups/grouping.h"

/* What has been measured, which outlasts a batch. Starts zeroed but for the first. */
typedef struct {
    size_t first_designs;      /* in a group, while nothing is measured */
    double begun;              /* when the first group was */
    double seconds_per_design; /* on one workload, in the latest group; 0 until there is one */
} GroupPace;

/* Starts zeroed but for the first three. One thread at a time may use it. */
typedef struct {
    GroupEnds ends; /* as group_plan gives them */
    size_t workloads;
    GroupPace *pace; /* NULL to leave the groups whole */

    size_t planned; /* the planned group that is being handed out */
    size_t first;
    size_t end;
    size_t next_workload;
} GroupQueue;

typedef struct {
    size_t first;
    size_t count;
    size_t workload;
} GroupTask;

/* Each group comes once for every workload before the next. False when none is left. */
bool group_queue_next(GroupQueue *queue, double now, GroupTask *task);
void group_queue_note_time(GroupQueue *queue, const GroupTask *task, double seconds);
