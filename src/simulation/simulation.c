#include "simulation/simulation.h"

#include "base/system/parallel.h"
#include "machine/learned/engine.h"
#include "simulation/sampling/smarts.h"
#include "simulation/sampling/source.h"
#include "simulation/sampling/survey.h"

#include <math.h>

const char *const SAMPLING_NAMES[] = {"whole", "live", "simpoint", "smarts", "auto", NULL};
const char *const ESTIMATOR_NAMES[] = {"regression", "livesim", NULL};

struct Simulation {
    const Workload *workload;
    Mix *mix;
    SimulationSettings settings;
    Checkpoints *checkpoints; /* this and the next are NULL unless checkpoints are used */
    Survey *survey;
    bool is_sampled_for_speed; /* and neither because it was asked for, nor because it is thinned */
    uint64_t smarts_period;    /* 0 until fixed */
    bool is_shared;            /* by threads, which have one each */
};

bool settings_for_watching(SimulationSettings *settings) {
    settings_sample_if_cheaper(settings);
    return settings->sampling != SAMPLING_SIMPOINT && settings->sampling != SAMPLING_SMARTS;
}

bool settings_need_whole_recording(const SimulationSettings *settings, const Config *resolved) {
    Window window = settings->window;
    return settings->sampling == SAMPLING_WHOLE || settings->sampling == SAMPLING_SMARTS || window.instructions ||
           window.thread || hardware_threads(resolved) > 1;
}

static void warn_of_whole(const Simulation *simulation) {
    if (simulation->settings.sampling != SAMPLING_WHOLE && !workload_info(simulation->workload)->checkpoints)
        warning("%s: samples cannot tell how threads that run at once hold each other up, so it is simulated whole",
                workload_info(simulation->workload)->path);
}

Simulation *simulation_open(const Workload *workload, const SimulationSettings *settings, Error *error) {
    return simulation_open_mix(&workload, 1, settings, error);
}

Simulation *simulation_open_mix(const Workload *const *workloads, size_t count, const SimulationSettings *settings,
                                Error *error) {
    const Workload *workload = workloads[0];
    Simulation *simulation = allocate(1, sizeof *simulation);
    *simulation = (Simulation){.workload = workload, .mix = mix_new(workloads, count), .settings = *settings};
    SimulationSettings *own = &simulation->settings;
    if (count > 1) {
        if (own->sampling != SAMPLING_AUTO || own->longest_whole)
            warn_of_whole(simulation);
        own->sampling = SAMPLING_WHOLE;
        return simulation;
    }
    bool is_chosen = choose_sampling(workload, own, &simulation->checkpoints, error);
    if (is_chosen && !simulation->checkpoints)
        return simulation;
    simulation->is_sampled_for_speed = settings->sampling == SAMPLING_AUTO && !workload_info(workload)->checkpoints;
    simulation->survey = is_chosen ? survey_open(simulation->checkpoints, own, error) : NULL;
    if (simulation->survey)
        return simulation;
    simulation_close(simulation);
    return NULL;
}

void simulation_close(Simulation *simulation) {
    if (!simulation)
        return;
    survey_close(simulation->survey);
    checkpoints_close(simulation->checkpoints);
    mix_free(simulation->mix);
    free(simulation);
}

const Workload *simulation_workload(const Simulation *simulation) {
    return simulation->workload;
}

const Mix *simulation_mix(const Simulation *simulation) {
    return simulation->mix;
}

Survey *simulation_survey(const Simulation *simulation) {
    return simulation->survey;
}

const SimulationSettings *simulation_settings(const Simulation *simulation) {
    return &simulation->settings;
}

/* One design of a whole simulation. */
typedef struct {
    Observer observer;
    Answer *answer;
    Estimate *cpi;
    size_t design;
    size_t design_count;
} WholePass;

static void note_cpi(void *context, double cpi, uint64_t instructions) {
    WholePass *pass = context;
    TimedStretch *latest = &pass->answer->latest[pass->design];
    uint64_t before = latest->position + latest->instructions;
    double cycles = cpi * (double)instructions - (before ? pass->cpi->value * (double)before : 0);
    if (instructions > before)
        *latest = (TimedStretch){before, instructions - before, cycles / (double)(instructions - before)};
    *pass->cpi = estimate_within(cpi, NAN);
}

static bool report_whole(void *context, double fraction) {
    WholePass *pass = context;
    pass->answer->fraction = ((double)pass->design + fraction) / (double)pass->design_count;
    if (!pass->observer.report(pass->observer.context, pass->answer))
        pass->answer->stage = STAGE_INTERRUPTED;
    return pass->answer->stage != STAGE_INTERRUPTED;
}

static bool simulate_design(const Simulation *simulation, const Config *design, Progress progress, Metrics *metrics,
                            Error *error) {
    const SimulationSettings *settings = &simulation->settings;
    if (mix_needs_chip(simulation->mix, design, settings->window))
        return mix_simulate(simulation->mix, design, settings->window, progress, metrics, error);
    WholeRun run = {only_design(design), settings->window, progress,
                    .has_spare_thread = !simulation->is_shared && settings->threads != 1 && host_cores() > 1};
    return simulate_group(simulation->workload, &run, metrics, error);
}

static bool run_whole(const Simulation *simulation, const Config *designs, size_t count, Question question,
                      Answer *answer, Error *error) {
    Metrics against = {0};
    bool is_done = true;
    for (size_t i = 0; i < count; i++) {
        WholePass pass = {question.observer, answer, i ? &answer->against_cpi : &answer->cpi, i, count};
        Metrics *metrics = i ? &against : &answer->metrics;
        is_done = simulate_design(simulation, &designs[i],
                                  (Progress){report_whole, &pass, note_cpi, question.is_watched}, metrics, error);
        if (!is_done)
            break;
        note_cpi(&pass, metrics_get(metrics, "cpi"), (uint64_t)metrics_get(metrics, "instructions"));
        *pass.cpi = estimate_within(metrics_get(metrics, "cpi"), 0);
    }
    if (is_done) {
        answer->stage = STAGE_EXACT;
        answer->speedup = estimate_within(throughput_of(&answer->metrics) / throughput_of(&against), 0);
        answer->work_ratio = recorded_instructions(&answer->metrics) / recorded_instructions(&against);
    }
    metrics_free(&against);
    return is_done || answer->stage == STAGE_INTERRUPTED;
}

static bool prepare_design(const Simulation *simulation, Config *design, Error *error) {
    const SimulationSettings *settings = &simulation->settings;
    design->timing.engine = settings->engine;
    return config_resolve(design, error) &&
           (!design->timing.engine || engine_admits(design->timing.engine, design,
                                                    mix_needs_chip(simulation->mix, design, settings->window), error));
}

typedef struct {
    const Simulation *simulation;
    Observer observer;
    bool is_given_up;
} SamplingTrial;

static bool report_trial(void *context, const Answer *answer) {
    SamplingTrial *trial = context;
    if (!trial->observer.report(trial->observer.context, answer))
        return false;
    trial->is_given_up = sampling_does_not_pay(trial->simulation->checkpoints, &trial->simulation->settings, answer);
    return !trial->is_given_up;
}

static bool run_sampled_if_it_pays(const Simulation *simulation, const Config *designs, size_t count, Question question,
                                   Answer *answer, Error *error) {
    SamplingTrial trial = {simulation, .observer = question.observer};
    if (!survey_run(simulation->survey, designs, count, question.is_watched, (Observer){report_trial, &trial}, answer,
                    error))
        return false;
    if (!trial.is_given_up)
        return true;
    warning(
        "%s: samples do not reach ±%g%% soon enough, so it is simulated whole after all; --sampling live prevents that",
        workload_info(simulation->workload)->path, 100 * simulation->settings.error);
    answer_free(answer);
    *answer = answer_unknown(STAGE_SIMULATING);
    return run_whole(simulation, designs, count, question, answer, error);
}

bool simulation_run(Simulation *simulation, Question question, Answer *answer, Error *error) {
    *answer = answer_unknown(STAGE_SIMULATING);
    size_t count = question.against ? 2 : 1;
    Config resolved[] = {*question.design, question.against ? *question.against : *question.design};
    if (!prepare_design(simulation, &resolved[0], error) || !prepare_design(simulation, &resolved[1], error))
        return false;
    if (mix_needs_chip(simulation->mix, &resolved[0], simulation->settings.window) ||
        mix_needs_chip(simulation->mix, &resolved[1], simulation->settings.window)) {
        warn_of_whole(simulation);
        return run_whole(simulation, resolved, count, question, answer, error);
    }
    if (simulation->is_sampled_for_speed && question.may_end_whole)
        return run_sampled_if_it_pays(simulation, resolved, count, question, answer, error);
    if (simulation->survey)
        return survey_run(simulation->survey, resolved, count, question.is_watched, question.observer, answer, error);
    uint64_t period = simulation->smarts_period;
    if (simulation->settings.sampling == SAMPLING_SMARTS &&
        !smarts_run(simulation->workload, &simulation->settings, resolved, &period, question.observer, answer, error))
        return false;
    return answer->stage != STAGE_SIMULATING || run_whole(simulation, resolved, count, question, answer, error);
}

bool simulation_fix_samples(Simulation *simulation, const Config *design, Observer observer, Error *error) {
    SimulationSettings *settings = &simulation->settings;
    simulation->is_shared = true;
    if (settings->sampling == SAMPLING_WHOLE)
        return true;
    Config resolved = *design;
    if (!prepare_design(simulation, &resolved, error))
        return false;
    Answer answer = answer_unknown(STAGE_SAMPLING);
    bool is_done = simulation->survey ? survey_fix_samples(simulation->survey, &resolved, observer, &answer, error)
                                      : smarts_run(simulation->workload, settings, &resolved,
                                                   &simulation->smarts_period, observer, &answer, error);
    answer_free(&answer);
    if (answer.stage == STAGE_SIMULATING)
        settings->sampling = SAMPLING_WHOLE;
    return is_done && (answer.stage != STAGE_INTERRUPTED || FAIL(error, "interrupted while choosing the samples"));
}

bool simulation_takes_in_group(const Simulation *simulation, const Config *resolved) {
    return !simulation->settings.engine && !mix_needs_chip(simulation->mix, resolved, simulation->settings.window) &&
           (simulation->survey || simulation->settings.sampling == SAMPLING_WHOLE);
}

bool simulation_run_group(const Simulation *simulation, const GroupQuestion *question, Answer answers[], Error *error) {
    if (simulation->survey)
        return survey_run_group(simulation->survey, question, answers, error);
    WholeRun run = {question->designs, simulation->settings.window, question->progress,
                    .has_spare_thread = question->threads > 1, .replay = question->replay};
    Metrics metrics[MOST_GROUP_DESIGNS] = {0};
    bool is_done = simulate_group(simulation->workload, &run, metrics, error);
    for (size_t i = 0; i < run.designs.count; i++) {
        answers[i] = answer_unknown(STAGE_EXACT);
        answers[i].metrics = metrics[i];
        answers[i].cpi = estimate_within(metrics_get(&metrics[i], "cpi"), 0);
    }
    return is_done;
}
