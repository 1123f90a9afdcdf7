/* Runs pipeline.h with a core in each lane. cmake/lanes.cmake compiles this file once for each width of vector, and
 * gives LANE_MODEL another name each time. */
#define IN_LANES

#include "machine/timing/out_of_order/lanes/lanes.h"
#include "machine/timing/out_of_order/pipeline.h"

static void copy_parameters(Cores *cores, size_t lane, const Core *core) {
    AT(cores->dispatch_step, lane) = core->dispatch_step;
    AT(cores->commit_step, lane) = core->commit_step;
    AT(cores->release_delay, lane) = core->release_delay;
    AT(cores->issue_delay, lane) = core->issue_delay;
    AT(cores->commit_delay, lane) = core->commit_delay;
    AT(cores->front.step, lane) = core->front.step;
    for (size_t kind = 0; kind < GROUP_KINDS; kind++)
        AT(cores->front.gaps[kind], lane) = core->front.gaps[kind];
    for (OpClass op = 0; op < OP_COUNT; op++) {
        AT(cores->latency[op], lane) = core->ports.ops[op].latency;
        cores->needs[op].needs[lane] = core->ports.ops[op].needs;
        cores->needs[op].stops[lane] = core->ports.ops[op].stops;
        cores->is_pipelined[op] = core->plain_ops[op] && (!lane || cores->is_pipelined[op]);
    }
    lane_ring_size(&cores->dispatched, lane, core->config.fetch_queue);
    lane_ring_size(&cores->freed, lane, core->config.rob);
    lane_ring_size(&cores->loads, lane, core->config.lq);
}

static void copy_access_parameters(Cores *cores, size_t lane, const Core *core) {
    const LoadStore *accesses = &core->accesses;
    AT(cores->hit_latency, lane) = accesses->hit_latency;
    AT(cores->holds_accesses, lane) = -core->holds_accesses;
    AT(cores->splits_stores, lane) = -core->splits_stores;
    AT(cores->writes.store_delay, lane) = accesses->store_delay;
    AT(cores->writes.release_delay, lane) = accesses->release_delay;
    WriteTimes hit = write_times(accesses, 0, accesses->hit_latency);
    AT(cores->writes.to_next, lane) = hit.next_write;
    AT(cores->writes.to_leaving, lane) = hit.leaves_queue;
    AT(cores->writes.to_forwarding_end, lane) = hit.forwards_until;
    cores->hits_can_wait |= accesses->hits_block || core->memory->lookup_ticks;
    lane_ring_size(&cores->stores, lane, core->config.sq);
}

static void point_at_rings(Cores *cores, size_t lane, const Core *core) {
    AT(cores->ports.start, lane) = (Cycle)(core ? core->ports.cycles : &cores->no_word);
    AT(cores->ports.mask, lane) = core ? core->ports.mask : 0;
    AT(cores->blank_from, lane) = core ? core->ports.blank_from : INT64_MAX;
    for (size_t kind = 0; kind < COUNT_OF(cores->queues); kind++) {
        LaneQueues *queues = &cores->queues[kind];
        queues->of[lane] = core ? core->queue_of[kind ? OP_FP_ADD : OP_ALU] : &cores->no_queue;
        AT(queues->leaving.start, lane) = (Cycle)(core ? queues->of[lane]->leaving : &cores->no_count);
        AT(queues->leaving.mask, lane) = queues->of[lane]->mask;
    }
}

/* A core may have fewer to spare as the workload names more of them. */
static void size_registers(Cores *cores, size_t lane) {
    const Core *core = cores->cores[lane];
    if (!core->limits_registers && core->is_usual)
        return;
    cores->limits_registers = true;
    AT(cores->limited, lane) = -1;
    lane_ring_size(&cores->registers[0].freed, lane, (uint16_t)core->spare_registers);
    lane_ring_size(&cores->registers[1].freed, lane, core->spare_registers >> VECTOR_COUNT_SHIFT);
}

#define EACH_RING(cores)                                                                                        \
    {                                                                                                           \
        &(cores)->dispatched, &(cores)->freed, &(cores)->loads, &(cores)->stores, &(cores)->registers[0].freed, \
            &(cores)->registers[1].freed                                                                        \
    }

static void *create(void *const given[], size_t count) {
    Cores *cores = allocate_aligned(1, sizeof *cores);
    cores->count = count;
    EACH_LANE(cores, lane) {
        cores->cores[lane] = given[lane];
        copy_parameters(cores, lane, given[lane]);
        copy_access_parameters(cores, lane, given[lane]);
        size_registers(cores, lane);
    }
    for (size_t lane = 0; lane < LANES; lane++)
        point_at_rings(cores, lane, cores->cores[lane]);
    note_fetches(cores, &(UopHistory){.flags = OUTCOME_FETCH_EVENTS});
    cores->is_usual = ((const Core *)given[0])->is_usual;
    LaneRing *rings[] = EACH_RING(cores);
    for (size_t i = 0; i < COUNT_OF(rings); i++)
        lane_ring_open(rings[i]);
    return cores;
}

static void destroy(void *state) {
    Cores *cores = state;
    LaneRing *rings[] = EACH_RING(cores);
    for (size_t i = 0; i < COUNT_OF(rings); i++)
        free(rings[i]->rows);
    free(cores);
}

/* Of two distances back, where zero is none. */
ALWAYS_INLINE uint16_t nearer(uint16_t a, uint16_t b) {
    return (uint16_t)(a - 1) < (uint16_t)(b - 1) ? a : b;
}

/* Where the lanes differ on how a fetch group starts, it counts as a rare one, which each lane starts by itself. */
static void merge_outcomes(Cores *cores, size_t count) {
    const UopHistory *first = cores->outcomes = cores->own_outcomes[0];
    for (size_t lane = 1; lane < cores->count; lane++) {
        const UopHistory *own = cores->own_outcomes[lane];
        if (own == cores->own_outcomes[lane - 1])
            continue;
        const UopHistory *so_far = cores->outcomes;
        for (size_t i = 0; i < count; i++) {
            unsigned differs = (own[i].flags ^ first[i].flags) & OUTCOME_FETCH ? OUTCOME_AFTER_REDIRECT : 0;
            cores->merged[i] = (UopHistory){
                .flags = so_far[i].flags | own[i].flags | differs,
                .fill_age = nearer(so_far[i].fill_age, own[i].fill_age),
                .alias_store = nearer(so_far[i].alias_store, own[i].alias_store),
            };
        }
        cores->outcomes = cores->merged;
    }
}

ALWAYS_INLINE void run_uops(Cores *cores, const UopBatch *batch, bool is_usual, bool limits_registers) {
    Flight flight = {batch->uops, cores->outcomes, .is_usual = is_usual};
    for (const Uop *end = batch->uops + batch->count; flight.uop < end; flight.uop++, flight.outcome++)
        run_uop(cores, &cores->latest, flight, limits_registers);
}

/* The loops are separate functions, so that each has the host's registers to itself. */
__attribute__((noinline)) static void run_any(Cores *cores, const UopBatch *batch) {
    run_uops(cores, batch, false, true);
}

__attribute__((noinline)) static void run_usual(Cores *cores, const UopBatch *batch) {
    run_uops(cores, batch, true, cores->limits_registers);
}

static void run(void *state, const UopBatch *batch, const BatchHistory *const histories[]) {
    Cores *cores = state;
    EACH_LANE(cores, lane) {
        core_begin_batch(cores->cores[lane], batch, histories[lane]);
        take_back(cores->cores[lane], &cores->latest, lane);
        size_registers(cores, lane);
        cores->own_outcomes[lane] = histories[lane]->outcomes;
    }
    merge_outcomes(cores, batch->count);
    cores->no_queue.free = INT32_MAX;
    (cores->is_usual ? run_usual : run_any)(cores, batch);
    bool are_sets_cleared = false;
    EACH_LANE(cores, lane) {
        Core *core = cores->cores[lane];
        uint32_t cleared_at = core->sets.cleared_at;
        hand_over(core, &cores->latest, lane);
        core->front.groups += cores->front.groups;
        core->accesses.load_count = cores->load_count;
        core_end_batch(core);
        are_sets_cleared |= core->sets.cleared_at != cleared_at;
    }
    cores->front.groups = 0;
    if (!are_sets_cleared)
        return;
    memset(cores->is_in_set, 0, sizeof cores->is_in_set);
    EACH_LANE(cores, lane) {
        note_store_sets(cores, lane);
    }
}

const LaneModel LANE_MODEL = {create, destroy, run};
