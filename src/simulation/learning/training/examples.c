#include "simulation/learning/training/examples.h"

#include "base/map.h"
#include "base/system/parallel.h"
#include "machine/learned/features/hints.h"

/* The most that the front end is taken to hold, beyond a second ROB's worth of fused µops. */
enum { LONGEST_FRONT_END = 512, DEPTH_BATCHES = 16 };
enum { CHANCES_OF_A_MISS = 12 };

static bool note_depth(void *context, const TimedBatch *taught) {
    Cycle *least = context;
    for (uint32_t i = 0; i < taught->batch.count; i++)
        if (taught->batch.uops[i].op == OP_ALU)
            *least = earlier(*least, taught->times[i].done - taught->times[i].fetch);
    return taught->position < (uint64_t)DEPTH_BATCHES * BATCH_UOPS;
}

bool measure_depth(const LessonPortion *reading, uint32_t *depth, Error *error) {
    Cycle least = LONGEST_LATENCY;
    for (size_t i = 0; i < reading->lessons.count; i++)
        if (!lesson_play(reading->lessons.items[i], note_depth, &least, error))
            return false;
    *depth = least < LONGEST_LATENCY ? later(least - 1, 0) : 0;
    return true;
}

/* Takes a uniform sample of one lesson, of unknown length (Vitter's algorithm R). */
typedef struct {
    const Model *model;
    const Lesson *lesson;
    Portion portion;
    size_t room;
    size_t chances_of_a_miss;
    Random random;
    uint64_t seen;
    ARRAY(uint8_t) rows;
    uint32_t most_held;
    LatencyCaps caps;
    OwnCycles own_cycles;
    Context context;
    SetGuesser *guesser;
    TeacherTimes told; /* the teacher's own times for the latest µop */
    Step *steps;       /* MOST_LOOK_BACK of the batch before, then this one's */
    bool is_played;
    Error error;
} ExampleSampler;

static void consider(ExampleSampler *sampler, const Step *step, const Bounds *bounds, TeacherTimes times) {
    const FeatureSet *features = sampler->model->network->features;
    size_t inputs = model_inputs(sampler->model);
    size_t bytes = inputs + sizeof(Answers);
    uint64_t place = sampler->seen++;
    if (place >= sampler->room)
        place = random_below(&sampler->random, sampler->seen);
    if (place >= sampler->room)
        return;
    sampler->rows.count = min_u64(sampler->seen, sampler->room) * bytes;
    ARRAY_RESERVE(sampler->rows, sampler->rows.count);
    const Context *context = &sampler->context;
    uint8_t *row = sampler->rows.items + place * bytes;
    features->write(context, step, bounds, sampler->model->sizes.slots, row);
    Answers answers = {latencies_of(context, step, bounds, features->counting, times),
                       latencies_of(context, step, bounds, COUNT_AS_IN_PAPER, times),
                       questions_of(step, bounds, features->counting)};
    memcpy(row + inputs, &answers, sizeof answers);
}

static void add_example(ExampleSampler *sampler, const Step *step, const Bounds *bounds, TeacherTimes times) {
    const Context *context = &sampler->context;
    bool misses = step->outcome.flags & (OUTCOME_DATA_EVENTS | OUTCOME_FETCH_EVENTS);
    bool is_rare =
        misses || bounds->store_miss || bounds->awaits[AWAIT_WRITE] > bounds->start || step->uop.op >= OP_FENCE;
    for (size_t chances = is_rare ? sampler->chances_of_a_miss : 1; chances; chances--)
        consider(sampler, step, bounds, times);
    Counting counting = sampler->model->network->features->counting;
    ExplainedWait explained = explained_wait_of(context, bounds, counting);
    Latencies latencies = latencies_of(context, step, bounds, counting, times);
    latency_caps_raise(&sampler->caps, step, explained, latencies);
    own_cycles_count(&sampler->own_cycles, step, explained, latencies);
}

/* While dispatch is behind, the front end stops and starts as its queues fill, which decides nothing and is hard to
 * guess. The network is shown one that runs on instead, and learns the stalls at dispatch. */
static Cycle unhindered_fetch(const ExampleSampler *sampler, const Step *step, const Bounds *bounds,
                              TeacherTimes times) {
    const Context *context = &sampler->context;
    TeacherTimes before = sampler->told;
    unsigned redirect = context->last.outcome.flags & OUTCOME_REDIRECT;
    Cycle gap = later(0, times.fetch - (redirect & OUTCOME_EXECUTE_REDIRECT ? before.done : before.fetch));
    bool is_behind = before.dispatch > before.fetch + context->sizes.depth;
    if (is_behind && !redirect && !(step->outcome.flags & OUTCOME_FETCH_EVENTS))
        gap = earlier(gap, 1);
    return later(context_entry(context, 1)->fetch, earlier(bounds->fetch + gap, times.dispatch - context->sizes.depth));
}

static TeacherTimes times_to_learn(ExampleSampler *sampler, const Step *step, const Bounds *bounds, TeacherTimes told) {
    TeacherTimes times = told;
    if (sampler->model->network->features->counting != COUNT_WITH_DISPATCH)
        times.dispatch = 0;
    if (times.dispatch)
        times.fetch = unhindered_fetch(sampler, step, bounds, told);
    sampler->told = told;
    return times;
}

static bool gather_batch(void *state, const TimedBatch *taught) {
    ExampleSampler *sampler = state;
    Context *context = &sampler->context;
    Step *steps = sampler->steps + MOST_LOOK_BACK;
    prepare_steps(sampler->guesser, &taught->batch, &taught->history, taught->redirects, steps);
    for (uint32_t i = 0; i < taught->batch.count; i++) {
        Bounds bounds;
        context_bound(context, &steps[i], &bounds);
        TeacherTimes times = times_to_learn(sampler, &steps[i], &bounds, taught->times[i]);
        if (is_in_portion(sampler->portion, taught->position + i))
            add_example(sampler, &steps[i], &bounds, times);
        context_enter(context, &steps[i], taught->batch.count - i - 1, &bounds, times);
        sampler->most_held = max_u64(sampler->most_held, context->count - context->oldest);
    }
    memmove(sampler->steps, sampler->steps + taught->batch.count, MOST_LOOK_BACK * sizeof *steps);
    return true;
}

static bool gather_lesson(void *samplers, size_t index) {
    ExampleSampler *sampler = (ExampleSampler *)samplers + index;
    const Config *core = &sampler->lesson->core;
    sampler->steps = allocate(MOST_LOOK_BACK + BATCH_UOPS, sizeof(Step));
    context_init(&sampler->context, sizes_of(core, sampler->model->depth, core->core.rob + LONGEST_FRONT_END));
    sampler->guesser = set_guesser_new(core, sampler->context.sizes);
    sampler->is_played = lesson_play(sampler->lesson, gather_batch, sampler, &sampler->error);
    set_guesser_free(sampler->guesser);
    context_free(&sampler->context);
    free(sampler->steps);
    return true;
}

static void add_distinct(ExampleSet *set, Map *known, const ExampleSampler *sampler) {
    size_t bytes = example_bytes(set);
    for (size_t at = 0; at < sampler->rows.count; at += bytes) {
        const uint8_t *row = sampler->rows.items + at;
        uint64_t key = hash_bytes(row, bytes, 0);
        uint64_t place = map_get(known, key);
        if (!place) {
            set->rows.count += bytes;
            ARRAY_RESERVE(set->rows, set->rows.count);
            memcpy(set->rows.items + set->distinct * bytes, row, bytes);
            map_put(known, key, place = ++set->distinct);
        }
        *ARRAY_ADD(set->draws) = (uint32_t)(place - 1);
    }
    set->beyond_rob = later(set->beyond_rob, sampler->most_held - sampler->lesson->core.core.rob);
    latency_caps_merge(&set->caps, &sampler->caps);
}

bool examples_gather(ExampleSet *set, const Model *model, const LessonPortion *reading, Drawing drawing, Error *error) {
    *set = (ExampleSet){.inputs = model_inputs(model)};
    size_t count = reading->lessons.count;
    ExampleSampler *samplers = allocate(count, sizeof *samplers);
    for (size_t i = 0; i < count; i++)
        samplers[i] = (ExampleSampler){model,
                                       reading->lessons.items[i],
                                       reading->portion,
                                       divide_up(drawing.most, count),
                                       drawing.favours_misses ? CHANCES_OF_A_MISS : 1,
                                       .random = {hash_mix(drawing.seed + i)}};
    parallel_for(count, drawing.threads, gather_lesson, samplers);
    Map known = {0};
    bool is_whole = true;
    for (ExampleSampler *sampler = samplers; sampler < samplers + count; sampler++) {
        if (is_whole && !sampler->is_played)
            *error = sampler->error;
        is_whole &= sampler->is_played;
        add_distinct(set, &known, sampler);
        if (sampler > samplers)
            own_cycles_merge(&samplers->own_cycles, &sampler->own_cycles);
        free(sampler->rows.items);
    }
    if (model->provenance.teacher != TEACHER_ANALYTIC && count)
        latency_caps_trim(&set->caps, &samplers->own_cycles);
    map_free(&known);
    free(samplers);
    return is_whole && (set->distinct || FAIL(error, "%s: it is too short to hold any of it out; that takes %d µops",
                                              reading->lessons.items[0]->program, HELD_OUT_EVERY * PORTION_BLOCK));
}

void examples_free(ExampleSet *set) {
    free(set->rows.items);
    free(set->draws.items);
}
