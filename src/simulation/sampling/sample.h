/* Simulating one checkpoint. In order: branches alone warm the predictors; caches and TLBs are rebuilt from the record
 * of recently used lines (LiveCache); the unit before the checkpoint warms everything;
 * then the checkpoint's unit is measured. What the history pass found is cached, so a design that differs from an
 * earlier one only in its timing is only timed. */
#pragma once

#include "simulation/groups/design_group.h"
#include "simulation/sampling/branch_warming.h"

/* Lengths are in instructions, and are cut to what the checkpoint holds. */
typedef struct {
    bool uses_live_cache;
    bool is_halved;            /* every warm-up is half as long, and every guess at the caches differs */
    uint64_t primer;           /* from all over the run, shared by the samples; see primer.h */
    uint64_t predictor_warmup; /* beyond the checkpoint's own, it takes the branches of the checkpoints before */
    uint64_t history_warmup;   /* the detailed part included; with LiveCache it is always the whole unit */
    uint64_t detailed_warmup;
    uint64_t measured;          /* from the start of the unit; not zero */
    const PathWatcher *watcher; /* NULL, or of the measured part, for a design that traces the critical path */
    HistoryCache *cache;        /* NULL, or memory for histories, besides the cache on disk */
} SampleOptions;

extern const SampleOptions DEFAULT_SAMPLE_OPTIONS;

/* Working memory for one host thread. It may serve any designs in any order, and results do not depend on that. */
typedef struct Sampler Sampler;

Sampler *sampler_new(const Checkpoints *checkpoints);
/* One for another thread, which shares the primers of the first and must not outlive it. */
Sampler *sampler_new_beside(const Sampler *first);
void sampler_free(Sampler *sampler);

/* The configuration is a resolved one. Gives the counts of the measured instructions. */
bool sampler_run(Sampler *sampler, const Config *config, size_t checkpoint, const SampleOptions *options,
                 MachineCounts *counts, Error *error);
/* The same for a group, with counts for each of its designs. Those with the same history share its warming. */
bool sampler_run_group(Sampler *sampler, const DesignList *designs, size_t checkpoint, const SampleOptions *options,
                       MachineCounts counts[], Error *error);
