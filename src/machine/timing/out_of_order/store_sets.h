/* The store-set predictor of Chrysos and Emer: a load that once passed a store that it should not have joins that
 * store's set, and from then on waits for the set's latest store. What it learns depends on time, so it is here
 * rather than in the history pass. */
#pragma once

#include "design/config.h"
#include "machine/timing/core.h"
#include "machine/timing/load_store.h"
#include "machine/timing/ports.h"

typedef struct {
    uint32_t *set_of;  /* by instruction address; 0 for none */
    Cycle *store_done; /* by set: when its latest store has its address. For set 0, what any other load waits for */
    Cycle all_done;    /* no set but 0 holds anything back after this */
    uint32_t mask;
    uint32_t cleared_at; /* a count of stores, which wraps */
    uint32_t period;
    uint64_t lessons; /* how often it has learned */
    UntimedPast past; /* zero unless it was resumed and has not been cleared since */
} StoreSets;

void store_sets_init(StoreSets *sets, const CoreConfig *core);
void store_sets_free(StoreSets *sets);
void store_sets_learn(StoreSets *sets, uint64_t store_pc, uint64_t load_pc);
/* Forgets all if a period has passed, given how many stores there have been. Called between batches. */
void store_sets_age(StoreSets *sets, uint32_t stores);

/* A sample is timed for far less than a period, and what the sets learned in the rest cannot be known without timing
 * it. So a load that has run since the last clearing is taken to have passed its store then, and pays nothing now. */
void store_sets_resume(StoreSets *sets, UntimedPast past);
bool store_sets_would_know(const StoreSets *sets, uint64_t load_pc);

ALWAYS_INLINE uint32_t store_sets_index(const StoreSets *sets, uint64_t pc) {
    return (pc >> 2) & sets->mask;
}

ALWAYS_INLINE uint32_t store_sets_find(const StoreSets *sets, uint64_t pc) {
    return sets->set_of[store_sets_index(sets, pc)];
}

/* When the stores that a load is predicted to depend on have their addresses. */
ALWAYS_INLINE Cycle store_sets_ready(const StoreSets *sets, uint64_t pc) {
    return sets->store_done[store_sets_find(sets, pc)];
}

/* What the loads and stores that a squash throws away do to the store sets, as in gem5. */

/* A set's table entry names only its latest store. If that is squashed, the set's older ones hold nothing back. */
void forget_squashed_stores(StoreSets *sets, const Uop *from, size_t count);

/* The core, as it is when a load has been dispatched that will pass a store. */
typedef struct {
    const UopBatch *batch;
    const Uop *load;
    const LoadStore *accesses;
    const OpTiming *ops;
    StridedTimes ready;
    bool has_stamps; /* in `ready` */
    uint64_t granule;
    Cycle start;       /* the load's earliest issue, by its dispatch */
    Cycle found;       /* when that store has its address */
    int64_t uops;      /* that come in until then, at an even rate */
    int64_t most_uops; /* that the ROB has room for */
    int64_t queue_size;
} Violation;

/* Later loads run on until the squash, and may pass other stores. Each store that finds its address by then blames the
 * oldest load that passed it, unless that is squashed already. So one replay can teach several pairs, and join sets. */
void squash_after_violation(StoreSets *sets, const Violation *violation);
