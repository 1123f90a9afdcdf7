#include "simulation/design_batch.h"

#include "base/system/parallel.h"
#include "simulation/groups/grouping.h"
#include "simulation/sampling/paired.h"

#include <math.h>
#include <pthread.h>

typedef struct {
    Simulation *simulation;
    DesignSamples *base; /* NULL unless designs can stop early */
    const Config *designs;
    size_t count;
    Answer *answers;
    GroupEntry *entries;
    GroupEnds ends;
    size_t group_threads;
    pthread_mutex_t lock; /* for the rest */
    Progress progress;
    double done; /* in designs */
    bool is_cancelled;
} DesignBatch;

/* One group's part of a batch. */
typedef struct {
    DesignBatch *batch;
    const GroupEntry *entries;
    size_t count;
    double fraction;
} BatchPart;

static bool report_part(void *context, double fraction) {
    BatchPart *part = context;
    DesignBatch *batch = part->batch;
    pthread_mutex_lock(&batch->lock);
    batch->done += (fraction - part->fraction) * (double)part->count;
    part->fraction = fraction;
    batch->is_cancelled |= !batch->progress.report(batch->progress.context, batch->done / (double)batch->count);
    bool goes_on = !batch->is_cancelled;
    pthread_mutex_unlock(&batch->lock);
    return goes_on;
}

static bool observe_part(void *context, const Answer *answer) {
    return report_part(context, answer->fraction);
}

/* Runs the question, and gives each of its designs its answer. `places` says where. */
static bool run_group(DesignBatch *batch, const GroupQuestion *question, const size_t places[]) {
    Answer answers[MOST_GROUP_DESIGNS] = {0};
    Error error;
    bool is_done = simulation_run_group(batch->simulation, question, answers, &error);
    for (size_t i = 0; i < question->designs.count; i++) {
        answer_free(is_done ? &batch->answers[places[i]] : &answers[i]);
        if (is_done)
            batch->answers[places[i]] = answers[i];
    }
    return is_done;
}

/* Each group judges by its own designs alone, so that the answers do not depend on which group runs first. */
static void drop_beaten(const DesignBatch *batch, GroupQuestion *question, size_t places[]) {
    double surest = 0;
    for (size_t i = 0; i < question->designs.count; i++)
        surest = fmax(surest, batch->answers[places[i]].speedup.low);
    size_t kept = 0;
    for (size_t i = 0; i < question->designs.count; i++) {
        if (batch->answers[places[i]].speedup.high < surest)
            continue;
        question->designs.items[kept] = question->designs.items[i];
        places[kept++] = places[i];
    }
    question->designs.count = kept;
}

static bool simulate_together(BatchPart *part) {
    DesignBatch *batch = part->batch;
    GroupQuestion question = {.threads = batch->group_threads, .progress = {.report = report_part, .context = part}};
    size_t places[MOST_GROUP_DESIGNS];
    for (size_t i = 0; i < part->count; i++) {
        places[i] = part->entries[i].design;
        question.designs.items[question.designs.count++] = &batch->designs[places[i]];
    }
    if (batch->base && part->count > 1) {
        GroupQuestion first_look = question;
        first_look.comparison = (Comparison){&batch->base, 1, 2 * FIRST_BRIEF_SAMPLES};
        if (!run_group(batch, &first_look, places))
            return false;
        drop_beaten(batch, &question, places);
    }
    return run_group(batch, &question, places);
}

static void simulate_alone(BatchPart *part, size_t design) {
    DesignBatch *batch = part->batch;
    Question question = {&batch->designs[design], .observer = {observe_part, part}};
    Error error;
    answer_free(&batch->answers[design]);
    if (!simulation_run(batch->simulation, question, &batch->answers[design], &error))
        answer_free(&batch->answers[design]);
}

/* When a group fails, its designs go one at a time, so that only the one at fault is lost. */
static bool simulate_part(void *context, size_t index) {
    DesignBatch *batch = context;
    size_t first = index ? batch->ends.items[index - 1] : 0;
    BatchPart part = {batch, batch->entries + first, .count = batch->ends.items[index] - first};
    if (part.entries->is_alone || !simulate_together(&part))
        for (size_t i = 0; i < part.count && report_part(&part, 0); i++)
            simulate_alone(&part, part.entries[i].design);
    return report_part(&part, 1);
}

bool simulate_designs(Simulation *simulation, const Config *base, const Config *designs, size_t count,
                      Progress progress, Answer answers[]) {
    const SimulationSettings *settings = simulation_settings(simulation);
    size_t threads = settings->threads ?: host_cores();
    const Survey *survey = simulation_survey(simulation);
    bool can_stop = survey && survey_can_stop_early(survey) && simulation_takes_in_group(simulation, base);
    DesignBatch batch = {simulation,
                         can_stop ? design_samples_new(base) : NULL,
                         designs,
                         count,
                         answers,
                         allocate(count, sizeof *batch.entries),
                         .lock = PTHREAD_MUTEX_INITIALIZER,
                         .progress = progress};
    for (size_t i = 0; i < count; i++) {
        answers[i] = answer_unknown(STAGE_SIMULATING);
        batch.entries[i] = simulation_takes_in_group(simulation, &designs[i]) ? group_entry(i, &designs[i])
                                                                              : (GroupEntry){i, .is_alone = true};
    }
    batch.ends = group_plan(batch.entries, count, settings->sampling == SAMPLING_WHOLE ? threads : 1);
    batch.group_threads = divide_up(threads, max_u64(batch.ends.count, 1));
    bool is_done = parallel_for(batch.ends.count, threads, simulate_part, &batch);
    design_samples_free(batch.base);
    free(batch.ends.items);
    free(batch.entries);
    return is_done;
}
