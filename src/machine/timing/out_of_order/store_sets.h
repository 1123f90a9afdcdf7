/* The store-set predictor of Chrysos and Emer: a load that once passed a store that it should not have joins that
 * store's set, and from then on waits for the set's latest store. What it learns depends on time, so it is here
 * rather than in the history pass. */
#pragma once

#include "design/config.h"
#include "machine/timing/cycle.h"

typedef struct {
    uint32_t *set_of;  /* by instruction address; 0 for none */
    Cycle *store_done; /* by set: when its latest store has its address. For set 0, what any other load waits for */
    Cycle all_done;    /* no set but 0 holds anything back after this */
    uint32_t mask;
    uint32_t cleared_at; /* a count of stores, which wraps */
    uint32_t period;
} StoreSets;

void store_sets_init(StoreSets *sets, const CoreConfig *core);
void store_sets_free(StoreSets *sets);
void store_sets_learn(StoreSets *sets, uint64_t store_pc, uint64_t load_pc);
/* Forgets all if a period has passed, given how many stores there have been. Called between batches. */
void store_sets_age(StoreSets *sets, uint32_t stores);

ALWAYS_INLINE uint32_t store_sets_index(const StoreSets *sets, uint64_t pc) {
    return (pc >> 2) & sets->mask;
}

ALWAYS_INLINE uint32_t store_sets_find(const StoreSets *sets, uint64_t pc) {
    return sets->set_of[store_sets_index(sets, pc)];
}
