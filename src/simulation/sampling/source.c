#include "simulation/sampling/source.h"

#include "base/numbers.h"
#include "workload/checkpoints/thinner.h"
#include "workload/convert/thinned_trace.h"
#include "workload/recording/recording.h"

#include <math.h>

enum {
    SHORTEST_SAMPLED = 12000000, /* the fewest samples that give an interval would cover much of a shorter run */
    FEWEST_SAMPLES = 60,         /* this and the next are expected of a program that is hard to sample */
    SAMPLES_FOR_2_PERCENT = 125,
    LONGEST_AWAITED = 400000000, /* about half a minute of a whole simulation */
    /* Simulating so many instructions whole costs about as much as two samples with nothing cached, or twenty with
     * their warming cached. */
    SAMPLE_WORTH = 800000,
    /* Not --seed, which picks among the checkpoints: every seed then shares one pass, and what was warmed. */
    DRAWING_SEED = 1,
};

static const uint64_t UNKNOWN_LENGTH = UINT64_MAX;

void settings_sample_if_cheaper(SimulationSettings *settings) {
    double samples = settings->samples ? (double)settings->samples
                                       : fmax(SAMPLES_FOR_2_PERCENT * pow(0.02 / settings->error, 2), FEWEST_SAMPLES);
    settings->longest_whole = (uint64_t)lround(fmin(samples, DEFAULT_MOST_CHECKPOINTS)) * SAMPLE_WORTH;
}

bool sampling_does_not_pay(const Checkpoints *checkpoints, const SimulationSettings *settings, const Answer *answer) {
    uint64_t length = checkpoints_list(checkpoints)->instructions;
    return !settings->samples && length <= LONGEST_AWAITED && answer->samples > length / SAMPLE_WORTH;
}

/* Of the window, in a run of `length` instructions. */
typedef struct {
    uint64_t warmed;
    uint64_t measured;
} WindowLength;

static WindowLength window_length(Window window, uint64_t length) {
    uint64_t left = length - min_u64(length, window.skip);
    uint64_t warmed = min_u64(left, window.warmup);
    return (WindowLength){warmed, min_u64(left - warmed, window.instructions ?: UINT64_MAX)};
}

/* A shorter run is never sampled where a longer one is not. */
static Sampling choose_for_length(const char *path, const SimulationSettings *settings, uint64_t length) {
    WindowLength window = window_length(settings->window, length);
    const char *obstacle = settings->window.thread              ? "checkpoints are not of one thread alone"
                           : window.measured < SHORTEST_SAMPLED ? "it is too short to sample"
                                                                : NULL;
    if (settings->sampling == SAMPLING_AUTO) {
        bool is_long = settings->longest_whole && window.warmed + window.measured > settings->longest_whole;
        return is_long && !obstacle ? SAMPLING_LIVE : SAMPLING_WHOLE;
    }
    if (!obstacle || settings->sampling == SAMPLING_WHOLE || settings->sampling == SAMPLING_SMARTS)
        return settings->sampling;
    warning("%s: %s, so it is simulated whole", path, obstacle);
    return SAMPLING_WHOLE;
}

/* Checkpoints in the warm-up are of no use, so a long one gets more in all. */
static Drawing plan_drawing(const Workload *workload, const SimulationSettings *settings) {
    uint64_t skip = settings->window.skip;
    WindowLength window = window_length(settings->window, workload_info(workload)->instructions ?: UNKNOWN_LENGTH);
    uint64_t times = min_u64(1 + window.warmed / max_u64(window.measured, 1), MOST_SEGMENTS / DEFAULT_MOST_CHECKPOINTS);
    return (Drawing){skip,
                     skip + window.warmed + window.measured,
                     DRAWING_SEED,
                     times * DEFAULT_MOST_CHECKPOINTS,
                     settings->on_drawing,
                     settings->threads != 1};
}

/* Gives NULL checkpoints if a trace ends before the window starts. */
static bool draw(const Workload *workload, const SimulationSettings *settings, Checkpoints **checkpoints,
                 Error *error) {
    Drawing drawing = plan_drawing(workload, settings);
    if (workload_recording(workload))
        return (*checkpoints = checkpoints_draw(workload, drawing, error));
    Workload *thinned = trace_thinned(workload, drawing, error);
    bool is_drawn = thinned;
    *checkpoints = thinned && workload_info(thinned)->checkpoints ? checkpoints_adopt(thinned, drawing.start) : NULL;
    if (!*checkpoints)
        workload_close(thinned);
    return is_drawn;
}

Checkpoints *checkpoints_of_window(const Workload *workload, const SimulationSettings *settings, Error *error) {
    if (workload_info(workload)->checkpoints)
        return checkpoints_open(workload, DRAWING_SEED, error);
    Checkpoints *checkpoints = NULL;
    if (draw(workload, settings, &checkpoints, error) && !checkpoints)
        error_set(error, "%s: it ends before the window starts", workload_info(workload)->path);
    return checkpoints;
}

static bool uses_checkpoints(Sampling sampling) {
    return sampling == SAMPLING_LIVE || sampling == SAMPLING_SIMPOINT;
}

/* A trace's length is known only once it is read, so the choice is made again as more is learnt. Its start is counted
 * first, which spares a short trace the pass. */
static bool choose_for_whole(const Workload *workload, SimulationSettings *settings, Checkpoints **checkpoints,
                             Error *error) {
    const WorkloadInfo *info = workload_info(workload);
    bool is_trace = !workload_recording(workload);
    uint64_t length = is_trace ? UNKNOWN_LENGTH : info->instructions;
    Sampling sampling = choose_for_length(info->path, settings, length);
    if (is_trace && uses_checkpoints(sampling)) {
        if (!trace_count(workload, SHORTEST_SAMPLED, &length, error))
            return false;
        sampling = length < SHORTEST_SAMPLED ? choose_for_length(info->path, settings, length) : sampling;
    }
    if (uses_checkpoints(sampling)) {
        if (!draw(workload, settings, checkpoints, error))
            return false;
        const CheckpointList *list = *checkpoints ? checkpoints_list(*checkpoints) : &(CheckpointList){0};
        length = list->start + list->instructions;
        sampling = choose_for_length(info->path, settings, length);
    }
    settings->sampling = sampling;
    if (uses_checkpoints(sampling))
        return check_window(info->path, settings->window, length, window_length(settings->window, length).measured, 0,
                            error);
    checkpoints_close(*checkpoints);
    *checkpoints = NULL;
    return true;
}

bool choose_sampling(const Workload *workload, SimulationSettings *settings, Checkpoints **checkpoints, Error *error) {
    const WorkloadInfo *info = workload_info(workload);
    *checkpoints = NULL;
    if (!info->checkpoints)
        return choose_for_whole(workload, settings, checkpoints, error);
    if (settings->sampling == SAMPLING_WHOLE || settings->window.thread)
        return FAIL(error, "%s: it holds only checkpoints; %s needs a recording made with 'record --whole'", info->path,
                    settings->window.thread ? "--guest-thread" : "--sampling whole");
    settings->sampling = settings->sampling == SAMPLING_AUTO ? SAMPLING_LIVE : settings->sampling;
    *checkpoints = checkpoints_of_window(workload, settings, error);
    return *checkpoints;
}
