#include "machine/learned/features/hints.h"

#include "machine/timing/out_of_order/store_sets.h"
#include "machine/timing/out_of_order/wrong_path.h"

enum { NOTED_REGISTERS = 32 };
static const Cycle NEVER = INT64_MAX / 2;

static bool is_missing_load(const Step *step) {
    return step->uop.op == OP_LOAD && step->sides[SIDE_DATA].found != FOUND_L1;
}

/* A teacher does not say where it went instead, so that is taken to be where the branch last went otherwise. */
static uint64_t other_way(const Uop *uops, uint32_t branch) {
    const Uop *uop = &uops[branch];
    if (uop->branch == BRANCH_CONDITIONAL && (uop->flags & UOP_TAKEN))
        return uop->pc + uop->length;
    for (uint32_t at = branch; at-- > branch - min_u64(branch, WRONG_PATH_LOOK_BACK);)
        if (uops[at].pc == uop->pc && uops[at].op == OP_BRANCH && uops[at + 1].pc != uop[1].pc)
            return uops[at + 1].pc;
    return 0;
}

static void note_detour(const UopBatch *batch, uint32_t branch, Step *step) {
    Detour detour = find_detour(batch, branch, other_way(batch->uops, branch));
    if (!detour.join)
        return;
    step->to_join = detour.join - branch;
    step->wrong_uops = detour.length;
    for (const Uop *uop = batch->uops + detour.start; uop < batch->uops + detour.start + detour.length; uop++)
        for (size_t i = 0; i < UOP_TARGETS; i++)
            step->wrong_targets |= uop->targets[i] < NOTED_REGISTERS ? 1U << uop->targets[i] : 0;
}

void find_detours(const UopBatch *batch, Step *steps) {
    uint32_t miss = UINT32_MAX;
    for (uint32_t i = batch->count; i-- > 0;) {
        if (is_missing_load(&steps[i]))
            miss = i;
        else if ((steps[i].outcome.flags & OUTCOME_EXECUTE_REDIRECT) && miss - i < EARLY_REACH)
            note_detour(batch, i, &steps[i]);
    }
}

typedef struct {
    Context *context;
    Cycle start, resolved;
    uint32_t dispatched, waiting, stores;
    ReadyTimes ready;
} EarlyMissWalk;

/* What either arm writes is of no use after they meet. */
static void take_detour(EarlyMissWalk *walk, const Step *branch, size_t ahead) {
    for (uint32_t bits = branch->wrong_targets; bits; bits &= bits - 1)
        walk->ready.of[__builtin_ctz(bits)] = NEVER;
    for (size_t i = 1; i < branch->to_join && i <= ahead; i++) {
        const Uop *uop = &branch[i].uop;
        set_targets_ready(&walk->ready, uop, NEVER, NULL);
        walk->stores += uop->op == OP_STORE;
    }
    walk->ready.of[REG_NONE] = 0;
    walk->dispatched += branch->wrong_uops;
}

static Cycle run_load(const EarlyMissWalk *walk, const Step *step, Cycle issue, Cycle *early) {
    if (step->outcome.source_store && step->outcome.source_store <= walk->stores)
        return NEVER;
    if (is_missing_load(step) && issue < walk->resolved)
        *early = *early ? earlier(*early, issue) : issue;
    return issue + walk->context->sizes.idle_load[step->sides[SIDE_DATA].found];
}

/* False if the wrong path has ended before it. */
static bool run_step(EarlyMissWalk *walk, const Step *step, Cycle *early) {
    const Sizes *sizes = &walk->context->sizes;
    const Uop *uop = &step->uop;
    if (walk->dispatched >= sizes->rob || walk->waiting >= sizes->iq)
        return false;
    Cycle room = time_ring_at(&walk->context->slots, sizes->rob - walk->dispatched);
    Cycle issue = later(room, walk->start + ++walk->dispatched / sizes->dispatch_width);
    if (issue >= walk->resolved)
        return false;
    for (size_t i = 0; i < UOP_SOURCES; i++)
        issue = later(issue, walk->ready.of[uop->sources[i]]);
    Cycle done = uop->op == OP_LOAD ? run_load(walk, step, issue, early) : issue + sizes->latency[uop->op];
    walk->waiting += issue >= walk->resolved && issue < NEVER;
    walk->stores += uop->op == OP_STORE;
    set_targets_ready(&walk->ready, uop, done, NULL);
    return true;
}

void note_early_misses(Context *context, const Step *branch, size_t ahead) {
    const InFlight *entry = context_entry(context, 1);
    EarlyMissWalk walk = {context, entry->window, .resolved = entry->done, .ready = context->ready};
    ahead = min_u64(ahead, EARLY_REACH);
    take_detour(&walk, branch, ahead);
    for (size_t at = branch->to_join; at <= ahead;) {
        const Step *step = &branch[at];
        if (!run_step(&walk, step, &context->early[(context->count + at - 1) % EARLY_REACH]))
            return;
        if (!(step->outcome.flags & OUTCOME_EXECUTE_REDIRECT)) {
            at++;
            continue;
        }
        if (!step->to_join)
            return;
        take_detour(&walk, step, ahead - at);
        at += step->to_join;
    }
}

typedef struct {
    uint64_t pc;
    Cycle known; /* its address */
    bool is_passed;
} EarlierStore;

typedef struct {
    uint64_t store_pc, load_pc;
} ViolatingPair;

enum { MOST_VIOLATIONS = 16 };

/* Times are in slots, of which a cycle has as many as the core is wide. */
struct SetGuesser {
    Sizes sizes;
    bool splits_stores;
    StoreSets sets;
    Cycle dispatch, retire;
    TimeRing retired;
    EarlierStore *stores;
    uint32_t store_count, store_mask;
    /* A memory-order violation is found only when its store has its address. Until then, later loads run on and may
     * pass other stores. */
    ViolatingPair violations[MOST_VIOLATIONS];
    size_t violation_count;
    Cycle squash;
    ReadyTimes ready;
};

SetGuesser *set_guesser_new(const Config *resolved, Sizes sizes) {
    SetGuesser *guesser = allocate(1, sizeof *guesser);
    guesser->sizes = sizes;
    guesser->splits_stores = resolved->core.split_stores;
    store_sets_init(&guesser->sets, &resolved->core);
    guesser->retired = time_ring_new(guesser->sizes.rob);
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
    return later(guesser->ready.of[registers[0]], guesser->ready.of[registers[1]]);
}

/* Gives when it issues. */
ALWAYS_INLINE Cycle guess_load(SetGuesser *guesser, Step *step, Cycle issue) {
    uint32_t set = store_sets_find(&guesser->sets, step->uop.pc);
    issue = later(issue, guesser->sets.store_done[set]);
    step->set = set;
    uint32_t back = step->outcome.alias_store;
    EarlierStore *store = &guesser->stores[(guesser->store_count - back) & guesser->store_mask];
    if (LIKELY((back - 1 >= guesser->sizes.sq) | (store->known <= issue)))
        return issue;
    if (!guesser->violation_count)
        guesser->squash = store->known;
    if (!store->is_passed && store->known <= guesser->squash && guesser->violation_count < MOST_VIOLATIONS)
        guesser->violations[guesser->violation_count++] = (ViolatingPair){store->pc, step->uop.pc};
    store->is_passed = true;
    return issue;
}

static void learn_violations(SetGuesser *guesser) {
    for (size_t i = 0; i < guesser->violation_count; i++)
        store_sets_learn(&guesser->sets, guesser->violations[i].store_pc, guesser->violations[i].load_pc);
    guesser->violation_count = 0;
}

ALWAYS_INLINE void guess_store(SetGuesser *guesser, Step *step, Cycle issue) {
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
        guesser->dispatch = later(guesser->dispatch + 1, time_ring_at(&guesser->retired, sizes->rob));
        if (UNLIKELY(guesser->violation_count) && guesser->dispatch >= guesser->squash)
            learn_violations(guesser);
        Cycle address = later(guesser->dispatch, pair_ready(guesser, uop->sources));
        Cycle issue = later(address, pair_ready(guesser, uop->sources + UOP_STORE_DATA));
        Cycle latency = sizes->latency[uop->op];
        if (uop->op == OP_LOAD) {
            issue = guess_load(guesser, step, issue);
            latency = sizes->idle_load[step->sides[SIDE_DATA].found];
        } else if (uop->op == OP_STORE) {
            guess_store(guesser, step, guesser->splits_stores ? address : issue);
        }
        Cycle done = issue + latency * sizes->dispatch_width;
        set_targets_ready(&guesser->ready, uop, done, NULL);
        guesser->retire = later(guesser->retire, done);
        time_ring_add(&guesser->retired, guesser->retire);
        if (UNLIKELY(step->outcome.flags & OUTCOME_EXECUTE_REDIRECT))
            guesser->dispatch = done;
    }
    store_sets_age(&guesser->sets, guesser->store_count);
}

/* Our branch predictor and the teacher's mispredict about as often, but not always on the same branch. */
static void take_teachers_redirect(Step *step, TeacherRedirect redirect) {
    step->outcome.flags &= ~OUTCOME_REDIRECT;
    if (redirect != NOT_REDIRECTED)
        step->outcome.flags |= redirect == REDIRECTED_AT_EXECUTE ? OUTCOME_EXECUTE_REDIRECT : OUTCOME_DECODE_REDIRECT;
}

void prepare_steps(SetGuesser *guesser, const UopBatch *batch, const BatchHistory *history, const uint8_t *redirects,
                   Step *steps) {
    describe_steps(batch, history, steps);
    for (uint32_t i = 0; redirects && i < batch->count; i++)
        take_teachers_redirect(&steps[i], redirects[i]);
    find_detours(batch, steps);
    guess_sets(guesser, steps, batch->count);
}
