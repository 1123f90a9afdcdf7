/* Designs that are simulated side by side, on one reading of the workload. Each distinct predictor, first level and
 * history pass runs once for all that have it, and cores are timed in the lanes of vectors. Every design's counts are
 * those that a machine of its own would give. */
#pragma once

#include "machine/machine.h"
#include "simulation/groups/grouping.h"
#include "simulation/groups/history_replay.h"

/* µops, with what the histories made of them. Starts zeroed, and can serve any group. */
typedef struct {
    UopBatch uops;
    BatchHistory *outcomes[MOST_GROUP_HISTORIES];
    MachineCounts counts[MOST_GROUP_HISTORIES]; /* but for those of time */
} GroupBatch;

void group_batch_free(GroupBatch *batch);

typedef struct DesignGroup DesignGroup;

/* Where a group starts in a workload. */
typedef struct {
    Isa isa;
    ReplayPosition replay; /* a history that the cache has is played from there, and needs no warming */
    /* NULL for a group that starts cold. A group that is warmed from a checkpoint calls it once for each different
     * predictor among the histories that are not played. */
    BranchUnit *(*warmed_branch_unit)(void *context, const BranchConfig *config, Error *error);
    void *context;
    UntimedPast past; /* zero for a group that starts cold */
} GroupStart;

/* Fails if any of the designs does. They must outlive it. */
DesignGroup *group_new(const DesignList *designs, GroupStart start, Error *error);
void group_free(DesignGroup *group);

/* After the last batch, if all went well. */
void group_keep_histories(DesignGroup *group);

/* Before the first batch that is timed, others may go through the histories alone. */
void group_warm(DesignGroup *group, GroupBatch *batch);
/* A batch goes through the histories, and is then timed. The two share nothing but the
 * batch, so another thread may do the first for later batches. */
void group_prepare(DesignGroup *group, GroupBatch *batch);
void group_time(DesignGroup *group, const GroupBatch *batch);

/* As machine_watch, for the first design. */
void group_watch(DesignGroup *group, const PathWatcher *watcher);
/* Gives each design's counts, of the batches timed since the last call. */
void group_take_counts(DesignGroup *group, MachineCounts counts[]);

/* For warming their caches, in a group that is warmed. */
typedef struct {
    History *history;     /* NULL if it is played from the cache */
    const Config *design; /* one of those that have it */
} GroupHistory;

size_t group_history_count(const DesignGroup *group);
GroupHistory group_history(const DesignGroup *group, size_t index);
