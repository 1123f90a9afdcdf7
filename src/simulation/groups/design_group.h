/* Designs that are simulated side by side, on one reading of the workload. Each distinct predictor, first level and
 * history pass runs once for all that have it, and cores are timed in the lanes of vectors. Every design's counts are
 * those that a machine of its own would give. */
#pragma once

#include "machine/machine.h"
#include "simulation/groups/design_list.h"
#include "simulation/groups/history_replay.h"

/* µops, with what the histories made of them. Starts zeroed, and can serve any fleet. */
typedef struct {
    UopBatch uops;
    BatchHistory *outcomes[MOST_FLEET_HISTORIES];
    MachineCounts counts[MOST_FLEET_HISTORIES]; /* but for those of time */
} FleetBatch;

void fleet_batch_free(FleetBatch *batch);

typedef struct Fleet Fleet;

/* How much a checkpoint gives the first levels depends on the lower ones, so only a cold fleet can share them. */
typedef enum { FLEET_COLD, FLEET_WARMED } FleetStart;

/* Fails if any of the designs does. They must outlive it. */
Fleet *fleet_new(const DesignList *designs, Isa isa, FleetStart start, Error *error);
void fleet_free(Fleet *fleet);

/* Before the first batch. True if the shelf has all of its histories, which then need no warming. */
bool fleet_load_tapes(Fleet *fleet, TapePlace place);
/* After the last, if all went well. */
void fleet_keep_tapes(Fleet *fleet);

/* A batch goes through the histories, and is then timed, unless it only warms them. The two share nothing but the
 * batch, so another thread may do the first for later batches. */
void fleet_prepare(Fleet *fleet, FleetBatch *batch);
void fleet_time(Fleet *fleet, const FleetBatch *batch);

/* As machine_watch, for the first design. */
void fleet_watch(Fleet *fleet, const PathWatcher *watcher);
/* Gives each design's counts, of the batches timed since the last call. */
void fleet_take_counts(Fleet *fleet, MachineCounts counts[]);

/* For warming them by themselves, in a fleet that is FLEET_WARMED. */
typedef struct {
    History *history;
    const Config *design; /* one of those that have it */
    bool predicts;        /* false if it takes an earlier one's predictions */
} FleetHistory;

size_t fleet_history_count(const Fleet *fleet);
FleetHistory fleet_history(const Fleet *fleet, size_t index);
