#include "simulation/sampling/design_samples.h"

/* In instructions. */
enum { BRIEF_MEASURED = 12000 };

DesignSamples *design_samples_new(const Config *resolved) {
    DesignSamples *samples = allocate(1, sizeof *samples);
    samples->design = *resolved;
    pthread_mutex_init(&samples->lock, NULL);
    return samples;
}

void design_samples_free(DesignSamples *samples) {
    if (!samples)
        return;
    for (SampleKind kind = 0; kind < SAMPLE_KINDS; kind++)
        free(samples->taken[kind].items);
    pthread_mutex_destroy(&samples->lock);
    free(samples);
}

size_t design_samples_bytes(const DesignSamples *samples) {
    return sizeof *samples +
           (samples->taken[SAMPLES_FULL].capacity + samples->taken[SAMPLES_BRIEF].capacity) * sizeof(SampleResult);
}

static SampleOptions options_of(SampleKind kind, HistoryCache *cache) {
    SampleOptions options = DEFAULT_SAMPLE_OPTIONS;
    options.cache = cache;
    if (kind == SAMPLES_BRIEF)
        options.measured = BRIEF_MEASURED;
    return options;
}

typedef struct {
    Progress progress;
    size_t count;
    bool is_cancelled;
} Taking;

static bool report_taking(void *context, size_t ready) {
    Taking *taking = context;
    taking->is_cancelled = !taking->progress.report(taking->progress.context, (double)ready / (double)taking->count);
    return !taking->is_cancelled;
}

static size_t checkpoint_of(const Survey *survey, size_t pick) {
    return survey->population.first + survey->plan.picks[pick];
}

bool design_samples_take(const Survey *survey, const GroupQuestion *question, DesignSamples *const designs[],
                         size_t count, SampleKind kind, size_t picks, Error *error) {
    DesignSamples *lacking[MOST_GROUP_DESIGNS];
    SampleSet sets[MOST_GROUP_DESIGNS];
    SampleSet *group[MOST_GROUP_DESIGNS];
    size_t size = 0;
    size_t start = picks;
    for (size_t i = 0; i < count; i++) {
        if (designs[i]->taken[kind].count >= picks)
            continue;
        start = min_u64(start, designs[i]->taken[kind].count);
        lacking[size] = designs[i];
        sets[size] = sample_set_new(survey->samplers, &designs[i]->design, 1);
        sets[size].options = options_of(kind, question->replay.cache);
        group[size] = &sets[size];
        size++;
    }
    sets[0].earlier_picks = start;
    Taking taking = {question->progress, picks - start, false};
    bool is_done = !size || (sample_sets_fill(group, size, survey->population.first, survey->plan.picks + start,
                                              taking.count, question->threads, report_taking, &taking, error) &&
                             (!taking.is_cancelled || FAIL(error, "the simulation was cancelled")));
    for (size_t i = 0; i < size; i++) {
        for (size_t pick = lacking[i]->taken[kind].count; is_done && pick < picks; pick++)
            *ARRAY_ADD(lacking[i]->taken[kind]) = sets[i].results[checkpoint_of(survey, pick)][0];
        sample_set_free(&sets[i]);
    }
    return is_done;
}

RunningEstimate design_samples_look(const Survey *survey, const DesignSamples *samples, size_t picks, Answer *answer) {
    *answer = answer_unknown(STAGE_SAMPLING);
    answer->checkpoints = survey->population.count;
    RunningEstimate walk = {survey, sample_set_new(survey->samplers, &samples->design, 1), .answer = answer,
                            .last_look = picks};
    for (size_t pick = 0; pick < picks; pick++)
        walk.set.results[checkpoint_of(survey, pick)][0] = samples->taken[SAMPLES_FULL].items[pick];
    walk_look(&walk, picks);
    return walk;
}
