#include "simulation/learning/assessment/assessment.h"

#include "machine/learned/features/hints.h"
#include "simulation/learning/training/learning.h"
#include "simulation/learning/training/stretches.h"

#include <math.h>

enum { MOST_UOPS = 1 << 21, LEAST_EXCERPTS = 16, SHORTEST_EXCERPT = 256 };
static const uint64_t LESSON_MULTIPLICATIONS = 50000000000;

typedef struct {
    Subtrace subtrace;
    Tally tally;
} Pick;

/* Takes a uniform sample of a lesson's sub-traces. */
typedef struct {
    Portion portion;
    size_t length, lead, room;
    Random random;
    uint64_t seen;
    SetGuesser *guesser;
    ARRAY(Pick) picks;
    ARRAY(Step) steps; /* of the one under way */
    Pick next;
    Cycle clock; /* the teacher's: when all so far are done */
} SubtraceSampler;

static void keep_next(SubtraceSampler *sampler) {
    uint64_t place = sampler->seen++;
    if (place >= sampler->room)
        place = random_below(&sampler->random, sampler->seen);
    if (place >= sampler->room)
        return;
    Pick *pick = place < sampler->picks.count ? &sampler->picks.items[place] : ARRAY_ADD(sampler->picks);
    Step *steps = reallocate((Step *)pick->subtrace.steps, sampler->steps.count, sizeof *steps);
    *pick = sampler->next;
    pick->subtrace.steps = memcpy(steps, sampler->steps.items, sampler->steps.count * sizeof *steps);
    pick->subtrace.count = sampler->steps.count;
}

static void end_pick(SubtraceSampler *sampler) {
    Pick last = sampler->next;
    if (last.tally.instructions && is_in_portion(sampler->portion, last.subtrace.position + last.subtrace.lead))
        keep_next(sampler);
    size_t lead = min_u64(sampler->lead, sampler->steps.count);
    size_t dropped = sampler->steps.count - lead;
    memmove(sampler->steps.items, sampler->steps.items + dropped, lead * sizeof(Step));
    sampler->steps.count = lead;
    sampler->next = (Pick){{.lead = lead, .position = last.subtrace.position + dropped},
                           {.position = last.tally.position + last.tally.instructions}};
}

static bool pick_batch(void *context, const TimedBatch *taught) {
    SubtraceSampler *sampler = context;
    Step *steps = allocate(taught->batch.count, sizeof *steps);
    prepare_steps(sampler->guesser, &taught->batch, &taught->history, NULL, steps);
    for (uint32_t i = 0; i < taught->batch.count; i++) {
        *ARRAY_ADD(sampler->steps) = steps[i];
        sampler->next.tally.instructions += steps[i].uop.flags & UOP_FIRST;
        sampler->next.tally.teacher += (double)later(taught->times[i].done - sampler->clock, 0);
        sampler->clock = later(sampler->clock, taught->times[i].done);
        if (sampler->steps.count == sampler->next.subtrace.lead + sampler->length)
            end_pick(sampler);
    }
    free(steps);
    return true;
}

static int by_position(const void *a, const void *b) {
    uint64_t first = ((const Tally *)a)->position;
    uint64_t second = ((const Tally *)b)->position;
    return (first > second) - (first < second);
}

static bool simulate_picks(Score *score, const Model *model, Sizes sizes, const SubtraceSampler *sampler,
                           Batching batching, double *seconds, Error *error) {
    size_t count = sampler->picks.count;
    Subtrace *subtraces = allocate(count + 1, sizeof *subtraces);
    for (size_t i = 0; i < count; i++)
        subtraces[i] = sampler->picks.items[i].subtrace;
    *seconds -= processor_seconds();
    bool is_done = simulate_subtraces(model, sizes, batching, subtraces, count, error);
    *seconds += processor_seconds();
    for (size_t i = 0; i < count; i++) {
        Tally *tally = ARRAY_ADD(score->excerpts);
        *tally = sampler->picks.items[i].tally;
        tally->model = (double)subtraces[i].cycles;
    }
    if (count)
        qsort(score->excerpts.items, count, sizeof(Tally), by_position);
    free(subtraces);
    return is_done;
}

static bool score_network(Score *score, const Model *model, Portion portion, Batching batching, uint64_t most,
                          double *seconds, Error *error) {
    most = most ? most : min_u64(MOST_UOPS, LESSON_MULTIPLICATIONS / model->net.multiplications);
    size_t length = min_u64(batching.length, LONGEST_SUBTRACE);
    if (!length)
        length = min_u64(DEFAULT_SUBTRACE, power_of_two_at_least(max_u64(most / LEAST_EXCERPTS, SHORTEST_EXCERPT)));
    Sizes sizes = model_sizes(model, &score->lesson->core);
    SubtraceSampler sampler = {portion, length, subtrace_lead(sizes), divide_up(most, length), .random = {1}};
    sampler.guesser = set_guesser_new(&score->lesson->core, sizes);
    bool is_done = lesson_play(score->lesson, pick_batch, &sampler, error);
    set_guesser_free(sampler.guesser);
    if (is_done)
        end_pick(&sampler);
    is_done = is_done && simulate_picks(score, model, sizes, &sampler, batching, seconds, error);
    for (size_t i = 0; i < sampler.picks.count; i++)
        free((Step *)sampler.picks.items[i].subtrace.steps);
    free(sampler.picks.items);
    free(sampler.steps.items);
    return is_done;
}

static bool score_correction(Score *score, const Correction *correction, Portion portion, Error *error) {
    Stretches stretches = {0};
    bool is_done = stretches_gather(&stretches, score->lesson, portion, error);
    for (size_t i = 0; i < stretches.count; i++) {
        const TaughtStretch *stretch = &stretches.items[i];
        double cycles = stretch->terms.of[TERM_CYCLES];
        *ARRAY_ADD(score->excerpts) = (Tally){stretch->position, stretch->instructions, (double)stretch->teacher_cycles,
                                              cycles * correction_ratio(correction, &stretch->terms), cycles};
    }
    free(stretches.items);
    return is_done;
}

size_t score_over_time(const Score *score, Tally *spans, size_t count) {
    size_t each = max_u64(1, divide_up(score->excerpts.count, count));
    for (size_t i = 0; i < score->excerpts.count; i++) {
        const Tally *excerpt = &score->excerpts.items[i];
        Tally *span = &spans[i / each];
        if (i % each == 0)
            *span = (Tally){.position = excerpt->position};
        span->instructions += excerpt->instructions;
        span->teacher += excerpt->teacher;
        span->model += excerpt->model;
        span->analytic += excerpt->analytic;
    }
    return divide_up(score->excerpts.count, each);
}

bool assess(Assessment *assessment, const Model *model, const LessonPortion *reading, Batching batching, uint64_t most,
            Error *error) {
    *assessment = (Assessment){0};
    double seconds = 0;
    double instructions = 0;
    for (size_t i = 0; i < reading->lessons.count; i++) {
        Score *score = ARRAY_ADD(assessment->scores);
        score->lesson = reading->lessons.items[i];
        if (!(model->network ? score_network(score, model, reading->portion, batching, most, &seconds, error)
                             : score_correction(score, &model->correction, reading->portion, error)))
            return false;
        if (!score_over_time(score, &score->total, 1))
            return FAIL(error, "%s: it is too short to hold any of it out", score->lesson->program);
        instructions += (double)score->total.instructions;
        assessment->mean_error += fabs(tally_error(&score->total)) / (double)reading->lessons.count;
        assessment->worst_error = fmax(assessment->worst_error, fabs(tally_error(&score->total)));
    }
    assessment->rate = seconds > 0 ? instructions / seconds : NAN;
    return true;
}

void assessment_free(Assessment *assessment) {
    for (size_t i = 0; i < assessment->scores.count; i++)
        free(assessment->scores.items[i].excerpts.items);
    free(assessment->scores.items);
}

double break_even(const Model *model, double model_rate, double teachers_rate) {
    double saved = 1 / teachers_rate - 1 / model_rate;
    return saved <= 0 ? INFINITY : model->provenance.seconds / saved;
}
