/* Tells a sample's cores which of its instructions had run shortly before it, so that they can make up for not having
 * timed those runs. Few instructions are ever asked about, so nothing is read until one is. */
#pragma once

#include "machine/timing/core.h"
#include "simulation/groups/history_cache.h"
#include "workload/checkpoints/checkpoints.h"

/* Working memory for one host thread. */
typedef struct FamiliarCode FamiliarCode;

FamiliarCode *familiar_code_new(const Checkpoints *checkpoints);
void familiar_code_free(FamiliarCode *code);

/* Good until familiar_code_end. The cache may be NULL. */
UntimedPast familiar_code_start(FamiliarCode *code, size_t checkpoint, HistoryCache *cache);
/* Fails if the recording could not be read in the meantime. */
bool familiar_code_end(FamiliarCode *code, Error *error);
