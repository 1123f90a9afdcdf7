#include "machine/learned/features/set_guesser.h"

#include "machine/timing/out_of_order/store_sets.h"

typedef struct {
    uint64_t pc;
    Cycle known; /* its address */
    bool is_passed;
} EarlierStore;

typedef struct {
    uint64_t store_pc, load_pc;
} Passing;

enum { MOST_PASSINGS = 16 };

/* Times are in slots, of which a cycle has as many as the core is wide. */
struct SetGuesser {
    Sizes sizes;
    bool splits_stores;
    StoreSets sets;
    Cycle dispatch, retire;
    Recent retired;
    EarlierStore *stores;
    uint32_t store_count, store_mask;
    /* A passing is found only when its store has its address. Until then, later loads run on and may pass others. */
    Passing passings[MOST_PASSINGS];
    size_t passing_count;
    Cycle squash;
    Cycle ready[REG_COUNT];
};

SetGuesser *set_guesser_new(const Config *resolved) {
    SetGuesser *guesser = allocate(1, sizeof *guesser);
    guesser->sizes = sizes_of(resolved, 0, 0);
    guesser->splits_stores = resolved->core.split_stores;
    store_sets_init(&guesser->sets, &resolved->core);
    guesser->retired = recent_new(guesser->sizes.rob);
    guesser->store_mask = power_of_two_at_least(guesser->sizes.sq) - 1;
    guesser->stores = allocate(guesser->store_mask + 1, sizeof *guesser->stores);
    return guesser;
}

void set_guesser_free(SetGuesser *guesser) {
    store_sets_free(&guesser->sets);
    free(guesser->retired.times);
    free(guesser->stores);
    free(guesser);
}

ALWAYS_INLINE Cycle pair_ready(const SetGuesser *guesser, const uint8_t *registers) {
    return later(guesser->ready[registers[0]], guesser->ready[registers[1]]);
}

/* Gives when it issues. */
ALWAYS_INLINE Cycle run_load(SetGuesser *guesser, Step *step, Cycle issue) {
    uint32_t set = store_sets_find(&guesser->sets, step->uop.pc);
    issue = later(issue, guesser->sets.store_done[set]);
    step->set = set;
    uint32_t back = step->outcome.alias_store;
    EarlierStore *store = &guesser->stores[(guesser->store_count - back) & guesser->store_mask];
    if (LIKELY((back - 1 >= guesser->sizes.sq) | (store->known <= issue)))
        return issue;
    if (!guesser->passing_count)
        guesser->squash = store->known;
    if (!store->is_passed && store->known <= guesser->squash && guesser->passing_count < MOST_PASSINGS)
        guesser->passings[guesser->passing_count++] = (Passing){store->pc, step->uop.pc};
    store->is_passed = true;
    return issue;
}

static void learn_passings(SetGuesser *guesser) {
    for (size_t i = 0; i < guesser->passing_count; i++)
        store_sets_learn(&guesser->sets, guesser->passings[i].store_pc, guesser->passings[i].load_pc);
    guesser->passing_count = 0;
}

ALWAYS_INLINE void run_store(SetGuesser *guesser, Step *step, Cycle issue) {
    uint32_t set = store_sets_find(&guesser->sets, step->uop.pc);
    Cycle known = later(issue, guesser->sets.store_done[set]);
    guesser->sets.store_done[set] = set ? known : 0;
    guesser->stores[guesser->store_count++ & guesser->store_mask] = (EarlierStore){step->uop.pc, known, false};
    step->set = set;
}

void guess_sets(SetGuesser *guesser, Step *steps, size_t count) {
    const Sizes *sizes = &guesser->sizes;
    for (Step *step = steps; step < steps + count; step++) {
        const Uop *uop = &step->uop;
        guesser->dispatch = later(guesser->dispatch + 1, recent_time(&guesser->retired, sizes->rob));
        if (UNLIKELY(guesser->passing_count) && guesser->dispatch >= guesser->squash)
            learn_passings(guesser);
        Cycle address = later(guesser->dispatch, pair_ready(guesser, uop->sources));
        Cycle issue = later(address, pair_ready(guesser, uop->sources + UOP_STORE_DATA));
        Cycle latency = sizes->latency[uop->op];
        if (uop->op == OP_LOAD) {
            issue = run_load(guesser, step, issue);
            latency = sizes->idle_load[step->sides[SIDE_DATA].found];
        } else if (uop->op == OP_STORE) {
            run_store(guesser, step, guesser->splits_stores ? address : issue);
        }
        Cycle done = issue + latency * sizes->dispatch_width;
        guesser->ready[uop->targets[0]] = guesser->ready[uop->targets[1]] = done;
        guesser->ready[REG_NONE] = 0;
        guesser->retire = later(guesser->retire, done);
        recent_add(&guesser->retired, guesser->retire);
        if (UNLIKELY(step->outcome.flags & OUTCOME_EXECUTE_REDIRECT))
            guesser->dispatch = done;
    }
    store_sets_age(&guesser->sets, guesser->store_count);
}
