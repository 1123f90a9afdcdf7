/* The analytic core, with its cycles scaled by a correction. Tracing the critical path is slow, so a second core traces
 * only the first stretch of each period, after one batch to fill its queues, and that stretch's ratio stands for the
 * period. */
#include "machine/learned/cores.h"
#include "machine/learned/engine.h"
#include "machine/learned/model.h"

#include <math.h>

enum { PERIOD_BATCHES = 47 };

typedef struct {
    const Correction *correction;
    const CoreModel *model;
    void *core;
    StretchMeter meter;
    uint64_t batches;
    Cycle settled; /* analytic cycles of the periods that are over */
    double cycles; /* corrected ones of the same */
    double ratio;
} CorrectedCore;

static void *create(const Config *config, MemorySystem *memory) {
    CorrectedCore *core = allocate(1, sizeof *core);
    core->correction = &config->timing.engine->model->correction;
    core->model = core_model(config);
    core->core = core->model->create(config, memory);
    core->meter.core = traced_core_new(config);
    core->ratio = 1;
    return core;
}

static void destroy(void *state) {
    CorrectedCore *core = state;
    core->model->destroy(core->core);
    traced_core_free(core->meter.core);
    free(core);
}

/* Charges the cycles so far at the ratio of this period's stretch, or of what there is of it. */
static CoreCounts settle(CorrectedCore *core) {
    if (core->meter.terms.of[TERM_UOPS] > 0) {
        Terms terms = meter_take(&core->meter);
        core->ratio = correction_ratio(core->correction, &terms);
    }
    CoreCounts counts = core->model->counts(core->core);
    core->cycles += core->ratio * (double)(counts.cycles - core->settled);
    core->settled = counts.cycles;
    counts.cycles = llround(core->cycles);
    return counts;
}

static void run(void *state, const UopBatch *batch, const BatchHistory *history) {
    CorrectedCore *core = state;
    core->model->run(core->core, batch, history);
    uint64_t place = core->batches++ % PERIOD_BATCHES;
    if (place <= STRETCH_BATCHES)
        meter_run(&core->meter, batch, history);
    if (!place && core->batches > 1)
        meter_take(&core->meter);
    if (place == STRETCH_BATCHES || place == PERIOD_BATCHES - 1)
        settle(core);
}

/* Whatever is measured next gets a stretch of its own. */
static CoreCounts counts(const void *state) {
    CorrectedCore *core = (CorrectedCore *)state;
    CoreCounts settled = settle(core);
    core->batches = divide_up(core->batches, PERIOD_BATCHES) * PERIOD_BATCHES;
    return settled;
}

static void resume(void *state, UntimedPast past) {
    const CorrectedCore *core = state;
    if (core->model->resume)
        core->model->resume(core->core, past);
}

const CoreModel CORRECTED_CORE = {.create = create, .destroy = destroy, .run = run, .counts = counts, .resume = resume};
