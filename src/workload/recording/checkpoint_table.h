/* What is known of a run's checkpoints, but for their instructions and lines. */
#pragma once

#include "base/bytes.h"
#include "workload/recording/features.h"

typedef struct {
    uint64_t position;     /* instructions of the run before its unit */
    uint64_t instructions; /* of its unit */
    uint64_t weight;       /* instructions that it stands for; they sum to those of the run */
    Features features;     /* of its unit */
} Checkpoint;

/* Some whole units. No segment lies across two strata. */
typedef struct {
    uint64_t position;
    uint64_t instructions;
    Features features;
} Segment;

/* What a checkpoint is warmed from. */
typedef struct {
    uint64_t path_position; /* branches are kept from here, */
    uint64_t warm_position; /* and everything from here, which is where the rest was taken */
    uint32_t first_piece;   /* of its lines; a later piece overrides an earlier */
    uint32_t end_piece;
    uint64_t pages; /* how many of the list had been touched */
} CheckpointSource;

typedef struct {
    uint64_t instructions;
    uint64_t unit;
    uint64_t predictor_warmup;
    uint64_t cache_bytes;
    uint64_t seed;
    uint32_t threads;
    uint32_t processes;
    uint32_t checkpoints;
    uint32_t segments;
    uint32_t pages;
    uint32_t has_all_pages;
} CheckpointSummary;

_Static_assert(sizeof(CheckpointSummary) == 64 && sizeof(CheckpointSource) == 32, "stored as they are");
_Static_assert(sizeof(Checkpoint) == 160 && sizeof(Segment) == 152, "stored as they are");

/* Starts zeroed. The summary has the lengths of the arrays. */
typedef struct {
    CheckpointSummary summary;
    Checkpoint *checkpoints;
    CheckpointSource *sources;
    Segment *segments;
    uint64_t *pages; /* as in a PageList */
} CheckpointTable;

/* Makes zeroed room for as many of each as the summary says. */
void checkpoint_table_allocate(CheckpointTable *table);
/* Replaces the content. */
void checkpoint_table_store(const CheckpointTable *table, Bytes *content);
/* Fails if it is not well formed. Free the table either way. */
bool checkpoint_table_load(CheckpointTable *table, Cursor content);
void checkpoint_table_free(CheckpointTable *table);
