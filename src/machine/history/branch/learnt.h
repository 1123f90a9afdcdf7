/* The tables in which predictors keep what they have learnt, so that it can be handed to a new one of the same design.
 * Histories and what waits for training are left out. */
#pragma once

#include "base/memory.h"

typedef struct {
    void *memory;
    size_t bytes;
} LearntTable;

typedef ARRAY(LearntTable) LearntTables;

static inline void learnt_add(LearntTables *tables, void *memory, size_t bytes) {
    *ARRAY_ADD(*tables) = (LearntTable){memory, bytes};
}
