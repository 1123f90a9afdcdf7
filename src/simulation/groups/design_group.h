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

/* How much a checkpoint gives the first levels depends on the lower ones, so only a cold group can share them. */
typedef enum { GROUP_COLD, GROUP_WARMED } GroupStart;

/* Fails if any of the designs does. They must outlive it. */
DesignGroup *group_new(const DesignList *designs, Isa isa, GroupStart start, Error *error);
void group_free(DesignGroup *group);

/* Before the first batch. True if the history cache has all of its histories, which then need no warming. */
bool group_load_histories(DesignGroup *group, ReplayPosition place);
/* After the last, if all went well. */
void group_keep_histories(DesignGroup *group);

/* A batch goes through the histories, and is then timed, unless it only warms them. The two share nothing but the
 * batch, so another thread may do the first for later batches. */
void group_prepare(DesignGroup *group, GroupBatch *batch);
void group_time(DesignGroup *group, const GroupBatch *batch);

/* As machine_watch, for the first design. */
void group_watch(DesignGroup *group, const PathWatcher *watcher);
/* Gives each design's counts, of the batches timed since the last call. */
void group_take_counts(DesignGroup *group, MachineCounts counts[]);

/* For warming them by themselves, in a group that is GROUP_WARMED. */
typedef struct {
    History *history;
    const Config *design; /* one of those that have it */
    bool predicts;        /* false if it takes an earlier one's predictions */
} GroupHistory;

size_t group_history_count(const DesignGroup *group);
GroupHistory group_history(const DesignGroup *group, size_t index);
