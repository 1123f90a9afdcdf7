/* MESI: which cores may read or write each line. The directory is exact, and lies beside the shared cache.
 *
 * A history pass runs a batch ahead and knows nothing of it, so an invalid copy keeps its place in its cache, and the
 * directory remembers that it is stale. Lines leave private caches silently: it looks whether a copy is still there. */
#pragma once

#include "design/chip.h"
#include "machine/history/shared/sharing.h"

typedef struct {
    uint64_t misses;        /* on a copy that another core's write had invalidated */
    uint64_t upgrades;      /* writes to a shared copy */
    uint64_t transfers;     /* of a line from one core's cache to another's */
    uint64_t invalidations; /* copies */
} CoherenceCounts;

/* What an access needs beyond what its history pass found. */
typedef struct {
    uint64_t address;    /* physical */
    uint64_t others;     /* a bit for each core that had to answer */
    bool is_hit;         /* by the history, which then has no miss for it */
    bool asks_directory; /* false if the history's own account is right after all */
} Transaction;

typedef struct Directory Directory;

Directory *directory_new(const Config *config, Commons *commons);
void directory_free(Directory *directory);
/* Before the core's first access. */
void directory_add_core(Directory *directory, unsigned core, Hierarchy *caches);

/* Does the accesses among the µops that concern no other core, and gives the first that may, or `end`. The core's
 * history has passed over them. */
const Uop *directory_pass(Directory *directory, unsigned core, const Uop *uop, const Uop *end);
/* Does any access. `is_hit` says whether the history found the line in the core's own caches. */
Transaction directory_access(Directory *directory, unsigned core, const Uop *uop, bool is_hit);

/* Gives the counts since the last call. */
CoherenceCounts directory_take_counts(Directory *directory);
