/* Lets the histories of a chip's hardware threads share structures.
 *
 * Each keeps its own counts, and its own numbering of fills, which its own timing follows. A line that another thread
 * filled then looks as if it had come long ago. */
#pragma once

#include "machine/history/access_pass.h"
#include "machine/history/history.h"

/* What all histories of a chip have in common, and hand on from pass to pass. */
typedef struct {
    PageTable pages;
    uint64_t uses; /* the clock of every LRU order */
    Level level;   /* of the cache that they all share */
    uint32_t members;
} Commons;

void commons_init(Commons *commons, const Config *config);
void commons_free(Commons *commons);

/* For a new history. It takes the shared cache from the chip's first history, and everything else from the first of its
 * core. Where it is itself the first, that one is NULL. */
void commons_join(Commons *commons, History *history, History *first_of_chip, History *first_of_core);
/* With the same arguments, before any of the histories is freed. */
void commons_leave(const Commons *commons, History *history, const History *first_of_chip,
                   const History *first_of_core);

/* These go before and after each pass. */
void commons_lend(const Commons *commons, History *history);
void commons_take_back(Commons *commons, History *history);
