/* A core that is a network. It gathers µops until it has enough sub-traces for a batch, or is asked for its cycles. */
#include "machine/learned/cores.h"
#include "machine/learned/engine.h"
#include "machine/learned/features/hints.h"
#include "machine/learned/subtraces.h"

enum { GATHERED_STEPS = 1 << 18 };

typedef struct {
    const Model *model;
    Batching batching;
    Sizes sizes;
    SetGuesser *guesser;
    ARRAY(Step) steps;
    size_t timed;      /* the first so many are kept only to lead the next */
    uint64_t position; /* of the first */
    Cycle cycles;
} NetworkCore;

static void *create(const Config *config, MemorySystem *memory) {
    (void)memory;
    NetworkCore *core = allocate(1, sizeof *core);
    core->model = config->timing.engine->model;
    core->batching = config->timing.engine->batching;
    core->sizes = model_sizes(core->model, config);
    core->guesser = set_guesser_new(config, core->sizes);
    return core;
}

static void destroy(void *state) {
    NetworkCore *core = state;
    set_guesser_free(core->guesser);
    free(core->steps.items);
    free(core);
}

static void simulate(NetworkCore *core, Subtrace *subtraces, size_t count) {
    Error error;
    while (!simulate_subtraces(core->model, core->sizes, core->batching, subtraces, count, &error)) {
        warning("%s; the processor takes over", error.message);
        core->batching.back_end = BACK_END_FLOAT;
    }
}

static void time_gathered(NetworkCore *core) {
    size_t length = core->batching.length;
    size_t count = divide_up(core->steps.count - core->timed, length);
    if (!count)
        return;
    Subtrace *subtraces = allocate(count, sizeof *subtraces);
    for (size_t i = 0, at = core->timed; i < count; i++, at += length) {
        size_t lead = min_u64(at, subtrace_lead(core->sizes));
        subtraces[i] = (Subtrace){core->steps.items + at - lead, lead, lead + min_u64(length, core->steps.count - at),
                                  .position = core->position + at - lead};
    }
    simulate(core, subtraces, count);
    for (size_t i = 0; i < count; i++)
        core->cycles += subtraces[i].cycles;
    free(subtraces);
    core->timed = min_u64(core->steps.count, subtrace_lead(core->sizes));
    size_t dropped = core->steps.count - core->timed;
    memmove(core->steps.items, core->steps.items + dropped, core->timed * sizeof(Step));
    core->steps.count = core->timed;
    core->position += dropped;
}

static void run(void *state, const UopBatch *batch, const BatchHistory *history) {
    NetworkCore *core = state;
    if (core->steps.count - core->timed + batch->count > max_u64(GATHERED_STEPS, core->batching.length))
        time_gathered(core);
    ARRAY_RESERVE(core->steps, core->steps.count + batch->count);
    prepare_steps(core->guesser, batch, history, NULL, core->steps.items + core->steps.count);
    core->steps.count += batch->count;
}

/* Work that was put off is not part of what the caller sees of the core. */
static CoreCounts counts(const void *state) {
    NetworkCore *core = (NetworkCore *)state;
    time_gathered(core);
    return (CoreCounts){.cycles = core->cycles};
}

const CoreModel NETWORK_CORE = {.create = create, .destroy = destroy, .run = run, .counts = counts};
