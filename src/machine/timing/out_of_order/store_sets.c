#include "machine/timing/out_of_order/store_sets.h"

#include "machine/timing/out_of_order/wrong_path.h"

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
    sets->past = (UntimedPast){0};
}

void store_sets_resume(StoreSets *sets, UntimedPast past) {
    sets->past = past;
    sets->cleared_at = -(uint32_t)(past.phase * sets->period);
}

bool store_sets_would_know(const StoreSets *sets, uint64_t load_pc) {
    return sets->past.has_run && sets->past.has_run(sets->past.context, load_pc, -sets->cleared_at);
}

void store_sets_learn(StoreSets *sets, uint64_t store_pc, uint64_t load_pc) {
    uint32_t *store = &sets->set_of[store_sets_index(sets, store_pc)];
    uint32_t *load = &sets->set_of[store_sets_index(sets, load_pc)];
    uint32_t set = *store && *load ? min_u64(*store, *load) : max_u64(*store, *load);
    if (!set)
        set = store_sets_index(sets, load_pc) + 1;
    *store = set;
    *load = set;
    sets->lessons++;
}

/* A squash takes two cycles to reach the load queue, by way of commit. */
enum { MOST_STORES = 64, SQUASH_DELAY = 2, FOLLOWED_SETS = 64 };

typedef struct {
    const Uop *store;
    Cycle known;       /* its address */
    const Uop *passer; /* the oldest load of its granules that went before that, or NULL */
} PendingStore;

typedef struct {
    const Violation *violation;
    const StoreSets *sets;
    PendingStore stores[MOST_STORES];
    size_t store_count;
    int64_t waiting; /* µops that will still be in the issue queue at the end */
    Cycle set_done[FOLLOWED_SETS];
    ReadyTimes ready;
} SquashWalk;

void forget_squashed_stores(StoreSets *sets, const Uop *from, size_t count) {
    for (const Uop *uop = from; uop < from + count; uop++) {
        uint32_t set = uop->op == OP_STORE ? store_sets_find(sets, uop->pc) : 0;
        if (set)
            sets->store_done[set] = 0;
    }
}

static void add_store(SquashWalk *walk, const Uop *store, Cycle known) {
    const Violation *violation = walk->violation;
    if (walk->store_count < MOST_STORES && known > violation->start && known < violation->found + SQUASH_DELAY)
        walk->stores[walk->store_count++] = (PendingStore){store, known, NULL};
}

static void add_older_stores(SquashWalk *walk) {
    const Violation *violation = walk->violation;
    uint32_t distance = 1;
    for (const Uop *uop = violation->load;
         uop > violation->batch->uops && may_be_queued(violation->accesses, distance);)
        if ((--uop)->op == OP_STORE)
            add_store(walk, uop, earlier_store(violation->accesses, distance++)->address_known);
}

static bool share_granule(const Uop *a, const Uop *b, uint64_t granule) {
    return a->address <= ((b->address + b->size - 1) | (granule - 1)) &&
           b->address <= ((a->address + a->size - 1) | (granule - 1));
}

static void pass_stores(SquashWalk *walk, const Uop *load, Cycle time) {
    for (PendingStore *store = walk->stores; store < walk->stores + walk->store_count; store++)
        if (!store->passer && time < store->known && share_granule(store->store, load, walk->violation->granule))
            store->passer = load;
}

static void run_uop(SquashWalk *walk, const Uop *uop, Cycle issue) {
    const Violation *violation = walk->violation;
    uint32_t set = is_access(uop) ? store_sets_find(walk->sets, uop->pc) : 0;
    if (set)
        issue = later(issue, later(walk->sets->store_done[set], walk->set_done[set % FOLLOWED_SETS]));
    for (int i = 0; i < UOP_SOURCES; i++)
        issue = later(issue, walk->ready.of[uop->sources[i]]);
    Cycle complete = issue + violation->ops[uop->op].latency;
    if (uop->op == OP_LOAD) {
        pass_stores(walk, uop, complete);
        complete += violation->accesses->hit_latency;
    } else if (uop->op == OP_STORE) {
        add_store(walk, uop, complete);
        if (set)
            walk->set_done[set % FOLLOWED_SETS] = complete;
    }
    walk->waiting += issue >= violation->found;
    set_targets_ready(&walk->ready, uop, complete, NULL);
}

static bool is_passer_squashed(const SquashWalk *walk, const PendingStore *store) {
    for (const PendingStore *other = walk->stores; other < walk->stores + walk->store_count; other++)
        if (other->passer && other->passer <= store->passer && other->known + SQUASH_DELAY <= store->known)
            return true;
    return false;
}

void squash_after_violation(StoreSets *sets, const Violation *violation) {
    SquashWalk walk = {violation, sets, .store_count = 0};
    copy_ready_cycles(&walk.ready, violation->ready, violation->has_stamps);
    add_older_stores(&walk);
    int64_t left = violation->batch->uops + violation->batch->count - violation->load;
    int64_t reach = earlier(earlier(violation->uops, violation->most_uops), left);
    int64_t count = 0;
    for (; count < reach && walk.waiting < violation->queue_size; count++)
        run_uop(&walk, violation->load + count,
                violation->start + count * (violation->found - violation->start) / violation->uops);
    forget_squashed_stores(sets, violation->load, count);
    for (const PendingStore *store = walk.stores; store < walk.stores + walk.store_count; store++)
        if (store->passer && !is_passer_squashed(&walk, store))
            store_sets_learn(sets, store->store->pc, store->passer->pc);
}
