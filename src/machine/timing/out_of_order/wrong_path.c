#include "machine/timing/out_of_order/wrong_path.h"

#include "base/system/host.h"

#include <string.h>

enum { LONGEST_ARM = 48, ARM_TABLE = 256 };
static const Cycle NEVER = INT64_MAX / 2;

typedef struct {
    const WrongPath *path;
    const MemoryEvent *event; /* the first that is not behind the walk */
    const Misprediction *branch;
    int64_t dispatched;
    int64_t waiting; /* µops that will still be in the issue queue at the end */
    uint32_t stores;
    ReadyTimes ready;
} WrongPathWalk;

static void spoil(WrongPathWalk *walk, uint32_t from, uint32_t to) {
    for (const Uop *uop = &walk->path->batch->uops[from]; from < to; from++, uop++) {
        set_targets_ready(&walk->ready, uop, NEVER, NULL);
        walk->stores += uop->op == OP_STORE;
    }
}

uint32_t find_earlier(const Uop *uops, uint32_t branch, uint64_t pc) {
    uint32_t oldest = branch - min_u64(branch, WRONG_PATH_LOOK_BACK);
    for (uint32_t at = branch; at-- > oldest;)
        if (uops[at].pc == pc && (uops[at].flags & UOP_FIRST))
            return at;
    return branch;
}

Detour find_detour(const UopBatch *batch, uint32_t branch, uint64_t wrong_pc) {
    const Uop *uops = batch->uops;
    uint32_t arm_end = min_u64(branch + 1 + LONGEST_ARM, batch->count);
    uint16_t right_arm[ARM_TABLE] = {0};
    for (uint32_t at = arm_end; --at > branch;)
        right_arm[uops[at].pc / 2 % ARM_TABLE] = at;

    uint64_t pc = wrong_pc;
    Detour best = {.start = find_earlier(uops, branch, pc)};
    uint32_t shortest = 2 * LONGEST_ARM;
    for (uint32_t length = 0; length < shortest; pc = uops[best.start + ++length].pc) {
        uint32_t join = right_arm[pc / 2 % ARM_TABLE];
        if (join && uops[join].pc == pc && length + join - branch < shortest) {
            shortest = length + join - branch;
            best.join = join;
            best.length = length;
        }
        if (best.start + length == branch)
            break;
    }
    return best;
}

/* Goes down the wrong arm of the walk's branch. Gives the µop of the right path at which it rejoins, or 0. */
static uint32_t rejoin(WrongPathWalk *walk) {
    Detour detour = find_detour(walk->path->batch, walk->branch->uop, walk->branch->predicted_pc);
    spoil(walk, detour.start, detour.start + detour.length);
    spoil(walk, walk->branch->uop + 1, detour.join);
    walk->dispatched += detour.length;
    return detour.join;
}

/* The µop's own read, if it has one among its events. */
static const MemoryEvent *find_demand(WrongPathWalk *walk, uint32_t index) {
    while (walk->event->uop < index)
        walk->event++;
    for (const MemoryEvent *event = walk->event; event->uop == index; event++)
        if (event->kind == EVENT_DEMAND && event->side == SIDE_DATA)
            return event;
    return NULL;
}

static Cycle run_load(WrongPathWalk *walk, uint32_t index, Cycle issue, Cycle *early) {
    const WrongPath *path = walk->path;
    const UopHistory *outcome = &path->history->outcomes[index];
    Cycle time = issue + path->ops[OP_LOAD].latency;
    if (outcome->source_store && outcome->source_store <= earlier(walk->stores, path->store_queue_size))
        return NEVER;
    const MemoryEvent *demand = outcome->flags & OUTCOME_DATA_EVENTS ? find_demand(walk, index) : NULL;
    if (!demand)
        return time + path->memory->caches[LEVEL_L1D].latency;
    early[index] = early[index] ? earlier(early[index], issue) : issue;
    return time + memory_idle_latency(path->memory, demand);
}

static void run_uop(WrongPathWalk *walk, uint32_t index, Cycle *early) {
    const WrongPath *path = walk->path;
    const Uop *uop = &path->batch->uops[index];
    Cycle issue = path->start + ++walk->dispatched * (path->resolved - path->start) / path->uops;
    for (int i = 0; i < UOP_SOURCES; i++)
        issue = later(issue, walk->ready.of[uop->sources[i]]);
    Cycle complete = issue + path->ops[uop->op].latency;
    if (uop->op == OP_LOAD && issue < path->resolved)
        complete = run_load(walk, index, issue, early);
    walk->waiting += issue >= path->resolved && issue < NEVER;
    walk->stores += uop->op == OP_STORE;
    set_targets_ready(&walk->ready, uop, complete, NULL);
}

/* Whether any load within reach misses at all, which is cheap to tell and usually false. */
static bool has_miss_ahead(const WrongPath *path, int64_t reach) {
    for (const MemoryEvent *event = path->memory->next;
         event->uop <= path->branch->uop + reach && event->uop != END_OF_EVENTS; event++)
        if (event->kind == EVENT_DEMAND && event->side == SIDE_DATA && path->batch->uops[event->uop].op == OP_LOAD)
            return true;
    return false;
}

HOT_LOOP static void copy_shifted(ReadyTimes *restrict cycles, StridedTimes ready, unsigned shift) {
    if (ready.stride == sizeof(Cycle)) {
        for (size_t reg = 0; reg < REG_COUNT; reg++)
            cycles->of[reg] = (Cycle)(((const uint64_t *)ready.origin)[reg] >> shift);
        return;
    }
#pragma GCC unroll 8
    for (ptrdiff_t reg = 0; reg < REG_COUNT; reg++)
        cycles->of[reg] = column_at(ready, reg);
}

void copy_ready_cycles(ReadyTimes *cycles, StridedTimes ready, bool has_stamps) {
    copy_shifted(cycles, ready, has_stamps ? NODE_BITS : 0);
}

void wrong_path_run(const WrongPath *path, Cycle early[BATCH_UOPS]) {
    int64_t reach = earlier(path->uops, path->most_uops);
    if (!path->branch->predicted_pc || reach <= 0 || !has_miss_ahead(path, reach))
        return;
    WrongPathWalk walk;
    walk.path = path;
    walk.event = path->memory->next;
    walk.branch = path->branch;
    walk.dispatched = 0;
    walk.waiting = 0;
    walk.stores = 0;
    copy_ready_cycles(&walk.ready, path->ready, path->memory->graph);
    for (uint32_t at = rejoin(&walk);
         at && at < path->batch->count && walk.dispatched < reach && walk.waiting < path->queue_size;) {
        run_uop(&walk, at, early);
        unsigned redirect = path->history->outcomes[at++].flags & OUTCOME_REDIRECT;
        walk.branch += redirect != 0;
        if (redirect == OUTCOME_EXECUTE_REDIRECT)
            at = rejoin(&walk);
    }
}
