/* Building the out-of-order core from its configuration. */
#include "machine/timing/out_of_order/state.h"

static void create_queues(Core *core, const CoreConfig *config) {
    Cycle release_delay = issue_queue_release_delay(config);
    issue_queue_init(&core->queues[0], config->iq, release_delay, 2 * core->horizon);
    issue_queue_init(&core->queues[1], config->fp_iq, release_delay, 2 * core->horizon);
    ports_init(&core->ports, config, core->horizon);
    for (OpClass op = 0; op < OP_COUNT; op++) {
        core->queue_of[op] = &core->queues[is_in_fp_queue(op, config)];
        if (op != OP_NOP && op < OP_BRANCH && core->ports.ops[op].occupancy == 1)
            core->plain_ops[op] = &core->ports.ops[op];
    }
}

bool is_usual_core(const CoreConfig *config) {
    bool fetch_keeps_ahead =
        config->fetch_width >= config->dispatch_width && config->fetch != FETCH_DECOUPLED && !config->uop_cache_entries;
    return fetch_keeps_ahead && !config->fp_iq && !config->branches && !config->stores_finish_in_order &&
           config->disambiguation != DISAMBIGUATION_WAIT;
}

static void create_rob(Core *core, const CoreConfig *config) {
    core->rob_bytes = -config->rob * (ptrdiff_t)sizeof(RobEntry);
    core->fetch_queue_bytes = -config->fetch_queue * (ptrdiff_t)sizeof(RobEntry);
    core->window = later(config->rob, config->fetch_queue);
    core->entry_capacity = 3 * core->window + 2 * BATCH_UOPS;
    core->entries = allocate_aligned(core->entry_capacity, sizeof *core->entries);
    core->latest.entry = core->entries + core->window;
    core->register_holder = core->entries;

    Setting int_spare = config->int_regs - config->int_arch_regs;
    Setting vector_spare = config->fp_regs - config->fp_arch_regs;
    core->spare_registers = earlier(int_spare, MOST_SPARE_REGISTERS) | earlier(vector_spare, MOST_SPARE_REGISTERS)
                                                                           << VECTOR_COUNT_SHIFT;
    core->limits_registers = can_run_out_of_registers(config);
    core->is_named[REG_NONE] = true;
}

void *core_create(const Config *config, MemorySystem *memory) {
    const CoreConfig *given = &config->core;
    Core *core = allocate_aligned(1, sizeof *core);
    core->config = *given;
    core->memory = memory;
    core->latest = (Latest){NULL, first_slot(FIRST_CYCLE - 1), first_slot(FIRST_CYCLE - 1), first_slot(FIRST_CYCLE)};
    core->dispatch_step = slot_step(given->dispatch_width);
    core->commit_step = slot_step(given->commit_width);
    core->release_delay = first_slot(given->release_delay + given->retire_delay);
    core->issue_delay = given->issue_delay;
    core->commit_delay = given->commit_delay;
    core->horizon = core_horizon(config);
    core->wrong_path_rate = RATE_CYCLES * earlier(given->fetch_width, given->dispatch_width);
    core->holds_accesses = given->iq_holds_accesses;
    core->splits_stores = given->split_stores;
    core->branches = ring_new(given->branches);
    core->is_usual = is_usual_core(given);
    front_end_init(&core->front, config);
    create_rob(core, given);
    create_queues(core, given);
    load_store_init(&core->accesses, config);
    store_sets_init(&core->sets, given);
    if (memory->trail) {
        core->set_edges = allocate(core->sets.mask + 2, sizeof *core->set_edges);
        core->branch_edges = allocate(core->branches.mask + 1, sizeof *core->branch_edges);
    }
    return core;
}

void core_destroy(void *state) {
    Core *core = state;
    free(core->entries);
    ring_free(&core->branches);
    issue_queue_free(&core->queues[0]);
    issue_queue_free(&core->queues[1]);
    ports_free(&core->ports);
    load_store_free(&core->accesses);
    store_sets_free(&core->sets);
    free(core->set_edges);
    free(core->branch_edges);
    free(core);
}
