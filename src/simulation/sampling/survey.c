#include "simulation/sampling/survey.h"

#include "machine/counts.h"
#include "simulation/sampling/calibration.h"
#include "simulation/sampling/estimate.h"
#include "workload/checkpoints/thinner.h"

#include <inttypes.h>
#include <math.h>

static Scheme scheme_of(const SimulationSettings *settings) {
    if (settings->sampling == SAMPLING_SIMPOINT)
        return SCHEME_SIMPOINT;
    if (settings->sampling == SAMPLING_SMARTS)
        return SCHEME_SYSTEMATIC;
    return settings->estimator == ESTIMATOR_LIVESIM ? SCHEME_LIVESIM : SCHEME_REGRESSION;
}

static bool awaits_calibration(const Survey *survey) {
    const SimulationSettings *settings = survey->settings;
    return settings->sampling == SAMPLING_LIVE && settings->is_calibrated && !survey->population.baseline;
}

static void make_plan(Survey *survey) {
    plan_free(&survey->plan);
    survey->plan = plan_make(&survey->population, scheme_of(survey->settings), survey->settings->seed);
}

static void use_if_complete(Survey *survey, const Calibration *calibration) {
    if (!calibration_is_complete(calibration))
        return;
    const Checkpoint *checkpoints = checkpoints_list(survey->checkpoints)->checkpoints;
    double *cpis = allocate(calibration->count, sizeof *cpis);
    for (size_t i = 0; i < calibration->count; i++)
        cpis[i] = (double)calibration->cycles[i] /
                  (double)min_u64(checkpoints[i].instructions, DEFAULT_SAMPLE_OPTIONS.measured);
    population_calibrate(&survey->population, cpis);
    make_plan(survey);
    free(cpis);
}

Survey *survey_open(const Checkpoints *checkpoints, const SimulationSettings *settings, Error *error) {
    Survey *survey = allocate(1, sizeof *survey);
    *survey = (Survey){settings, checkpoints, .fixed_picks = settings->samples, .threads = settings->threads};
    survey->samplers = sampler_pool_new(checkpoints);
    if (population_init(&survey->population, checkpoints_list(checkpoints), settings->window, error))
        return survey;
    error_locate(error, "%s", workload_info(checkpoints_workload(checkpoints))->path);
    survey_close(survey);
    return NULL;
}

void survey_close(Survey *survey) {
    if (!survey)
        return;
    sampler_pool_free(survey->samplers);
    picked_free(&survey->pilot);
    plan_free(&survey->plan);
    population_free(&survey->population);
    free(survey);
}

/* An interval narrows as the root of the samples. */
static double guess_fraction(const RunningEstimate *walk, size_t ready) {
    double excess = answer_error(walk->answer) / walk->survey->settings->error;
    double needed = isnan(excess) ? 2 * (double)walk->survey->plan.least : (double)walk->picks * excess * excess;
    needed = walk->survey->fixed_picks ? (double)walk->last_look : fmin(needed, (double)walk->last_look);
    return fmin(1, (double)ready / needed);
}

static void note_stretches(const RunningEstimate *walk, size_t pick) {
    const Survey *survey = walk->survey;
    const CheckpointList *list = checkpoints_list(survey->checkpoints);
    uint64_t position = list->start + list->checkpoints[survey->population.first + survey->plan.picks[pick]].position;
    for (size_t design = 0; design < walk->set.design_count; design++) {
        const MachineCounts *counts = &running_estimate_result(walk, pick, design)->counts;
        walk->answer->latest[design] = (TimedStretch){position, counts->instructions, counts_cpi(counts)};
    }
}

/* The variance from drawing checkpoints falls with their number, until every unit is one. Gives a bound for the
 * recorder, which keeps at least half as many, that leaves half of the variance wanted to the picks. */
static uint64_t checkpoints_needed(const Survey *survey, double error_of_checkpoints) {
    const CheckpointList *list = checkpoints_list(survey->checkpoints);
    double units = (double)list->instructions / (double)list->unit;
    double others = fmax(units / (double)list->checkpoint_count - 1, 0);
    double allowed = pow(survey->settings->error / error_of_checkpoints, 2) / 2;
    return power_of_two_at_least((uint64_t)fmin(2 * units / (1 + others * allowed), units + 1));
}

/* The least error is rough at first, so it is trusted only if it is well above the one wanted, or sampling has ended.
 */
static void warn_if_out_of_reach(RunningEstimate *walk) {
    const Survey *survey = walk->survey;
    LeastError least = walk->least_error;
    double margin = walk->answer->stage == STAGE_SAMPLING ? 2 : 1;
    if (walk->has_warned || survey->fixed_picks || least.total <= margin * survey->settings->error)
        return;
    walk->has_warned = true;
    const WorkloadInfo *info = workload_info(checkpoints_workload(survey->checkpoints));
    bool is_of_warming = least.of_warming > least.of_checkpoints;
    uint64_t needed = is_of_warming ? 0 : checkpoints_needed(survey, least.of_checkpoints);
    char *advice = !info->checkpoints ? copy_text("use --sampling whole for an exact answer")
                   : needed > checkpoints_list(survey->checkpoints)->checkpoint_count && needed <= MOST_SEGMENTS
                       ? format_text("record again with --checkpoints %" PRIu64, needed)
                       : copy_text("record again with --whole, which 'run' simulates exactly");
    warning("%s: ±%g%% is out of reach, because %s; samples can give roughly ±%.1f%%. Ask for a larger "
            "--error, or %s",
            info->path, 100 * survey->settings->error,
            is_of_warming ? "this design needs more warm-up than checkpoints hold"
                          : "the run varies too much between its checkpoints",
            100 * least.total, advice);
    free(advice);
}

static bool on_ready(void *context, size_t ready) {
    RunningEstimate *walk = context;
    Answer *answer = walk->answer;
    note_stretches(walk, ready - 1);
    if (ready == walk->next_look) {
        walk_look(walk, ready);
        walk->next_look = min_u64(plan_next_look(&walk->survey->plan, ready), walk->last_look);
    }
    answer->fraction = guess_fraction(walk, ready);
    answer->stage = running_estimate_stage(walk, ready);
    warn_if_out_of_reach(walk);
    if (answer->stage == STAGE_SAMPLING && !walk->observer.report(walk->observer.context, answer))
        answer->stage = STAGE_INTERRUPTED;
    return answer->stage == STAGE_SAMPLING;
}

/* An earlier answer stands until this plan has an interval to put in its place. */
static bool walk_plan(RunningEstimate *walk, Error *error) {
    const Survey *survey = walk->survey;
    const Plan *plan = &survey->plan;
    walk->picks = 0;
    walk->last_look = survey->fixed_picks ? min_u64(survey->fixed_picks, plan->count) : plan->count;
    walk->next_look = walk->answer->samples > 1 ? min_u64(plan->least, walk->last_look) : 1;
    return sample_set_fill(&walk->set, survey->population.first, plan->picks, walk->last_look, survey->threads,
                           on_ready, walk, error);
}

static bool report_calibration(void *context, double fraction) {
    RunningEstimate *walk = context;
    walk->answer->stage = STAGE_CALIBRATING;
    walk->answer->fraction = fraction;
    if (!walk->observer.report(walk->observer.context, walk->answer))
        walk->answer->stage = STAGE_INTERRUPTED;
    return walk->answer->stage != STAGE_INTERRUPTED;
}

static bool calibrate(Survey *survey, RunningEstimate *walk, bool is_watched, Error *error) {
    const Config *baseline = &survey->settings->baseline;
    Calibration calibration = calibration_load(survey->checkpoints, baseline);
    bool is_done = true;
    if (is_watched && !calibration_is_complete(&calibration)) {
        make_plan(survey);
        is_done = walk_plan(walk, error);
    }
    if (is_done && walk->answer->stage != STAGE_INTERRUPTED)
        is_done = calibration_complete(&calibration, survey->checkpoints, baseline, survey->threads,
                                       (Progress){.report = report_calibration, .context = walk}, error);
    if (is_done && walk->answer->stage != STAGE_INTERRUPTED)
        use_if_complete(survey, &calibration);
    calibration_free(&calibration);
    return is_done;
}

/* Something to show before there is a plan, from the checkpoint that looks most like the whole window. */
static bool glimpse(RunningEstimate *walk, Error *error) {
    const Population *population = &walk->survey->population;
    size_t member = population_most_typical(population);
    double cpi;
    if (!sample_set_glimpse(&walk->set, population->first + member, &cpi, error))
        return false;
    walk->answer->samples = 1;
    walk->answer->cpi.value = cpi * population_mean_level(population) / population_level(population, member);
    if (!walk->observer.report(walk->observer.context, walk->answer))
        walk->answer->stage = STAGE_INTERRUPTED;
    return true;
}

static bool run_walk(Survey *survey, RunningEstimate *walk, bool is_watched, Error *error) {
    *walk->answer = answer_unknown(STAGE_SAMPLING);
    walk->answer->checkpoints = survey->population.count;
    bool is_done = !is_watched || glimpse(walk, error);
    if (is_done && walk->answer->stage != STAGE_INTERRUPTED && awaits_calibration(survey))
        is_done = calibrate(survey, walk, is_watched, error);
    if (is_done && walk->answer->stage != STAGE_INTERRUPTED) {
        if (!survey->plan.count)
            make_plan(survey);
        is_done = walk_plan(walk, error);
    }
    if (is_done && walk->answer->stage != STAGE_INTERRUPTED)
        running_estimate_scale_counts(walk);
    return is_done;
}

bool survey_run(Survey *survey, const Config *designs, size_t design_count, bool is_watched, Observer observer,
                Answer *answer, Error *error) {
    RunningEstimate walk = {survey, sample_set_new(survey->samplers, designs, design_count), observer,
                            .answer = answer};
    bool is_done = run_walk(survey, &walk, is_watched, error);
    sample_set_free(&walk.set);
    return is_done;
}

bool survey_fix_samples(Survey *survey, const Config *design, Observer observer, Answer *answer, Error *error) {
    RunningEstimate walk = {survey, sample_set_new(survey->samplers, design, 1), observer, .answer = answer};
    bool is_done = run_walk(survey, &walk, false, error);
    survey->fixed_picks = walk.picks;
    survey->threads = 1;
    picked_free(&survey->pilot);
    survey->pilot = running_estimate_picked(&walk, 0);
    sample_set_free(&walk.set);
    return is_done;
}
