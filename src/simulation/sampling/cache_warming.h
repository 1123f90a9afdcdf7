/* Gives a new history the pages, caches and TLBs that the run had left it when a checkpoint's warm-up starts. */
#pragma once

#include "machine/history/history.h"
#include "workload/checkpoints/checkpoints.h"

/* Working memory for one host thread. Results do not depend on what it has served before. */
typedef struct CacheWarming CacheWarming;

typedef struct {
    size_t checkpoint;
    bool uses_live_cache; /* otherwise only the pages get their frames */
    bool is_halved;       /* whatever is not rebuilt exactly is rebuilt from less, to show what that costs */
} CacheWarmup;

CacheWarming *cache_warming_new(const Checkpoints *checkpoints);
void cache_warming_free(CacheWarming *warming);

/* For every design that is sampled, whether or not its history is cached. */
void warn_of_large_caches(const CacheWarming *warming, const Config *config);

/* Up to MOST_GROUP_HISTORIES histories may be warmed for one sample. Each borrows from the warming until
 * cache_warming_end, which must come before any of them is freed, even after a failure. */
bool cache_warming_start(CacheWarming *warming, History *history, const Config *design, CacheWarmup warmup,
                         Error *error);
void cache_warming_end(CacheWarming *warming);
