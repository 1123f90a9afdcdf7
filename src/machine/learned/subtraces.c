#include "machine/learned/subtraces.h"

#include "base/system/parallel.h"

#include <stdatomic.h>

/* On a processor, few enough lanes that their contexts stay in the caches. */
enum { PROCESSOR_LANES = 16, DEVICE_LANES = 4096, MOST_DEVICE_INPUTS = 1 << 22, PREFETCHED_STEPS = 4 };

typedef struct {
    Subtrace *subtrace;
    Bounds bounds;
    Latencies guess;
    Context context;
} SubtraceLane;

typedef struct {
    const Model *model;
    Sizes sizes;
    BackEnd back_end;
    Subtrace *subtraces;
    size_t count, lanes;
    atomic_flag has_failed;
    Error *error;
} SubtraceWork;

static void describe(const Model *model, SubtraceLane *lane, size_t at, uint8_t *features) {
    const Step *step = &lane->subtrace->steps[at];
    __builtin_prefetch(step + min_u64(PREFETCHED_STEPS, lane->subtrace->count - at));
    context_bound(&lane->context, step, &lane->bounds);
    model->network->features->write(&lane->context, step, &lane->bounds, model->sizes.slots, features);
}

static void read_guess(const Model *model, SubtraceLane *lane, size_t at, const int16_t *outputs) {
    const Subtrace *subtrace = lane->subtrace;
    unsigned questions = questions_of(&subtrace->steps[at], &lane->bounds, model->network->features->counting);
    read_latencies(model->heads, outputs, questions, hash_mix(subtrace->position + at + 1), &lane->guess);
}

static void take_step(const Model *model, SubtraceLane *lane, size_t at) {
    Subtrace *subtrace = lane->subtrace;
    const Step *step = &subtrace->steps[at];
    Context *context = &lane->context;
    if (at == subtrace->lead)
        subtrace->cycles = -context_entry(context, 1)->retire;
    Counting counting = model->network->features->counting;
    Latencies latencies = lane->guess;
    if (UNLIKELY(latency_caps_are_exceeded(&model->caps, step, latencies))) {
        ExplainedWait explained = explained_wait_of(context, &lane->bounds, counting);
        latencies =
            latency_caps_apply(&model->caps, step, explained_wait_left(explained, &lane->bounds, latencies), latencies);
    }
    TeacherTimes times = times_of(context, step, &lane->bounds, counting, latencies);
    context_enter(context, step, subtrace->count - at - 1, &lane->bounds, times);
    if (at + 1 == subtrace->count)
        subtrace->cycles += context_entry(context, 1)->retire;
}

/* Gives how many are left, at the front. */
static size_t drop_finished(SubtraceLane **active, size_t count, size_t at) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (at < active[i]->subtrace->count)
            active[kept++] = active[i];
    return kept;
}

static bool run_lanes(const Model *model, Runner *runner, SubtraceLane **active, size_t count, Error *error) {
    size_t inputs = model_inputs(model);
    uint8_t *features = allocate_aligned(count, inputs);
    bool is_running = true;
    for (size_t at = 0; is_running && (count = drop_finished(active, count, at)); at++) {
        for (size_t i = 0; i < count; i++)
            describe(model, active[i], at, features + i * inputs);
        const int16_t *outputs = runner->run(runner, features, count, error);
        is_running = outputs;
        for (size_t i = 0; is_running && i < count; i++)
            read_guess(model, active[i], at, outputs + i * model_outputs(model));
        for (size_t i = 0; is_running && i < count; i++)
            take_step(model, active[i], at);
    }
    free(features);
    return is_running;
}

static bool run_batch(void *context, size_t batch) {
    SubtraceWork *job = context;
    size_t count = min_u64(job->lanes, job->count - batch * job->lanes);
    SubtraceLane *lanes = allocate(count, sizeof *lanes);
    SubtraceLane **active = allocate(count, sizeof *active);
    for (size_t i = 0; i < count; i++) {
        active[i] = &lanes[i];
        lanes[i].subtrace = &job->subtraces[batch * job->lanes + i];
        context_init(&lanes[i].context, job->sizes);
    }
    Error error;
    Runner *runner = runner_open(&job->model->net, job->back_end, count, &error);
    bool is_done = runner && run_lanes(job->model, runner, active, count, &error);
    if (!is_done && !atomic_flag_test_and_set(&job->has_failed))
        *job->error = error;
    if (runner)
        runner->close(runner);
    for (size_t i = 0; i < count; i++)
        context_free(&lanes[i].context);
    free(active);
    free(lanes);
    return is_done;
}

bool simulate_subtraces(const Model *model, Sizes sizes, Batching batching, Subtrace *subtraces, size_t count,
                        Error *error) {
    size_t lanes = batching.back_end == BACK_END_OPENCL
                       ? min_u64(DEVICE_LANES, MOST_DEVICE_INPUTS / model_inputs(model))
                       : PROCESSOR_LANES;
    SubtraceWork job = {model, sizes, batching.back_end, subtraces, count, lanes, ATOMIC_FLAG_INIT, error};
    return parallel_for(divide_up(count, lanes), batching.threads, run_batch, &job);
}
