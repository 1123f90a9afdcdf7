#include "app/server/live_run.h"

#include "app/server/live_request.h"
#include "app/server/reply.h"
#include "base/system/clock.h"
#include "base/text/kept_warnings.h"
#include "design/core_file.h"
#include "machine/cost/cost.h"
#include "simulation/answer.h"
#include "simulation/critical_path/advice.h"
#include "study/views/views.h"

/* A line a frame is enough, and on a long run the lines thin out. */
static const double LEAST_PAUSE = 0.016;
static const double PAUSE_FOR_A_SECOND_RUN = 0.02;

typedef struct {
    const SimulationSettings *settings;
    double started;
    double sent_at;
    TimedStretch noted[2];
    json_t *stretches[2]; /* not yet sent */
} LiveStream;

static json_t *list_values(const Config *config) {
    json_t *values = json_object();
    const Parameter *parameter;
    for (size_t i = 0; (parameter = parameter_at(i)); i++) {
        char text[SETTING_TEXT];
        json_object_set_new(values, parameter->key,
                            json_pack("{so so}", "text", json_any_text(config_text(config, parameter, text)), "number",
                                      json_quantity(config_number(config, parameter))));
    }
    return values;
}

static bool describe(const Config *given, json_t *line, const char *name, Error *error) {
    Config resolved = *given;
    if (!config_resolve(&resolved, error))
        return false;
    StaticCost cost = static_cost(&resolved);
    char *yaml = config_to_yaml(given);
    json_object_set_new(line, name,
                        json_pack("{so so so so so}", "values", list_values(given), "resolved", list_values(&resolved),
                                  "area_mm2", json_quantity(cost.area_mm2), "peak_power_w",
                                  json_quantity(cost.peak_power_w), "yaml", json_any_text(yaml)));
    free(yaml);
    return true;
}

static bool prepare(const LiveRequest *request, Config *design, Config *baseline, json_t *line, Error *error) {
    if (!design_source_load(request->design.source, design, error))
        return false;
    json_object_set_new(line, "base", list_values(design));
    if (!apply_changes(request->served, request->design, design, error) || !describe(design, line, "design", error))
        return false;
    return !request->has_baseline ||
           (design_source_load(request->baseline.source, baseline, error) &&
            apply_changes(request->served, request->baseline, baseline, error) &&
            describe(baseline, line, "baseline", error)) ||
           FAIL_AT(error, "the baseline");
}

/* A study's window replaces the server's, even where that is the whole run. */
static bool choose_window(const LiveRequest *request, Window *window, json_t *line, Error *error) {
    *window = request->served->settings.window;
    if (request->window_of && !read_study_base(request->window_of->path, &(Config){0}, window, error))
        return false;
    json_object_set_new(line, "window", describe_window(*window));
    return true;
}

static void note_stretches(LiveStream *stream, const Answer *answer) {
    for (size_t i = 0; i < COUNT_OF(stream->noted); i++) {
        TimedStretch latest = answer->latest[i];
        if (!stream->stretches[i])
            stream->stretches[i] = json_array();
        if (!latest.instructions || (stream->noted[i].instructions && latest.position == stream->noted[i].position))
            continue;
        stream->noted[i] = latest;
        json_array_append_new(stream->stretches[i],
                              json_pack("[IIo]", (json_int_t)latest.position, (json_int_t)latest.instructions,
                                        json_quantity(latest.cpi)));
    }
}

static json_t *take_line(LiveStream *stream, const Answer *answer, bool is_done) {
    json_t *line = answer_to_json(answer, stream->settings);
    stream->sent_at = clock_seconds();
    json_object_update_new(line,
                           json_pack("{so sf sb so so}", "progress", json_quantity(is_done ? 1 : answer->fraction),
                                     "seconds", stream->sent_at - stream->started, "done", is_done, "stretches",
                                     stream->stretches[0], "against_stretches", stream->stretches[1]));
    stream->stretches[0] = stream->stretches[1] = NULL;
    return line;
}

static bool report(void *context, const Answer *answer) {
    LiveStream *stream = context;
    note_stretches(stream, answer);
    double now = clock_seconds();
    if (now - stream->sent_at >= LEAST_PAUSE + PAUSE_FOR_A_SECOND_RUN * (now - stream->started))
        reply_send(take_line(stream, answer, false));
    return true;
}

static void send_last(LiveStream *stream, const Answer *answer) {
    note_stretches(stream, answer);
    json_t *line = take_line(stream, answer, true);
    json_object_set_new(line, "throughput", json_quantity(throughput_of(&answer->metrics)));
    CauseShare shares[CAUSE_COUNT];
    rank_causes(&answer->metrics, shares);
    char *advice = path_advice(shares);
    json_object_set_new(line, "advice", json_any_text(advice));
    free(advice);
    reply_send(line);
}

/* The run is cancelled by being killed. */
static bool go_on(void *context, double fraction) {
    (void)context;
    (void)fraction;
    return true;
}

static bool send_advice(Simulation *simulation, const Config *given, const Answer *answer, Error *error) {
    Advice advice;
    bool is_done =
        advise(simulation, &(AdviceQuestion){given, answer, DEFAULT_CHANGES_TRIED, {.report = go_on}}, &advice, error);
    if (is_done)
        reply_send(json_pack("{so}", "tried", advice_to_json(&advice)));
    advice_free(&advice);
    return is_done;
}

/* The process is about to end, so a simulation of its own is never closed. */
static Simulation *choose_simulation(const LiveRequest *request, Window window, Error *error) {
    const Workload *workloads[MOST_MIXED];
    for (size_t i = 0; i < request->workload_count; i++) {
        workloads[i] = request->workloads[i]->workload;
        warnings_raise_again(request->workloads[i]->warnings);
    }
    SimulationSettings settings = request->served->settings;
    bool is_mix = request->workload_count > 1;
    bool has_other_window = request->window_of && (is_part_of_run(window) || is_part_of_run(settings.window));
    if (!is_mix && !has_other_window && request->error == settings.error)
        return request->workloads[0]->simulation;
    settings.window = window;
    settings.error = request->error;
    /* The page offers no sampling of a mix, so there is nothing to warn of. */
    settings.longest_whole = is_mix ? 0 : settings.longest_whole;
    return simulation_open_mix(workloads, request->workload_count, &settings, error);
}

static bool simulate(const LiveRequest *request, Config *design, const Config *baseline, Window window, Error *error) {
    LiveStream stream = {.started = clock_seconds()};
    Simulation *simulation = choose_simulation(request, window, error);
    if (!simulation)
        return false;
    stream.settings = simulation_settings(simulation);
    design->timing.traces_critical_path = true;
    Question question = {design, request->has_baseline ? baseline : NULL, true, .observer = {report, &stream}};
    Answer answer;
    bool is_done = simulation_run(simulation, question, &answer, error);
    if (is_done)
        send_last(&stream, &answer);
    is_done = is_done && (!request->wants_advice || send_advice(simulation, design, &answer, error));
    answer_free(&answer);
    return is_done;
}

void live_run(const void *context) {
    const LiveRequest *request = context;
    Config design;
    Config baseline;
    Error error;
    json_t *first = json_object();
    Window window;
    bool is_sound =
        prepare(request, &design, &baseline, first, &error) && choose_window(request, &window, first, &error);
    reply_send(first);
    if (!is_sound || (request->workload_count && !simulate(request, &design, &baseline, window, &error)))
        reply_send(error_to_json(error.message));
}

static json_t *pin(const LiveRequest *request, json_t *warnings, Error *error) {
    Config config;
    warnings_keep_in(warnings);
    bool is_loaded = design_source_load(request->design.source, &config, error) &&
                     apply_changes(request->served, request->design, &config, error);
    warnings_stop_keeping();
    Config resolved = config;
    if (!is_loaded || !config_resolve(&resolved, error))
        return NULL;
    if (!design_source_can_change(request->design.source, &config))
        return json_object();
    char *name = pin_save(&config, warnings, error);
    json_t *line = name ? json_pack("{ss}", "pin", name) : NULL;
    free(name);
    return line;
}

void pin_design(const void *request) {
    Error error;
    json_t *warnings = json_array();
    reply_with(pin(request, warnings, &error), &error);
    json_decref(warnings);
}
