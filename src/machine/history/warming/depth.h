/* How much of the past a design's caches must see. LRU needs only the order of last use. Another policy or a prefetcher
 * has to be shown the accesses themselves: the more, the longer it remembers and the more often the sample misses. */
#pragma once

#include "design/config.h"
#include "workload/recording/features.h"

typedef struct {
    size_t misses;              /* the latest of those that a recording logs, to replay through all the caches */
    size_t lines[CACHE_LEVELS]; /* how far before the checkpoint a policy starts, in distinct lines; 0 for LRU */
    size_t most_lines;          /* that any cache wants from the lists */
    bool lacks_misses;          /* a cache would want more of them than is worth the time */
    bool guesses_repeats;       /* this and the next are what lists of lines do not show */
    bool guesses_prefetches;
    unsigned reuses; /* see third_level.h */
    double phase;    /* from 0 to 1: where in a loop the repeats start */
} WarmingDepth;

/* `unit` describes the sample, and `footprint` is the bytes of all the pages touched before it. */
WarmingDepth warming_depth(const Config *config, const Features *unit, uint64_t footprint);
