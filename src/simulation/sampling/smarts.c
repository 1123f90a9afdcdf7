#include "simulation/sampling/smarts.h"

#include "base/math/random.h"
#include "simulation/sampling/estimate.h"

#include <math.h>

enum {
    UNIT = 2000,
    DETAILED_WARMUP = 4000,
    SHORTEST_PERIOD = 2 * (UNIT + DETAILED_WARMUP),
    FIRST_UNITS = 4000,
    PERIOD_IF_LENGTH_UNKNOWN = 100000,
    LEAST_UNITS = 60,
};
static const double SPARE_UNITS = 1.3; /* so that a second pass is nearly always the last */

typedef struct {
    UopBatch batch;
    UopReader *reader;
    Machine *machine;
    double confidence;
    uint64_t measurable; /* instructions of the window that have been read */
    bool is_over;
    ARRAY(MachineCounts) units;
} Sweep;

static bool advance(Sweep *sweep, uint64_t instructions, void (*step)(Machine *, const UopBatch *), Error *error) {
    while (instructions && !sweep->is_over) {
        if (!reader_next(sweep->reader, instructions, &sweep->batch, error))
            return false;
        sweep->is_over = !sweep->batch.count;
        if (!sweep->is_over)
            step(sweep->machine, &sweep->batch);
        instructions -= sweep->batch.instructions;
        sweep->measurable += sweep->batch.instructions;
    }
    return true;
}

static bool take_unit(Sweep *sweep, uint64_t start, Error *error) {
    uint64_t gap = start - sweep->measurable;
    uint64_t detailed = min_u64(gap, DETAILED_WARMUP);
    if (!advance(sweep, gap - detailed, machine_warm, error) || !advance(sweep, detailed, machine_run, error))
        return false;
    machine_take_counts(sweep->machine);
    if (!advance(sweep, UNIT, machine_run, error))
        return false;
    if (!sweep->is_over)
        *ARRAY_ADD(sweep->units) = machine_take_counts(sweep->machine);
    return true;
}

/* Each unit lies at random in its period, so that a periodic program cannot alias with them. */
static bool take_units(Sweep *sweep, const SimulationSettings *settings, uint64_t period, Observer observer,
                       Answer *answer, Error *error) {
    Window window = settings->window;
    uint64_t end = window.instructions ? window.instructions : UINT64_MAX;
    uint64_t skipped;
    if (!reader_skip(sweep->reader, window.skip, &skipped, error) ||
        !advance(sweep, window.warmup, machine_warm, error))
        return false;
    sweep->measurable = 0;
    Random random = {settings->seed};
    for (uint64_t base = 0; !sweep->is_over; base += period) {
        uint64_t start = base + UNIT * random_below(&random, period / UNIT);
        if (start + UNIT > end)
            return advance(sweep, end - sweep->measurable, machine_warm, error);
        if (!take_unit(sweep, start, error))
            return false;
        answer->fraction = fmax(reader_progress(sweep->reader), (double)start / (double)end);
        if (!observer.report(observer.context, answer)) {
            answer->stage = STAGE_INTERRUPTED;
            break;
        }
    }
    return true;
}

static Estimate plain_mean(const void *context, const double *values) {
    const Sweep *sweep = context;
    Moments moments = {0};
    for (size_t i = 0; i < sweep->units.count; i++)
        moments_add(&moments, values[i]);
    double variance = moments_variance(&moments) / moments.count;
    return estimate_within(moments.mean, student_margin(variance, moments.count - 1, sweep->confidence));
}

static void conclude(const Sweep *sweep, const char *workload, const SimulationSettings *settings, const Config *design,
                     Answer *answer) {
    double *cpis = allocate(sweep->units.count, sizeof *cpis);
    for (size_t i = 0; i < sweep->units.count; i++)
        cpis[i] = counts_cpi(&sweep->units.items[i]);
    answer->samples = sweep->units.count;
    answer->cpi = plain_mean(sweep, cpis);
    answer->stage = answer_error(answer) <= settings->error ? STAGE_TARGET_MET : STAGE_FIXED_COUNT;
    answer_scale_counts(answer, workload, sweep->units.items, sweep->units.count, plain_mean, sweep, sweep->measurable,
                        design);
    free(cpis);
}

static bool sweep_once(const Workload *workload, const SimulationSettings *settings, const Config *design,
                       uint64_t period, Observer observer, Answer *answer, Error *error) {
    Sweep *sweep = allocate_aligned(1, sizeof *sweep);
    sweep->confidence = settings->confidence;
    sweep->machine = machine_new(design, workload_info(workload)->isa, error);
    ReadOptions options = {(Cracking)design->core.cracking, settings->window.thread};
    sweep->reader = sweep->machine ? reader_open(workload, options, error) : NULL;
    bool is_done = sweep->reader && take_units(sweep, settings, period, observer, answer, error);
    if (is_done && answer->stage == STAGE_SIMULATING && sweep->units.count >= LEAST_UNITS)
        conclude(sweep, workload_info(workload)->path, settings, design, answer);
    if (sweep->reader)
        reader_close(sweep->reader);
    machine_free(sweep->machine);
    free(sweep->units.items);
    free(sweep);
    return is_done;
}

static uint64_t first_period(const Workload *workload, const SimulationSettings *settings) {
    uint64_t length = workload_info(workload)->instructions;
    length -= min_u64(length, settings->window.skip);
    if (settings->window.instructions)
        length = length ? min_u64(length, settings->window.instructions) : settings->window.instructions;
    uint64_t period =
        length ? length / (settings->samples ? settings->samples : FIRST_UNITS) : PERIOD_IF_LENGTH_UNKNOWN;
    return max_u64(period, SHORTEST_PERIOD);
}

bool smarts_run(const Workload *workload, const SimulationSettings *settings, const Config *design, uint64_t *period,
                Observer observer, Answer *answer, Error *error) {
    bool is_fixed = *period || settings->samples;
    uint64_t next = *period ? *period : first_period(workload, settings);
    for (;;) {
        *period = next / UNIT * UNIT;
        *answer = answer_unknown(STAGE_SIMULATING);
        if (next < SHORTEST_PERIOD)
            return true;
        if (!sweep_once(workload, settings, design, *period, observer, answer, error))
            return false;
        if (answer->stage != STAGE_FIXED_COUNT || is_fixed)
            return true;
        next = (uint64_t)((double)*period * pow(settings->error / answer_error(answer), 2) / SPARE_UNITS);
        answer_free(answer);
    }
}
