#include "machine/learned/features/early_misses.h"

#include "machine/timing/out_of_order/wrong_path.h"

#include <string.h>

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
    Cycle ready[REG_COUNT];
} EarlyMissWalk;

/* What either arm writes is of no use after they meet. */
static void take_detour(EarlyMissWalk *walk, const Step *branch, size_t ahead) {
    for (uint32_t bits = branch->wrong_targets; bits; bits &= bits - 1)
        walk->ready[__builtin_ctz(bits)] = NEVER;
    for (size_t i = 1; i < branch->to_join && i <= ahead; i++) {
        const Uop *uop = &branch[i].uop;
        walk->ready[uop->targets[0]] = walk->ready[uop->targets[1]] = NEVER;
        walk->stores += uop->op == OP_STORE;
    }
    walk->ready[REG_NONE] = 0;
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
    Cycle room = recent_time(&walk->context->slots, sizes->rob - walk->dispatched);
    Cycle issue = later(room, walk->start + ++walk->dispatched / sizes->dispatch_width);
    if (issue >= walk->resolved)
        return false;
    for (size_t i = 0; i < UOP_SOURCES; i++)
        issue = later(issue, walk->ready[uop->sources[i]]);
    Cycle done = uop->op == OP_LOAD ? run_load(walk, step, issue, early) : issue + sizes->latency[uop->op];
    walk->waiting += issue >= walk->resolved && issue < NEVER;
    walk->stores += uop->op == OP_STORE;
    walk->ready[uop->targets[0]] = walk->ready[uop->targets[1]] = done;
    walk->ready[REG_NONE] = 0;
    return true;
}

void note_early_misses(Context *context, const Step *branch, size_t ahead) {
    const InFlight *entry = context_entry(context, 1);
    EarlyMissWalk walk = {context, entry->window, .resolved = entry->done};
    memcpy(walk.ready, context->ready, sizeof walk.ready);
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
