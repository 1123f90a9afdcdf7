/* Sorts a batch's µops by kind, without a branch, so that each later loop sees only those that it has work for. */
#pragma once

#include "base/system/host.h"
#include "workload/workload.h"

/* The indices of µops, in order, then END_OF_LIST. There is room for a vector's overshoot. */
typedef struct {
    uint16_t indices[BATCH_UOPS + 16];
    size_t count;
} UopList;

enum { END_OF_LIST = BATCH_UOPS };

typedef struct {
    UopList branches;
    UopList accesses;
    UopList blocks; /* each µop in another fetch block than the one before */
} UopLists;

/* `last_pc` is that of the µop before the batch. */
void uop_lists_fill(UopLists *lists, const UopBatch *batch, uint64_t last_pc, unsigned block_shift,
                    VectorLevel vectors);
