#include "simulation/design_batch.h"

#include "base/system/parallel.h"
#include "simulation/groups/grouping.h"

#include <math.h>
#include <pthread.h>

typedef struct {
    Simulation *simulation;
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
    double surest_speedup; /* the highest lower bound of any of its designs so far */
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

/* Each group judges by its own designs alone, so that the answers do not depend on which group runs first. */
static bool is_beaten(void *context, size_t design, const Answer *answer) {
    (void)design;
    BatchPart *part = context;
    part->surest_speedup = fmax(part->surest_speedup, answer->speedup.low);
    return answer->speedup.high < part->surest_speedup;
}

static bool simulate_together(BatchPart *part) {
    DesignBatch *batch = part->batch;
    GroupQuestion question = {.threads = batch->group_threads,
                              .progress = {.report = report_part, .context = part},
                              .cannot_beat = is_beaten};
    for (size_t i = 0; i < part->count; i++)
        question.designs.items[question.designs.count++] = &batch->designs[part->entries[i].design];
    Answer answers[MOST_GROUP_DESIGNS] = {0};
    Error error;
    bool is_done = simulation_run_group(batch->simulation, &question, answers, &error);
    for (size_t i = 0; i < part->count; i++) {
        if (is_done)
            batch->answers[part->entries[i].design] = answers[i];
        else
            answer_free(&answers[i]);
    }
    return is_done;
}

static void simulate_alone(BatchPart *part, size_t design) {
    DesignBatch *batch = part->batch;
    Question question = {&batch->designs[design], .observer = {observe_part, part}};
    Error error;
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

bool simulate_designs(Simulation *simulation, const Config *designs, size_t count, Progress progress,
                      Answer answers[]) {
    const SimulationSettings *settings = simulation_settings(simulation);
    size_t threads = settings->threads ?: host_cores();
    DesignBatch batch = {simulation,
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
    free(batch.ends.items);
    free(batch.entries);
    return is_done;
}
