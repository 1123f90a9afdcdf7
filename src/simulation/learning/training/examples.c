#include "simulation/learning/training/examples.h"

#include "base/map.h"
#include "base/system/parallel.h"
#include "machine/learned/features/hints.h"

/* The most that the front end is taken to hold, beyond a second ROB's worth of fused µops. */
enum { LONGEST_FRONT_END = 512, DEPTH_PAGES = 16 };
enum { CHANCES_OF_A_MISS = 12 };

static bool note_depth(void *context, const Page *page) {
    Cycle *least = context;
    for (uint32_t i = 0; i < page->batch.count; i++)
        if (page->batch.uops[i].op == OP_ALU)
            *least = earlier(*least, page->times[i].done - page->times[i].fetch);
    return page->position < (uint64_t)DEPTH_PAGES * BATCH_UOPS;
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
    LatencyCaps ceilings;
    OwnCycles own_cycles;
    Context context;
    SetGuesser *guesser;
    TeacherTimes told; /* the teacher's own times for the latest µop */
    Step *steps;       /* MOST_LOOK_BACK of the page before, then this one's */
    bool is_played;
    Error error;
} Gatherer;

static void consider(Gatherer *gatherer, const Step *step, const Bounds *bounds, TeacherTimes times) {
    const FeatureSet *features = gatherer->model->network->features;
    size_t inputs = model_inputs(gatherer->model);
    size_t bytes = inputs + sizeof(Answers);
    uint64_t place = gatherer->seen++;
    if (place >= gatherer->room)
        place = random_below(&gatherer->random, gatherer->seen);
    if (place >= gatherer->room)
        return;
    gatherer->rows.count = min_u64(gatherer->seen, gatherer->room) * bytes;
    ARRAY_RESERVE(gatherer->rows, gatherer->rows.count);
    const Context *context = &gatherer->context;
    uint8_t *row = gatherer->rows.items + place * bytes;
    features->write(context, step, bounds, gatherer->model->sizes.slots, row);
    Answers answers = {latencies_of(context, step, bounds, features->counting, times),
                       latencies_of(context, step, bounds, COUNT_AS_IN_PAPER, times),
                       questions_of(step, bounds, features->counting)};
    memcpy(row + inputs, &answers, sizeof answers);
}

static void add_example(Gatherer *gatherer, const Step *step, const Bounds *bounds, TeacherTimes times) {
    const Context *context = &gatherer->context;
    bool misses = step->outcome.flags & (OUTCOME_DATA_EVENTS | OUTCOME_FETCH_EVENTS);
    bool is_rare = misses || bounds->owed || bounds->awaits[AWAIT_WRITE] > bounds->start || step->uop.op >= OP_FENCE;
    for (size_t chances = is_rare ? gatherer->chances_of_a_miss : 1; chances; chances--)
        consider(gatherer, step, bounds, times);
    Counting counting = gatherer->model->network->features->counting;
    ExplainedWait excuses = explained_wait_of(context, bounds, counting);
    Latencies latencies = latencies_of(context, step, bounds, counting, times);
    latency_caps_raise(&gatherer->ceilings, step, excuses, latencies);
    own_cycles_count(&gatherer->own_cycles, step, excuses, latencies);
}

/* While dispatch is behind, the front end stops and starts as its queues fill, which decides nothing and is hard to
 * guess. The network is shown one that runs on instead, and learns the stalls at dispatch. */
static Cycle unhindered_fetch(const Gatherer *gatherer, const Step *step, const Bounds *bounds, TeacherTimes times) {
    const Context *context = &gatherer->context;
    TeacherTimes before = gatherer->told;
    unsigned turn = context->last.outcome.flags & OUTCOME_REDIRECT;
    Cycle gap = later(0, times.fetch - (turn & OUTCOME_EXECUTE_REDIRECT ? before.done : before.fetch));
    bool is_behind = before.dispatch > before.fetch + context->sizes.depth;
    if (is_behind && !turn && !(step->outcome.flags & OUTCOME_FETCH_EVENTS))
        gap = earlier(gap, 1);
    return later(context_entry(context, 1)->fetch, earlier(bounds->fetch + gap, times.dispatch - context->sizes.depth));
}

static TeacherTimes times_to_learn(Gatherer *gatherer, const Step *step, const Bounds *bounds, TeacherTimes told) {
    TeacherTimes times = told;
    if (gatherer->model->network->features->counting != COUNT_WITH_DISPATCH)
        times.dispatch = 0;
    if (times.dispatch)
        times.fetch = unhindered_fetch(gatherer, step, bounds, told);
    gatherer->told = told;
    return times;
}

static bool gather_page(void *state, const Page *page) {
    Gatherer *gatherer = state;
    Context *context = &gatherer->context;
    Step *steps = gatherer->steps + MOST_LOOK_BACK;
    prepare_steps(gatherer->guesser, &page->batch, &page->history, page->turns, steps);
    for (uint32_t i = 0; i < page->batch.count; i++) {
        Bounds bounds;
        context_bound(context, &steps[i], &bounds);
        TeacherTimes times = times_to_learn(gatherer, &steps[i], &bounds, page->times[i]);
        if (is_in_portion(gatherer->portion, page->position + i))
            add_example(gatherer, &steps[i], &bounds, times);
        context_enter(context, &steps[i], page->batch.count - i - 1, &bounds, times);
        gatherer->most_held = max_u64(gatherer->most_held, context->count - context->oldest);
    }
    memmove(gatherer->steps, gatherer->steps + page->batch.count, MOST_LOOK_BACK * sizeof *steps);
    return true;
}

static bool gather_lesson(void *gatherers, size_t index) {
    Gatherer *gatherer = (Gatherer *)gatherers + index;
    const Config *core = &gatherer->lesson->core;
    gatherer->steps = allocate(MOST_LOOK_BACK + BATCH_UOPS, sizeof(Step));
    context_init(&gatherer->context, sizes_of(core, gatherer->model->depth, core->core.rob + LONGEST_FRONT_END));
    gatherer->guesser = set_guesser_new(core, gatherer->context.sizes);
    gatherer->is_played = lesson_play(gatherer->lesson, gather_page, gatherer, &gatherer->error);
    set_guesser_free(gatherer->guesser);
    context_free(&gatherer->context);
    free(gatherer->steps);
    return true;
}

static void add_distinct(ExampleSet *set, Map *known, const Gatherer *gatherer) {
    size_t bytes = example_bytes(set);
    for (size_t at = 0; at < gatherer->rows.count; at += bytes) {
        const uint8_t *row = gatherer->rows.items + at;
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
    set->beyond_rob = later(set->beyond_rob, gatherer->most_held - gatherer->lesson->core.core.rob);
    latency_caps_merge(&set->ceilings, &gatherer->ceilings);
}

bool examples_gather(ExampleSet *set, const Model *model, const LessonPortion *reading, Drawing drawing, Error *error) {
    *set = (ExampleSet){.inputs = model_inputs(model)};
    size_t count = reading->lessons.count;
    Gatherer *gatherers = allocate(count, sizeof *gatherers);
    for (size_t i = 0; i < count; i++)
        gatherers[i] = (Gatherer){model,
                                  reading->lessons.items[i],
                                  reading->portion,
                                  divide_up(drawing.most, count),
                                  drawing.favours_misses ? CHANCES_OF_A_MISS : 1,
                                  .random = {hash_mix(drawing.seed + i)}};
    parallel_for(count, drawing.threads, gather_lesson, gatherers);
    Map known = {0};
    bool is_whole = true;
    for (Gatherer *gatherer = gatherers; gatherer < gatherers + count; gatherer++) {
        if (is_whole && !gatherer->is_played)
            *error = gatherer->error;
        is_whole &= gatherer->is_played;
        add_distinct(set, &known, gatherer);
        if (gatherer > gatherers)
            own_cycles_merge(&gatherers->own_cycles, &gatherer->own_cycles);
        free(gatherer->rows.items);
    }
    if (model->pedigree.teacher != TEACHER_ANALYTIC && count)
        latency_caps_trim(&set->ceilings, &gatherers->own_cycles);
    map_free(&known);
    free(gatherers);
    return is_whole && (set->distinct || FAIL(error, "%s: it is too short to hold any of it out; that takes %d µops",
                                              reading->lessons.items[0]->program, HELD_OUT_EVERY * PORTION_BLOCK));
}

void examples_free(ExampleSet *set) {
    free(set->rows.items);
    free(set->draws.items);
}
