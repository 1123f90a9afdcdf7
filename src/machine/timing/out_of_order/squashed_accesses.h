/* What the loads and stores that a squash throws away do to the store sets, as in gem5. */
#pragma once

#include "machine/timing/column.h"
#include "machine/timing/load_store.h"
#include "machine/timing/out_of_order/store_sets.h"
#include "machine/timing/ports.h"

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
