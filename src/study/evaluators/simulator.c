#include "base/hash.h"
#include "base/map.h"
#include "base/system/clock.h"
#include "base/system/file_identity.h"
#include "base/system/parallel.h"
#include "simulation/groups/grouping.h"
#include "simulation/sampling/paired.h"
#include "study/evaluators/evaluators.h"
#include "study/evaluators/group_queue.h"
#include "study/evaluators/kept_samples.h"
#include "workload/workload.h"

#include <math.h>
#include <pthread.h>
#include <string.h>

static const uint64_t MOST_HISTORY_CACHE_BYTES = 512 << 20;

typedef struct {
    Evaluator evaluator;
    const Space *space;
    size_t threads;
    WorkloadList *workloads;  /* the files of each */
    Simulation **simulations; /* one for each workload */
    bool is_sampled;          /* some workload is */
    bool are_samples_fixed;
    Config base; /* that fixes the samples */
    KeptSamples *kept;
    GroupPace paces[2]; /* with full samples or none, and with brief ones */
    HistoryCache *history_cache;
    FileStamp **stamps; /* for each workload, of its files */
    Map design_faults;  /* hashes of the failures that have been shown to be the design's; under the batch's lock */
} Simulator;

/* One design on one workload. */
typedef struct {
    struct SimulatorBatch *batch;
    double fraction;
    bool is_brief;
    char *failure;
    Metrics metrics;
    Metrics extremes[EXTREMES];
} DesignRun;

/* On one workload. */
typedef struct {
    ARRAY(DesignSamples *) samples;
    ARRAY(uint64_t) keys;
} Anchors;

typedef struct SimulatorBatch {
    Simulator *simulator;
    const Design *designs;
    Receiver receiver;
    DesignRun *runs; /* each design's together */
    GroupEntry *entries;
    Anchors *anchors;     /* for each workload */
    size_t group_threads; /* that each group may use */
    pthread_mutex_t lock;
    GroupQueue queue;
    size_t *finished; /* runs, for each design */
    double runs_done;
    bool is_stopped;
    bool has_failed;
    Error *error;
} SimulatorBatch;

/* A group on one workload. */
typedef struct {
    SimulatorBatch *batch;
    size_t workload;
    const GroupEntry *entries;
    size_t count;
} GroupRun;

/* `extreme` is EXTREMES for the estimates themselves. */
static Metrics combine_runs(const Space *space, const DesignRun *runs, size_t extreme) {
    size_t count = space->evaluation.workloads.count;
    Metrics *each = allocate(count, sizeof *each);
    for (size_t i = 0; i < count; i++)
        each[i] = extreme < EXTREMES ? runs[i].extremes[extreme] : runs[i].metrics;
    Metrics metrics = combine_metrics(space, each);
    free(each);
    return metrics;
}

/* The extremes are for the outcome to point at. */
static Outcome combine(const Space *space, const DesignRun *runs, Metrics extremes[EXTREMES]) {
    Outcome outcome = {.extremes = extremes};
    for (const DesignRun *run = runs; run < runs + space->evaluation.workloads.count; run++) {
        if (run->failure)
            return (Outcome){.failure = run->failure};
        outcome.is_brief |= run->is_brief;
        outcome.extremes = run->extremes->count ? outcome.extremes : NULL;
    }
    outcome.metrics = combine_runs(space, runs, EXTREMES);
    for (size_t i = 0; outcome.extremes && i < EXTREMES; i++)
        extremes[i] = combine_runs(space, runs, i);
    return outcome;
}

static void free_metrics_of(DesignRun *run) {
    metrics_free(&run->metrics);
    for (size_t i = 0; i < EXTREMES; i++)
        metrics_free(&run->extremes[i]);
}

/* Gives what the run has gained. */
static double move_run(DesignRun *run, double fraction) {
    double gain = fraction - run->fraction;
    run->fraction = fraction;
    return gain;
}

static bool report_gain(SimulatorBatch *batch, double runs) {
    pthread_mutex_lock(&batch->lock);
    batch->runs_done += runs;
    double designs_done = batch->runs_done / (double)batch->simulator->space->evaluation.workloads.count;
    batch->is_stopped |= !batch->receiver.report(batch->receiver.context, designs_done);
    bool goes_on = !batch->is_stopped;
    pthread_mutex_unlock(&batch->lock);
    return goes_on;
}

static bool report_run(DesignRun *run, double fraction) {
    return report_gain(run->batch, move_run(run, fraction));
}

static void finish_run(SimulatorBatch *batch, size_t design) {
    const Space *space = batch->simulator->space;
    DesignRun *runs = &batch->runs[design * space->evaluation.workloads.count];
    pthread_mutex_lock(&batch->lock);
    if (++batch->finished[design] == space->evaluation.workloads.count) {
        DesignRun all = {0};
        Outcome outcome = combine(space, runs, all.extremes);
        all.metrics = outcome.metrics;
        batch->is_stopped |= !batch->receiver.receive(batch->receiver.context, design, &outcome);
        free_metrics_of(&all);
        for (size_t i = 0; i < space->evaluation.workloads.count; i++)
            free_metrics_of(&runs[i]);
    }
    pthread_mutex_unlock(&batch->lock);
}

/* Gives false, for `return stop_batch(...)`. An error after a stop is only the cancelled simulation's. */
static bool stop_batch(SimulatorBatch *batch, const Error *error) {
    pthread_mutex_lock(&batch->lock);
    if (!batch->is_stopped) {
        batch->is_stopped = batch->has_failed = true;
        *batch->error = *error;
    }
    pthread_mutex_unlock(&batch->lock);
    return false;
}

static bool observe_run(void *context, const Answer *answer) {
    return report_run(context, answer->fraction);
}

/* Takes the answer's metrics over. */
static void keep_answer(DesignRun *run, Answer *answer) {
    free_metrics_of(run);
    run->metrics = answer->metrics;
    answer->metrics = (Metrics){0};
    memcpy(run->extremes, answer->extremes, sizeof run->extremes);
    memset(answer->extremes, 0, sizeof answer->extremes);
    if (!run->batch->simulator->is_sampled)
        return;
    metrics_set(&run->metrics, "cpi_low", answer->cpi.low);
    metrics_set(&run->metrics, "cpi_high", answer->cpi.high);
    metrics_set(&run->metrics, "samples", (double)answer->samples);
    metrics_set(&run->metrics, "speedup", answer->speedup.value);
    metrics_set(&run->metrics, "speedup_low", answer->speedup.low);
    metrics_set(&run->metrics, "speedup_high", answer->speedup.high);
    for (size_t i = 0; run->extremes->count && i < EXTREMES; i++)
        metrics_set(&run->extremes[i], "speedup",
                    answer->speedup.value * metrics_get(&run->metrics, "cpi") / metrics_get(&run->extremes[i], "cpi"));
}

static bool simulate(DesignRun *run, size_t workload, const Config *design, Error *error) {
    Answer answer;
    Question question = {design, .observer = {observe_run, run}};
    bool is_done = simulation_run(run->batch->simulator->simulations[workload], question, &answer, error) &&
                   (answer.stage != STAGE_INTERRUPTED || FAIL(error, "the simulation was cancelled"));
    if (is_done)
        keep_answer(run, &answer);
    answer_free(&answer);
    return is_done;
}

/* A recording's checksums vouch for a run that succeeds, but a trace that is written over may read as another. */
static bool check_files(const Simulator *simulator, size_t workload, bool has_failed, Error *error) {
    const WorkloadList *files = &simulator->workloads[workload];
    for (size_t i = 0; i < files->count; i++) {
        const WorkloadInfo *info = workload_info(files->items[i]);
        bool is_vouched_for = !has_failed && strcmp(info->format, "recording") == 0;
        if (!is_vouched_for && file_change_since(&simulator->stamps[workload][i]) == FILE_REWRITTEN)
            return FAIL(error, "%s: it changed while the study ran", info->path);
    }
    return true;
}

static bool run_default_cores(DesignRun *run, size_t workload, const Config *design, Error *error) {
    Simulator *simulator = run->batch->simulator;
    const Simulation *simulation = simulator->simulations[workload];
    const Mix *mix = simulation_mix(simulation);
    if (mix_needs_chip(mix, design, simulation_settings(simulation)->window) && !mix_check_is_whole(mix, error))
        return false;
    Config config;
    config_init(&config);
    config.cores = (Setting)min_u64(mix_size(mix), MOST_CORES);
    config.core.smt = (Setting)min_u64(divide_up(mix_size(mix), MOST_CORES), MOST_SMT);
    return simulate(run, workload, &config, error);
}

/* A failure is stored for good, so it must be the design's, and not the workload's or the host's. It is, if default
 * cores then run and the design fails in the same words again. */
static bool confirm_failure(DesignRun *run, size_t workload, const Config *design, Error *error) {
    SimulatorBatch *batch = run->batch;
    uint64_t fault = hash_bytes(run->failure, strlen(run->failure), workload);
    pthread_mutex_lock(&batch->lock);
    bool is_known = map_get(&batch->simulator->design_faults, fault);
    pthread_mutex_unlock(&batch->lock);
    if (is_known)
        return true;
    if (!run_default_cores(run, workload, design, error))
        return false;
    if (simulate(run, workload, design, error) || strcmp(error->message, run->failure) != 0)
        return FAIL(error, "%s", run->failure);
    pthread_mutex_lock(&batch->lock);
    map_put(&batch->simulator->design_faults, fault, 1);
    pthread_mutex_unlock(&batch->lock);
    return true;
}

static bool configure(const Simulator *simulator, const Design *design, Config *config, Error *error) {
    bool is_legal = design_configure(design, config, error) && config_resolve(config, error);
    config->timing.traces_critical_path = simulator->evaluator.traces;
    return is_legal;
}

/* NULL stands for the base. */
static uint64_t samples_key(const Simulator *simulator, const Design *design, size_t workload) {
    return hash_mix((design ? design_hash(design) + simulator->evaluator.traces : 0) ^ hash_mix(workload + 1));
}

static DesignRun *run_in(const GroupRun *group_run, size_t index) {
    const SimulatorBatch *batch = group_run->batch;
    return &batch->runs[group_run->entries[index].design * batch->simulator->space->evaluation.workloads.count +
                        group_run->workload];
}

static bool simulate_alone(const GroupRun *group_run, size_t index) {
    SimulatorBatch *batch = group_run->batch;
    DesignRun *run = run_in(group_run, index);
    Config config;
    Error error;
    if (!configure(batch->simulator, &batch->designs[group_run->entries[index].design], &config, &error)) {
        run->failure = copy_text(error.message);
    } else {
        if (!simulate(run, group_run->workload, &config, &error))
            run->failure = copy_text(error.message);
        if (!check_files(batch->simulator, group_run->workload, run->failure, &error) ||
            (run->failure && (!report_gain(batch, 0) || !confirm_failure(run, group_run->workload, &config, &error))))
            return stop_batch(batch, &error);
    }
    finish_run(batch, group_run->entries[index].design);
    return report_run(run, 1);
}

static bool report_group_run(void *context, double fraction) {
    const GroupRun *group_run = context;
    double gain = 0;
    for (size_t i = 0; i < group_run->count; i++)
        gain += move_run(run_in(group_run, i), fraction);
    return report_gain(group_run->batch, gain);
}

static GroupQuestion new_question(const Simulator *simulator, size_t workload, size_t threads, Progress progress) {
    GroupQuestion question = {.threads = threads, .progress = progress};
    if (simulator->evaluator.has_more_rounds)
        question.replay = (ReplayPosition){.cache = simulator->history_cache, .stretch = workload};
    return question;
}

static bool run_question(const GroupRun *group_run, GroupQuestion *question, Answer answers[], Error *error) {
    const SimulatorBatch *batch = group_run->batch;
    const Simulator *simulator = batch->simulator;
    size_t kept = simulator->evaluator.can_pair ? group_run->count : 0;
    uint64_t keys[MOST_GROUP_DESIGNS];
    for (size_t i = 0; i < kept; i++) {
        keys[i] = samples_key(simulator, &batch->designs[group_run->entries[i].design], group_run->workload);
        question->samples[i] = kept_samples_take(simulator->kept, keys[i], question->designs.items[i]);
    }
    bool is_done = simulation_run_group(simulator->simulations[group_run->workload], question, answers, error);
    for (size_t i = 0; i < kept; i++)
        kept_samples_return(simulator->kept, keys[i], question->samples[i], false);
    return is_done;
}

static bool simulate_together(GroupRun *group_run) {
    SimulatorBatch *batch = group_run->batch;
    const Simulator *simulator = batch->simulator;
    GroupQuestion question = new_question(simulator, group_run->workload, batch->group_threads,
                                          (Progress){.report = report_group_run, .context = group_run});
    const Anchors *anchors = &batch->anchors[group_run->workload];
    if (anchors->samples.count)
        question.comparison =
            (Comparison){anchors->samples.items, anchors->samples.count, simulator->evaluator.effort.brief_samples};
    Config *configs = allocate(group_run->count, sizeof *configs);
    Answer answers[MOST_GROUP_DESIGNS] = {0};
    Error error;
    bool is_done = true;
    for (size_t i = 0; i < group_run->count; i++) {
        is_done &= configure(simulator, &batch->designs[group_run->entries[i].design], &configs[i], &error);
        question.designs.items[question.designs.count++] = &configs[i];
    }
    is_done = is_done && run_question(group_run, &question, answers, &error) &&
              (check_files(simulator, group_run->workload, false, &error) || stop_batch(batch, &error));
    for (size_t i = 0; i < group_run->count; i++) {
        if (is_done) {
            run_in(group_run, i)->is_brief = question.comparison.brief_samples;
            keep_answer(run_in(group_run, i), &answers[i]);
            finish_run(batch, group_run->entries[i].design);
        }
        answer_free(&answers[i]);
    }
    free(configs);
    return is_done;
}

/* When a group fails, its designs go one at a time, which shows whose fault it was. Each is first a group of its own,
 * so that the sound ones get the samples that they would have had in any other. */
static bool simulate_group_run(GroupRun *group_run) {
    if (!group_run->entries->is_alone && simulate_together(group_run))
        return report_group_run(group_run, 1);
    bool goes_on = report_group_run(group_run, 0);
    if (group_run->count == 1)
        return goes_on && simulate_alone(group_run, 0);
    for (size_t i = 0; goes_on && i < group_run->count; i++)
        goes_on = simulate_group_run(&(GroupRun){group_run->batch, group_run->workload, group_run->entries + i, 1});
    return goes_on;
}

static bool simulate_groups(void *context, size_t worker) {
    (void)worker;
    SimulatorBatch *batch = context;
    GroupTask task;
    pthread_mutex_lock(&batch->lock);
    for (double start; !batch->is_stopped && group_queue_next(&batch->queue, start = clock_seconds(), &task);) {
        pthread_mutex_unlock(&batch->lock);
        simulate_group_run(&(GroupRun){batch, task.workload, batch->entries + task.first, task.count});
        pthread_mutex_lock(&batch->lock);
        group_queue_note_time(&batch->queue, &task, clock_seconds() - start);
    }
    pthread_mutex_unlock(&batch->lock);
    return true;
}

static bool takes_in_groups(const Simulator *simulator, const Config *resolved) {
    bool takes = !(simulator->evaluator.isolates_plugins && config_has_plugin(resolved));
    for (size_t i = 0; i < simulator->space->evaluation.workloads.count; i++)
        takes = takes && simulation_takes_in_group(simulator->simulations[i], resolved);
    return takes;
}

/* A whole run keeps little more than one thread busy, so there each thread gets a group. Samples can go to many. */
static void run_groups(SimulatorBatch *batch, size_t count) {
    Simulator *simulator = batch->simulator;
    const Evaluator *evaluator = &simulator->evaluator;
    size_t workloads = simulator->space->evaluation.workloads.count;
    for (size_t i = 0; i < count; i++) {
        Config config;
        Error error;
        bool is_social =
            configure(simulator, &batch->designs[i], &config, &error) && takes_in_groups(simulator, &config);
        batch->entries[i] = is_social ? group_entry(i, &config) : (GroupEntry){i, .is_alone = true};
    }
    size_t shares = divide_up(simulator->threads, max_u64(workloads, 1));
    GroupEnds ends =
        group_plan(batch->entries, count, simulator->is_sampled && count <= MOST_GROUP_DESIGNS ? 1 : shares);
    GroupPace *pace = evaluator->saves_often ? &simulator->paces[evaluator->effort.brief_samples > 0] : NULL;
    batch->queue = (GroupQueue){ends, workloads, .pace = pace};
    size_t workers = min_u64(max_u64(ends.count * workloads, 1), simulator->threads);
    batch->group_threads = divide_up(simulator->threads, workers);
    parallel_for(workers, workers, simulate_groups, batch);
    free(ends.items);
}

static bool observe_pilot(void *context, const Answer *answer) {
    (void)answer;
    return report_run(context, 0);
}

static bool fix_samples(SimulatorBatch *batch) {
    Simulator *simulator = batch->simulator;
    Error error;
    DesignRun run = {.batch = batch};
    for (size_t i = 0; i < simulator->space->evaluation.workloads.count; i++)
        if (!simulation_fix_samples(simulator->simulations[i], &simulator->base, (Observer){observe_pilot, &run},
                                    &error))
            return stop_batch(batch, &error);
    simulator->are_samples_fixed = true;
    return true;
}

static bool report_waiting(void *context, double fraction) {
    (void)fraction;
    return report_gain(context, 0);
}

/* Up to the least that the study has, and to what the design needs if the effort asks for that. */
static bool add_samples(SimulatorBatch *batch, size_t workload) {
    const Simulator *simulator = batch->simulator;
    const Evaluator *evaluator = &simulator->evaluator;
    GroupQuestion question =
        new_question(simulator, workload, simulator->threads, (Progress){.report = report_waiting, .context = batch});
    uint64_t keys[] = {samples_key(simulator, NULL, workload), samples_key(simulator, batch->designs, workload)};
    Config config;
    Error error;
    if (evaluator->effort.meets_error && configure(simulator, batch->designs, &config, &error) &&
        takes_in_groups(simulator, &config))
        question.samples[0] = kept_samples_take(simulator->kept, keys[1], &config);
    DesignSamples *base = kept_samples_take(simulator->kept, keys[0], &simulator->base);
    size_t least =
        max_u64(evaluator->effort.least_samples, evaluator->least_samples ? evaluator->least_samples[workload] : 0);
    bool is_done =
        survey_add_samples(simulation_survey(simulator->simulations[workload]), base, least, &question, &error);
    kept_samples_return(simulator->kept, keys[0], base, true);
    if (question.samples[0])
        kept_samples_return(simulator->kept, keys[1], question.samples[0], true);
    return is_done || stop_batch(batch, &error);
}

/* NULL stands for the base. */
static void add_anchor(SimulatorBatch *batch, const Design *design) {
    const Simulator *simulator = batch->simulator;
    Config config = simulator->base;
    Error error;
    if (design && !(configure(simulator, design, &config, &error) && takes_in_groups(simulator, &config)))
        return;
    for (size_t i = 0; i < simulator->space->evaluation.workloads.count; i++) {
        uint64_t key = *ARRAY_ADD(batch->anchors[i].keys) = samples_key(simulator, design, i);
        *ARRAY_ADD(batch->anchors[i].samples) = kept_samples_take(simulator->kept, key, &config);
    }
}

static bool prepare_samples(SimulatorBatch *batch) {
    const Simulator *simulator = batch->simulator;
    const Effort *effort = &simulator->evaluator.effort;
    if (!simulator->are_samples_fixed && !fix_samples(batch))
        return false;
    for (size_t i = 0; simulator->evaluator.can_race && i < simulator->space->evaluation.workloads.count; i++)
        if (!add_samples(batch, i))
            return false;
    for (size_t i = 0; i < effort->anchor_count; i++)
        add_anchor(batch, effort->anchors[i]);
    if (effort->anchors_on_base)
        add_anchor(batch, NULL);
    return true;
}

static void return_anchors(KeptSamples *kept, Anchors *anchors) {
    for (size_t i = 0; i < anchors->samples.count; i++)
        kept_samples_return(kept, anchors->keys.items[i], anchors->samples.items[i], true);
    free(anchors->samples.items);
    free(anchors->keys.items);
}

static bool evaluate(Evaluator *evaluator, const Design *designs, size_t count, Receiver receiver, Error *error) {
    Simulator *simulator = (Simulator *)evaluator;
    size_t workloads = simulator->space->evaluation.workloads.count;
    SimulatorBatch batch = {
        .simulator = simulator,
        .designs = designs,
        .receiver = receiver,
        .runs = allocate(count * workloads, sizeof(DesignRun)),
        .anchors = allocate(workloads, sizeof(Anchors)),
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .finished = allocate(count, sizeof(size_t)),
        .entries = allocate(count, sizeof(GroupEntry)),
        .error = error,
    };
    for (size_t i = 0; i < count * workloads; i++)
        batch.runs[i].batch = &batch;
    if (count && prepare_samples(&batch))
        run_groups(&batch, count);
    for (size_t i = 0; i < count * workloads; i++) {
        free_metrics_of(&batch.runs[i]);
        free(batch.runs[i].failure);
    }
    for (size_t i = 0; i < workloads; i++)
        return_anchors(simulator->kept, &batch.anchors[i]);
    free(batch.anchors);
    free(batch.runs);
    free(batch.finished);
    free(batch.entries);
    return !batch.has_failed;
}

static void close_simulator(Evaluator *evaluator) {
    Simulator *simulator = (Simulator *)evaluator;
    for (size_t i = 0; i < simulator->space->evaluation.workloads.count; i++) {
        simulation_close(simulator->simulations[i]);
        workload_list_close(&simulator->workloads[i]);
        free(simulator->stamps[i]);
    }
    facts_free(&evaluator->facts);
    kept_samples_free(simulator->kept);
    history_cache_free(simulator->history_cache);
    free(simulator->simulations);
    free(simulator->workloads);
    free(simulator->stamps);
    map_free(&simulator->design_faults);
    free(simulator);
}

static bool open_workloads(Simulator *simulator, const SimulationSettings *settings, Error *error) {
    const Space *space = simulator->space;
    if (!space->evaluation.workloads.count)
        return FAIL_USAGE(error, "nothing to simulate: give --workload, or 'workloads:' in %s", space->path);
    for (size_t i = 0; i < space->evaluation.workloads.count; i++) {
        const Names *files = &space->evaluation.workloads.items[i].files;
        WorkloadList *opened = &simulator->workloads[i];
        simulator->stamps[i] = allocate(files->count, sizeof(FileStamp));
        for (size_t file = 0; file < files->count; file++)
            simulator->stamps[i][file] = file_stamp(files->items[file]);
        if (workload_list_open(opened, (const char *const *)files->items, files->count, error))
            simulator->simulations[i] = simulation_open_mix(opened->items, opened->count, settings, error);
        if (!simulator->simulations[i])
            return false;
        simulator->is_sampled |= simulation_settings(simulator->simulations[i])->sampling != SAMPLING_WHOLE;
    }
    return simulator_list_facts(space, simulator->simulations, &simulator->evaluator.facts, error);
}

/* The space's own core decides the samples, or the default core if that is no legal design by itself. */
static void choose_base(Simulator *simulator) {
    Evaluator *evaluator = &simulator->evaluator;
    Error error;
    simulator->base = simulator->space->base;
    if (!config_resolve(&simulator->base, &error)) {
        config_init(&simulator->base);
        config_resolve(&simulator->base, &error);
    }
    evaluator->can_pair = evaluator->can_race = takes_in_groups(simulator, &simulator->base);
    for (size_t i = 0; i < simulator->space->evaluation.workloads.count; i++) {
        const Survey *survey = simulation_survey(simulator->simulations[i]);
        evaluator->can_pair &= survey != NULL;
        evaluator->can_race &= survey && survey_can_stop_early(survey);
    }
}

Evaluator *simulator_open(const Space *space, const SimulationSettings *settings, Error *error) {
    Simulator *simulator = allocate(1, sizeof *simulator);
    *simulator = (Simulator){
        .evaluator = {.evaluate = evaluate,
                      .close = close_simulator,
                      .delivers_in_bursts = true,
                      .can_trace = !settings->engine,
                      .sampling_error = settings->error},
        .space = space,
        /* A whole group of brief samples takes about as long as one design in full. */
        .paces = {{.first_designs = 1}, {.first_designs = MOST_GROUP_DESIGNS}},
        .kept = kept_samples_new(),
        .threads = settings->threads ?: host_cores(),
        .simulations = allocate(space->evaluation.workloads.count, sizeof(Simulation *)),
        .workloads = allocate(space->evaluation.workloads.count, sizeof(WorkloadList)),
        .history_cache = history_cache_new(MOST_HISTORY_CACHE_BYTES),
        .stamps = allocate(space->evaluation.workloads.count, sizeof(FileStamp *)),
    };
    if (!open_workloads(simulator, settings, error)) {
        close_simulator(&simulator->evaluator);
        return NULL;
    }
    choose_base(simulator);
    return &simulator->evaluator;
}
