#include "machine/chip/smt.h"

#include "machine/timing/issue_queue.h"

#include <string.h>

/* The ports' ring covers this many horizons: one thread may be a horizon ahead of another, and book another ahead. */
enum { SHARED_HORIZONS = 4 };

static const PathCause QUEUE_CAUSES[QUEUE_COUNT] = {
    [QUEUE_ROB] = CAUSE_ROB,
    [QUEUE_ISSUE] = CAUSE_ISSUE_QUEUE,
    [QUEUE_FP_ISSUE] = CAUSE_FP_ISSUE_QUEUE,
    [QUEUE_LOADS] = CAUSE_LOAD_QUEUE,
    [QUEUE_STORES] = CAUSE_STORE_QUEUE,
    [QUEUE_INT_REGISTERS] = CAUSE_INT_REGISTERS,
    [QUEUE_FP_REGISTERS] = CAUSE_FP_REGISTERS,
};

static void list_needs(Smt *smt, const CoreConfig *core) {
    for (Queue queue = 0; queue < QUEUE_COUNT; queue++) {
        bool is_counted = queue == QUEUE_LOADS || queue == QUEUE_STORES || core->kind == CORE_OUT_OF_ORDER;
        bool is_registers = queue == QUEUE_INT_REGISTERS || queue == QUEUE_FP_REGISTERS;
        smt->counted[queue] = is_counted && (!is_registers || can_run_out_of_registers(core)) ? -1 : 0;
    }
    for (OpClass op = OP_ALU; op <= OP_STORE; op++)
        smt->needs[op][is_in_fp_queue(op, core) ? QUEUE_FP_ISSUE : QUEUE_ISSUE] = 1;
    smt->needs[OP_LOAD][QUEUE_LOADS] = 1;
    smt->needs[OP_STORE][QUEUE_STORES] = 1;
}

void smt_init(Smt *smt, const Config *config) {
    const CoreConfig *core = &config->core;
    Setting width = earlier(earlier(core->fetch_width, core->dispatch_width), core->commit_width);
    *smt = (Smt){
        .step = slot_step(width),
        .width = width,
        .config = *core,
        .shares_queues = config->chip.smt_queues == QUEUES_SHARED,
        .counts_issue_queues = config->chip.smt_fetch == SMT_ICOUNT && core->kind == CORE_OUT_OF_ORDER,
    };
    list_needs(smt, core);
    if (core->smt > 1)
        shared_ports_init(&smt->ports, SHARED_HORIZONS * core_horizon(config));
}

void smt_free(Smt *smt) {
    free(smt->ports.cycles);
}

void smt_attach(Smt *smt, const ThreadPipeline *pipeline) {
    if (smt->ports.cycles)
        ports_share(pipeline->model->ports(pipeline->core), &smt->ports);
}

static Cycle recount(const Smt *smt, ThreadPipeline *pipeline, Queue queue) {
    Holding holding = pipeline->model->holding(pipeline->core, queue, slot_cycle(smt->slot));
    pipeline->held[queue] = (int16_t)earlier(holding.entries, INT16_MAX / MOST_SMT);
    return holding.next_free;
}

/* Only running threads hold architectural registers. */
static void divide_queues(Smt *smt) {
    const CoreConfig *core = &smt->config;
    Setting threads = (Setting)smt->count;
    const Setting sizes[QUEUE_COUNT] = {
        [QUEUE_ROB] = core->rob,
        [QUEUE_ISSUE] = core->iq,
        [QUEUE_FP_ISSUE] = core->fp_iq,
        [QUEUE_LOADS] = core->lq,
        [QUEUE_STORES] = core->sq,
        [QUEUE_INT_REGISTERS] = core->int_regs - threads * core->int_arch_regs,
        [QUEUE_FP_REGISTERS] = core->fp_regs - threads * core->fp_arch_regs,
    };
    for (Queue queue = 0; threads > 1 && queue < QUEUE_COUNT; queue++) {
        smt->limit[queue] = (int16_t)earlier(sizes[queue] / (smt->shares_queues ? 1 : threads), MAX_WINDOW);
        for (size_t i = 0; smt->counted[queue] && i < smt->count; i++)
            recount(smt, smt->running[i], queue);
    }
    for (size_t i = 0; i < smt->count; i++)
        smt->running[i]->stalled_until = 0;
    smt->first = 0;
}

void smt_start(Smt *smt, ThreadPipeline *pipeline) {
    smt->running[smt->count++] = pipeline;
    pipeline->stall = CAUSE_SIBLINGS;
    divide_queues(smt);
}

void smt_stop(Smt *smt, const ThreadPipeline *pipeline) {
    size_t place = 0;
    while (smt->running[place] != pipeline)
        place++;
    smt->running[place] = smt->running[--smt->count];
    divide_queues(smt);
}

static Cycle ready_at(const ThreadPipeline *pipeline) {
    return later(pipeline->clock, pipeline->stalled_until);
}

Cycle smt_clock(const Smt *smt) {
    Cycle clock = INT64_MAX;
    for (size_t i = 0; i < smt->count; i++)
        clock = earlier(clock, ready_at(smt->running[i]));
    return later(clock, slot_cycle(smt->slot));
}

/* Gives the place of one of the pipelines that are ready. */
static size_t choose(const Smt *smt) {
    Cycle now = slot_cycle(smt->slot);
    size_t ready[MOST_SMT] = {0};
    size_t count = 0;
    for (size_t i = 0, place = smt->first; i < smt->count; i++, place = place + 1 < smt->count ? place + 1 : 0)
        if (ready_at(smt->running[place]) <= now)
            ready[count++] = place;
    if (count == 1 || !smt->counts_issue_queues)
        return ready[0];
    size_t chosen = 0;
    int64_t fewest = INT64_MAX;
    for (size_t i = 0; i < count; i++) {
        const ThreadPipeline *pipeline = smt->running[ready[i]];
        int64_t waiting = pipeline->model->waiting(pipeline->core, now);
        chosen = waiting < fewest ? ready[i] : chosen;
        fewest = earlier(fewest, waiting);
    }
    return chosen;
}

ALWAYS_INLINE Entries needs_of(const Smt *smt, const Uop *uop) {
    Entries needs = smt->needs[uop->op];
    needs[QUEUE_ROB] = !(uop->flags & UOP_FUSED);
    needs[QUEUE_INT_REGISTERS] = (int16_t)uop->int_writes;
    needs[QUEUE_FP_REGISTERS] = (int16_t)uop->vector_writes;
    return needs & smt->counted;
}

ALWAYS_INLINE bool is_any(Entries lanes) {
    uint64_t halves[2];
    memcpy(halves, &lanes, sizeof halves);
    return halves[0] | halves[1];
}

/* All ones for each queue in which the pipeline lacks room for `more`, besides what it has `taken` in this turn. A
 * thread that holds nothing of a queue always gets in, so that none starves. */
ALWAYS_INLINE Entries shortages(const Smt *smt, const ThreadPipeline *pipeline, Entries taken, Entries more) {
    Entries used = pipeline->held;
    for (size_t i = 0; smt->shares_queues && i < smt->count; i++)
        if (smt->running[i] != pipeline)
            used += smt->running[i]->held;
    return (used + taken + more > smt->limit) & (more > 0) & (pipeline->held + taken > 0);
}

/* Counts the full queues again. If one still is full, stalls the pipeline until an entry is freed, and gives false. */
static bool find_room(const Smt *smt, ThreadPipeline *pipeline, Entries taken, Entries more) {
    Entries suspects = shortages(smt, pipeline, taken, more);
    for (Queue queue = 0; queue < QUEUE_COUNT; queue++) {
        if (!suspects[queue])
            continue;
        Cycle next_free = INT64_MAX;
        for (size_t i = 0; i < smt->count; i++)
            if (smt->shares_queues || smt->running[i] == pipeline)
                next_free = earlier(next_free, recount(smt, smt->running[i], queue));
        if (!shortages(smt, pipeline, taken, more)[queue])
            continue;
        pipeline->stalled_until = next_free == INT64_MAX ? 0 : next_free;
        pipeline->stall = QUEUE_CAUSES[queue];
        return false;
    }
    return true;
}

/* Gives the end of the µops for which there are slots and room. Fused ones go together. */
static uint32_t admit(const Smt *smt, ThreadPipeline *pipeline) {
    const Uop *uops = pipeline->batch->uops;
    uint32_t end = pipeline->next;
    Entries taken = {0};
    for (uint32_t slots = 0; slots < smt->width && end < pipeline->batch->count; slots++) {
        uint32_t next = end;
        Entries more = {0};
        do
            more += needs_of(smt, &uops[next++]);
        while (next < pipeline->batch->count && uops[next].flags & UOP_FUSED);
        if (is_any(shortages(smt, pipeline, taken, more)) && !find_room(smt, pipeline, taken, more))
            break;
        taken += more;
        end = next;
    }
    return end;
}

DispatchTurn smt_give_turn(Smt *smt, Cycle before) {
    for (Cycle now; (now = smt_clock(smt)) < before;) {
        smt->slot = later(smt->slot, first_slot(now));
        if (smt->count == 1) {
            ThreadPipeline *alone = smt->running[0];
            pipeline_hold(alone, now, CAUSE_SIBLINGS);
            return (DispatchTurn){alone, alone->next, alone->batch->count, before};
        }
        size_t place = choose(smt);
        ThreadPipeline *pipeline = smt->running[place];
        PathCause cause = pipeline->stall;
        pipeline->stall = CAUSE_SIBLINGS;
        uint32_t end = admit(smt, pipeline);
        if (end == pipeline->next)
            continue;
        pipeline_hold(pipeline, now, cause);
        smt->first = place + 1 < smt->count ? place + 1 : 0;
        return (DispatchTurn){pipeline, pipeline->next, end, now + 1};
    }
    return (DispatchTurn){0};
}

void smt_end_turn(Smt *smt, const DispatchTurn *turn) {
    ThreadPipeline *pipeline = turn->pipeline;
    if (smt->count == 1)
        return;
    for (const Uop *uop = pipeline->batch->uops + turn->start; uop < pipeline->batch->uops + pipeline->next; uop++) {
        pipeline->held += needs_of(smt, uop);
        smt->slot += uop->flags & UOP_FUSED ? 0 : smt->step;
    }
    if (pipeline->next < turn->end) {
        pipeline->stalled_until = 0;
        pipeline->stall = CAUSE_SIBLINGS;
    }
}
