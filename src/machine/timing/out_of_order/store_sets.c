#include "machine/timing/out_of_order/store_sets.h"

#include <string.h>

void store_sets_init(StoreSets *sets, const CoreConfig *core) {
    size_t entries = power_of_two_at_least(core->store_sets);
    *sets = (StoreSets){
        .set_of = allocate(entries, sizeof *sets->set_of),
        .store_done = allocate(entries + 1, sizeof *sets->store_done),
        .mask = entries - 1,
        .period = core->store_set_period,
    };
}

void store_sets_free(StoreSets *sets) {
    free(sets->set_of);
    free(sets->store_done);
}

void store_sets_age(StoreSets *sets, uint32_t stores) {
    if (stores - sets->cleared_at < sets->period)
        return;
    memset(sets->set_of, 0, (sets->mask + 1) * sizeof *sets->set_of);
    sets->cleared_at = stores;
}

void store_sets_learn(StoreSets *sets, uint64_t store_pc, uint64_t load_pc) {
    uint32_t *store = &sets->set_of[store_sets_index(sets, store_pc)];
    uint32_t *load = &sets->set_of[store_sets_index(sets, load_pc)];
    uint32_t set = *store && *load ? min_u64(*store, *load) : max_u64(*store, *load);
    if (!set)
        set = store_sets_index(sets, load_pc) + 1;
    *store = set;
    *load = set;
}
