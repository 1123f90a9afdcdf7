#include "machine/chip/chip.h"

#include "machine/chip/smt.h"
#include "machine/counts.h"
#include "machine/timing/memory/interconnect.h"

/* The short one is well below the time that a line takes to pass between cores, and the same for every design. */
enum { QUANTUM = 1000, SHORT_QUANTUM = 8 };
/* The host's caches cannot hold the state of very many cores, so each then runs for longer once it has been fetched. */
enum { QUANTUM_A_CORE = 32 };
/* How many µops are shown to the directory at once. What it allowed is void when another core takes a line. */
enum { CHECKED_WHEN_CALM = 512, CHECKED_WHEN_DISTURBED = 32 };

typedef struct {
    ThreadPipeline pipeline; /* first, so that a turn leads to its context */
    UopBatch batch;
    Machine *machine;
    MachineParts parts;
    size_t number;
    bool may_share;
    uint32_t checked; /* the µops before this need nothing of other cores */
} HardwareThread;

typedef struct {
    Smt smt;
    const Config *config;
    size_t first_context;
    const MachineParts *first_built;
    Cycle disturbed_until;
} ChipCore;

struct Chip {
    Config kinds[KIND_COUNT];
    ChipCore cores[MOST_CORES];
    Cycle clocks[MOST_CORES];
    unsigned core_count;
    HardwareThread *contexts[MOST_CORES * MOST_SMT]; /* NULL until built */
    uint8_t core_of[MOST_CORES * MOST_SMT];
    size_t context_count;
    const MachineParts *first_built;
    Commons commons;
    Directory *directory;
    Interconnect *interconnect;
    unsigned running; /* the core whose quantum it is */
    Cycle cores_built;
    Cycle quantum_end;
    Cycle counted_until;
};

Chip *chip_new(const Config *config) {
    Chip *chip = allocate_aligned(1, sizeof *chip);
    chip->kinds[KIND_MAIN] = config_of_kind(config, KIND_MAIN);
    if (config->chip.little.cores)
        chip->kinds[KIND_LITTLE] = config_of_kind(config, KIND_LITTLE);
    chip->core_count = config->cores;
    for (unsigned number = 0; number < chip->core_count; number++) {
        ChipCore *core = &chip->cores[number];
        core->config = &chip->kinds[number < chip->kinds[KIND_MAIN].cores ? KIND_MAIN : KIND_LITTLE];
        core->first_context = chip->context_count;
        smt_init(&core->smt, core->config);
        chip->clocks[number] = INT64_MAX;
        for (Setting i = 0; i < core->config->core.smt; i++)
            chip->core_of[chip->context_count++] = number;
    }
    commons_init(&chip->commons, config);
    chip->directory = directory_new(config, &chip->commons);
    chip->interconnect = interconnect_new(config);
    chip->counted_until = FIRST_CYCLE;
    return chip;
}

static History *others_history(const HardwareThread *context, const MachineParts *first) {
    return first && first != &context->parts ? first->history : NULL;
}

void chip_free(Chip *chip) {
    for (size_t i = 0; i < chip->context_count; i++) {
        HardwareThread *context = chip->contexts[i];
        if (context)
            commons_leave(&chip->commons, context->parts.history, others_history(context, chip->first_built),
                          others_history(context, chip->cores[chip->core_of[i]].first_built));
    }
    for (size_t i = 0; i < chip->context_count; i++) {
        if (chip->contexts[i])
            machine_free(chip->contexts[i]->machine);
        free(chip->contexts[i]);
    }
    for (unsigned i = 0; i < chip->core_count; i++)
        smt_free(&chip->cores[i].smt);
    interconnect_free(chip->interconnect);
    directory_free(chip->directory);
    commons_free(&chip->commons);
    free(chip);
}

unsigned chip_core_of(const Chip *chip, size_t context) {
    return chip->core_of[context];
}

static void join_chip(Chip *chip, HardwareThread *context, unsigned number) {
    ChipCore *core = &chip->cores[number];
    const MachineParts *parts = &context->parts;
    commons_join(&chip->commons, parts->history, others_history(context, chip->first_built),
                 others_history(context, core->first_built));
    interconnect_attach(chip->interconnect, parts->memory, number, chip->first_built ? chip->first_built->memory : NULL,
                        core->first_built ? core->first_built->memory : NULL);
    directory_add_core(chip->directory, number, &history_accesses(parts->history)->caches);
    smt_attach(&core->smt, &context->pipeline);
    chip->first_built = chip->first_built ?: parts;
    chip->cores_built += !core->first_built;
    core->first_built = core->first_built ?: parts;
}

static bool build_context(Chip *chip, size_t number, Isa isa, Error *error) {
    Config config = *chip->cores[chip->core_of[number]].config;
    /* Its own shared cache would only be thrown away. */
    if (chip->first_built && chip->commons.level != LEVEL_MEMORY) {
        CacheConfig *shared = &config.caches[chip->commons.level];
        shared->size = shared->ways * shared->line;
    }
    Machine *machine = machine_new(&config, isa, error);
    if (!machine)
        return false;
    HardwareThread *context = chip->contexts[number] = allocate_aligned(1, sizeof *context);
    context->machine = machine;
    context->parts = machine_parts(machine);
    context->number = number;
    context->pipeline =
        (ThreadPipeline){context->parts.model, context->parts.core, &context->batch, .clock = FIRST_CYCLE};
    join_chip(chip, context, chip->core_of[number]);
    return true;
}

static void update_clock(Chip *chip, unsigned core) {
    chip->clocks[core] = smt_clock(&chip->cores[core].smt);
}

bool chip_start(Chip *chip, size_t context, Isa isa, Error *error) {
    if (!chip->contexts[context] && !build_context(chip, context, isa, error))
        return false;
    smt_start(&chip->cores[chip->core_of[context]].smt, &chip->contexts[context]->pipeline);
    return true;
}

void chip_stop(Chip *chip, size_t context) {
    smt_stop(&chip->cores[chip->core_of[context]].smt, &chip->contexts[context]->pipeline);
    update_clock(chip, chip->core_of[context]);
}

UopBatch *chip_batch(Chip *chip, size_t context) {
    return &chip->contexts[context]->batch;
}

void chip_begin_batch(Chip *chip, size_t number, Cycle not_before, bool may_share) {
    HardwareThread *context = chip->contexts[number];
    commons_lend(&chip->commons, context->parts.history);
    machine_begin_batch(context->machine, &context->batch);
    commons_take_back(&chip->commons, context->parts.history);
    context->pipeline.next = 0;
    context->checked = 0;
    context->may_share = may_share && chip->core_count > 1;
    pipeline_hold(&context->pipeline, not_before, CAUSE_WAITING);
    update_clock(chip, chip->core_of[number]);
}

/* By the history of its next µop. */
static bool hits_in_own_caches(const HardwareThread *context, Level shared) {
    for (const MemoryEvent *event = context->parts.memory->next; event->uop == context->pipeline.next; event++)
        if (event->kind == EVENT_DEMAND && event->side == SIDE_DATA && event->found >= shared)
            return false;
    return true;
}

static Cycle long_quantum(const Chip *chip) {
    return later(QUANTUM, QUANTUM_A_CORE * chip->cores_built);
}

static void disturb(Chip *chip, unsigned number, Cycle time) {
    ChipCore *core = &chip->cores[number];
    core->disturbed_until = later(core->disturbed_until, time + 2 * long_quantum(chip));
    for (size_t i = core->first_context; i < core->first_context + core->config->core.smt; i++)
        if (chip->contexts[i])
            chip->contexts[i]->checked = 0;
}

/* For the context's next µop. A load whose line is invalid cannot take its data from the store queue. */
static void ask_directory(Chip *chip, HardwareThread *context) {
    const ThreadPipeline *pipeline = &context->pipeline;
    Transaction transaction = directory_access(chip->directory, chip->running, &context->batch.uops[pipeline->next],
                                               hits_in_own_caches(context, chip->commons.level));
    if (!transaction.asks_directory)
        return;
    context->parts.batch_history->outcomes[pipeline->next].flags |= OUTCOME_DATA_EVENTS | OUTCOME_PARTIAL_STORE;
    interconnect_expect(context->parts.memory, transaction);
    for (uint64_t cores = transaction.others | UINT64_C(1) << chip->running; cores; cores &= cores - 1)
        disturb(chip, __builtin_ctzll(cores), pipeline->clock);
    chip->quantum_end = earlier(chip->quantum_end, pipeline->clock + SHORT_QUANTUM);
}

/* Gives how far the context may go before it must come here again. */
static uint32_t keep_coherent(Chip *chip, HardwareThread *context) {
    uint32_t next = context->pipeline.next;
    if (context->checked > next)
        return context->checked;
    bool is_calm = context->pipeline.clock >= chip->cores[chip->running].disturbed_until;
    uint32_t end = min_u64(next + (is_calm ? CHECKED_WHEN_CALM : CHECKED_WHEN_DISTURBED), context->batch.count);
    const Uop *uops = context->batch.uops;
    end = directory_pass(chip->directory, chip->running, uops + next, uops + end) - uops;
    if (end == next)
        ask_directory(chip, context);
    context->checked = max_u64(end, next + 1);
    return context->checked;
}

static void take_turn(Chip *chip, HardwareThread *context, const DispatchTurn *turn) {
    ThreadPipeline *pipeline = &context->pipeline;
    do {
        uint32_t end = context->may_share ? min_u64(keep_coherent(chip, context), turn->end) : turn->end;
        Reached reached =
            pipeline->model->advance(pipeline->core, pipeline->next, end, earlier(turn->stop, chip->quantum_end));
        pipeline->next = reached.next;
        pipeline->clock = reached.clock;
    } while (pipeline->next < turn->end && (pipeline->clock < earlier(turn->stop, chip->quantum_end) ||
                                            context->batch.uops[pipeline->next].flags & UOP_FUSED));
}

/* Gives false if no core is running. */
static bool start_quantum(Chip *chip) {
    update_clock(chip, chip->running);
    Cycle clock = INT64_MAX;
    for (unsigned core = 0; core < chip->core_count; core++) {
        chip->running = chip->clocks[core] < clock ? core : chip->running;
        clock = earlier(clock, chip->clocks[core]);
    }
    if (clock == INT64_MAX)
        return false;
    chip->quantum_end =
        clock + (clock < chip->cores[chip->running].disturbed_until ? SHORT_QUANTUM : long_quantum(chip));
    return true;
}

size_t chip_run(Chip *chip) {
    do {
        Smt *smt = &chip->cores[chip->running].smt;
        for (DispatchTurn turn; (turn = smt_give_turn(smt, chip->quantum_end)).pipeline;) {
            HardwareThread *context = (HardwareThread *)turn.pipeline;
            take_turn(chip, context, &turn);
            smt_end_turn(smt, &turn);
            if (context->pipeline.next == context->batch.count) {
                machine_end_batch(context->machine, &context->batch);
                return context->number;
            }
        }
    } while (start_quantum(chip));
    return NO_CONTEXT;
}

ContextTimes chip_times(const Chip *chip, size_t context) {
    const ThreadPipeline *pipeline = &chip->contexts[context]->pipeline;
    return (ContextTimes){pipeline->clock, FIRST_CYCLE + pipeline->model->counts(pipeline->core).cycles,
                          pipeline->model->finished(pipeline->core)};
}

ContextTimes chip_latest_times(const Chip *chip) {
    ContextTimes latest = {FIRST_CYCLE, FIRST_CYCLE, FIRST_CYCLE};
    for (size_t i = 0; i < chip->context_count; i++) {
        ContextTimes own = chip->contexts[i] ? chip_times(chip, i) : latest;
        latest = (ContextTimes){later(latest.clock, own.clock), later(latest.committed, own.committed),
                                later(latest.finished, own.finished)};
    }
    return latest;
}

/* The history pass took these for hits in the first level. */
static void count_coherence_misses(HistoryCounts *history, uint64_t misses, const Config *config) {
    for (Level level = LEVEL_L1D; level < shared_level(config); level = level_below(config, level)) {
        Level below = level_below(config, level);
        history->caches[level].misses += misses;
        *(below == LEVEL_MEMORY ? &history->memory.reads : &history->caches[below].accesses) += misses;
    }
}

ChipTotals chip_take_counts(Chip *chip) {
    ChipTotals totals = {0};
    Cycle elapsed = chip_latest_times(chip).committed - chip->counted_until;
    chip->counted_until += elapsed;
    for (size_t i = 0; i < chip->context_count; i++) {
        MachineCounts own = chip->contexts[i] ? machine_take_counts(chip->contexts[i]->machine) : (MachineCounts){0};
        if (!own.instructions)
            continue;
        uint64_t *waiting = &own.path.cycles[CAUSE_WAITING];
        *waiting = later((Cycle)*waiting + elapsed - own.core.cycles, 0);
        counts_add(&totals.all, own);
        if (chip->cores[chip->core_of[i]].config == &chip->kinds[KIND_LITTLE])
            counts_add(&totals.little, own);
    }
    totals.all.core.cycles = elapsed;
    totals.all.chip.coherence = directory_take_counts(chip->directory);
    count_coherence_misses(&totals.all.history, totals.all.chip.coherence.misses, &chip->kinds[KIND_MAIN]);
    return totals;
}
