#include "base/hash.h"
#include "base/system/file_identity.h"
#include "base/system/parallel.h"
#include "simulation/groups/grouping.h"
#include "study/evaluators/early_stopping.h"
#include "study/evaluators/evaluators.h"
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
    bool can_stop_early;
    HistoryCache *history_cache;
    FileStamp **stamps; /* for each workload, of its files */
    Map design_faults;  /* hashes of the failures that have been shown to be the design's; under the batch's lock */
} Simulator;

/* One design on one workload. */
typedef struct {
    struct SimulatorBatch *batch;
    double fraction;
    bool is_stopped_early;
    char *failure;
    Metrics metrics;
} DesignRun;

typedef struct SimulatorBatch {
    Simulator *simulator;
    const Design *designs;
    Receiver receiver;
    DesignRun *runs; /* each design's together */
    GroupEntry *entries;
    GroupEnds group_ends;
    size_t group_threads; /* that each group may use */
    pthread_mutex_t lock;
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

static Outcome combine(const Space *space, const DesignRun *runs) {
    size_t count = space->evaluation.workloads.count;
    for (size_t i = 0; i < count; i++)
        if (runs[i].failure)
            return (Outcome){.failure = runs[i].failure};
    Metrics *each = allocate(count, sizeof *each);
    for (size_t i = 0; i < count; i++)
        each[i] = runs[i].metrics;
    Outcome outcome = {.metrics = combine_metrics(space, each)};
    free(each);
    return outcome;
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
        Outcome outcome = combine(space, runs);
        batch->is_stopped |= !batch->receiver.receive(batch->receiver.context, design, &outcome);
        metrics_free(&outcome.metrics);
        for (size_t i = 0; i < space->evaluation.workloads.count; i++)
            metrics_free(&runs[i].metrics);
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

static bool stops_early(const Simulator *simulator) {
    return simulator->can_stop_early && simulator->evaluator.may_stop_early;
}

static void keep_answer(DesignRun *run, const Answer *answer) {
    for (size_t i = 0; i < answer->metrics.count; i++)
        metrics_set(&run->metrics, answer->metrics.items[i].name, answer->metrics.items[i].value);
    if (!run->batch->simulator->is_sampled)
        return;
    metrics_set(&run->metrics, "cpi_low", answer->cpi.low);
    metrics_set(&run->metrics, "cpi_high", answer->cpi.high);
    metrics_set(&run->metrics, "samples", (double)answer->samples);
    metrics_set(&run->metrics, "speedup", answer->speedup.value);
    metrics_set(&run->metrics, "speedup_low", answer->speedup.low);
    metrics_set(&run->metrics, "speedup_high", answer->speedup.high);
    if (stops_early(run->batch->simulator))
        metrics_set(&run->metrics, "stopped_early", run->is_stopped_early);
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

static bool configure(const SimulatorBatch *batch, size_t design, Config *config, Error *error) {
    bool is_legal = design_configure(&batch->designs[design], config, error) && config_resolve(config, error);
    config->timing.traces_critical_path = batch->simulator->evaluator.traces;
    return is_legal;
}

static DesignRun *run_in(const GroupRun *group_run, size_t index) {
    const SimulatorBatch *batch = group_run->batch;
    return &batch->runs[group_run->entries[index].design * batch->simulator->space->evaluation.workloads.count +
                        group_run->workload];
}

static bool simulate_alone(const GroupRun *group_run, size_t index) {
    SimulatorBatch *batch = group_run->batch;
    DesignRun *run = run_in(group_run, index);
    run->is_stopped_early = false;
    Config config;
    Error error;
    if (!configure(batch, group_run->entries[index].design, &config, &error)) {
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

static bool stop_if_beaten(void *context, size_t index, const Answer *answer) {
    const GroupRun *group_run = context;
    const SimulatorBatch *batch = group_run->batch;
    const Design *design = &batch->designs[group_run->entries[index].design];
    return run_in(group_run, index)->is_stopped_early =
               cannot_beat(design, answer, batch->simulator->evaluator.cost_to_beat);
}

static bool simulate_together(GroupRun *group_run) {
    SimulatorBatch *batch = group_run->batch;
    GroupQuestion question = {.threads = batch->group_threads,
                              .progress = {.report = report_group_run, .context = group_run}};
    question.cannot_beat = stops_early(batch->simulator) ? stop_if_beaten : NULL;
    if (batch->simulator->evaluator.has_more_rounds)
        question.replay = (ReplayPosition){.cache = batch->simulator->history_cache, .stretch = group_run->workload};
    Config *configs = allocate(group_run->count, sizeof *configs);
    Answer answers[MOST_GROUP_DESIGNS] = {0};
    Error error;
    bool is_done = true;
    for (size_t i = 0; i < group_run->count; i++) {
        is_done &= configure(batch, group_run->entries[i].design, &configs[i], &error);
        question.designs.items[question.designs.count++] = &configs[i];
    }
    is_done =
        is_done && simulation_run_group(batch->simulator->simulations[group_run->workload], &question, answers, &error);
    is_done =
        is_done && (check_files(batch->simulator, group_run->workload, false, &error) || stop_batch(batch, &error));
    for (size_t i = 0; i < group_run->count; i++) {
        if (is_done) {
            keep_answer(run_in(group_run, i), &answers[i]);
            finish_run(batch, group_run->entries[i].design);
        }
        answer_free(&answers[i]);
    }
    free(configs);
    return is_done;
}

/* When a group fails, its designs go one at a time, which shows whose fault it was. */
static bool simulate_group_run(void *context, size_t index) {
    SimulatorBatch *batch = context;
    size_t workloads = batch->simulator->space->evaluation.workloads.count;
    size_t group = index / workloads;
    size_t first = group ? batch->group_ends.items[group - 1] : 0;
    GroupRun group_run = {batch, index % workloads, batch->entries + first, batch->group_ends.items[group] - first};
    if (!group_run.entries->is_alone && simulate_together(&group_run))
        return report_group_run(&group_run, 1);
    bool goes_on = report_group_run(&group_run, 0);
    for (size_t i = 0; goes_on && i < group_run.count; i++)
        goes_on = simulate_alone(&group_run, i);
    return goes_on;
}

/* A whole run keeps little more than one thread busy, so there each thread gets a group. Samples can go to many. */
static void plan_groups(SimulatorBatch *batch, size_t count) {
    const Simulator *simulator = batch->simulator;
    size_t workloads = simulator->space->evaluation.workloads.count;
    for (size_t i = 0; i < count; i++) {
        Config config;
        Error error;
        bool is_social = configure(batch, i, &config, &error) &&
                         !(simulator->evaluator.isolates_plugins && config_has_plugin(&config));
        for (size_t workload = 0; workload < workloads; workload++)
            is_social = is_social && simulation_takes_in_group(simulator->simulations[workload], &config);
        batch->entries[i] = is_social ? group_entry(i, &config) : (GroupEntry){i, .is_alone = true};
    }
    size_t shares = divide_up(simulator->threads, max_u64(workloads, 1));
    batch->group_ends =
        group_plan(batch->entries, count, simulator->is_sampled && count <= MOST_GROUP_DESIGNS ? 1 : shares);
    batch->group_threads = divide_up(simulator->threads, max_u64(batch->group_ends.count * workloads, 1));
}

static bool observe_pilot(void *context, const Answer *answer) {
    (void)answer;
    return report_run(context, 0);
}

/* The space's own core decides the samples, or the default core if that is no legal design by itself. */
static bool fix_samples(SimulatorBatch *batch) {
    Simulator *simulator = batch->simulator;
    Config pilot = simulator->space->base;
    Error error;
    if (!config_resolve(&pilot, &error))
        config_init(&pilot);
    DesignRun run = {.batch = batch};
    for (size_t i = 0; i < simulator->space->evaluation.workloads.count; i++)
        if (!simulation_fix_samples(simulator->simulations[i], &pilot, (Observer){observe_pilot, &run}, &error))
            return stop_batch(batch, &error);
    simulator->are_samples_fixed = true;
    return true;
}

static bool evaluate(Evaluator *evaluator, const Design *designs, size_t count, Receiver receiver, Error *error) {
    Simulator *simulator = (Simulator *)evaluator;
    size_t run_count = count * simulator->space->evaluation.workloads.count;
    SimulatorBatch batch = {
        .simulator = simulator,
        .designs = designs,
        .receiver = receiver,
        .runs = allocate(run_count, sizeof(DesignRun)),
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .finished = allocate(count, sizeof(size_t)),
        .entries = allocate(count, sizeof(GroupEntry)),
        .error = error,
    };
    for (size_t i = 0; i < run_count; i++)
        batch.runs[i].batch = &batch;
    if (simulator->are_samples_fixed || fix_samples(&batch)) {
        plan_groups(&batch, count);
        parallel_for(batch.group_ends.count * simulator->space->evaluation.workloads.count, simulator->threads,
                     simulate_group_run, &batch);
    }
    for (size_t i = 0; i < run_count; i++) {
        metrics_free(&batch.runs[i].metrics);
        free(batch.runs[i].failure);
    }
    free(batch.runs);
    free(batch.finished);
    free(batch.entries);
    free(batch.group_ends.items);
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

Evaluator *simulator_open(const Space *space, const SimulationSettings *settings, Error *error) {
    Simulator *simulator = allocate(1, sizeof *simulator);
    *simulator = (Simulator){
        .evaluator = {.evaluate = evaluate,
                      .close = close_simulator,
                      .delivers_in_bursts = true,
                      .can_trace = !settings->engine},
        .space = space,
        /* Some of SimPoint's points say nothing of the whole. */
        .can_stop_early = !settings->samples && settings->sampling != SAMPLING_SIMPOINT && can_stop_early(space),
        .threads = settings->threads ?: host_cores(),
        .simulations = allocate(space->evaluation.workloads.count, sizeof(Simulation *)),
        .workloads = allocate(space->evaluation.workloads.count, sizeof(WorkloadList)),
        .history_cache = history_cache_new(MOST_HISTORY_CACHE_BYTES),
        .stamps = allocate(space->evaluation.workloads.count, sizeof(FileStamp *)),
    };
    if (open_workloads(simulator, settings, error))
        return &simulator->evaluator;
    close_simulator(&simulator->evaluator);
    return NULL;
}
