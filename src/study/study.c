#include "study/study.h"

#include "study/evaluators/evaluators.h"
#include "study/method.h"
#include "study/racing/ties.h"
#include "study/space/default_objective.h"
#include "study/surrogate/baselines.h"

#include <string.h>

bool study_open(Study *study, Setup *setup, Error *error) {
    *study = (Study){.setup = setup};
    if (setup_load_space(setup, &study->space, error))
        study->evaluator = setup_open_evaluator(setup, &study->space, error);
    return study->evaluator;
}

void study_close(Study *study) {
    if (study->evaluator)
        study->evaluator->close(study->evaluator);
    space_free(&study->space);
}

bool study_use_slurm(Study *study, const SlurmSettings *settings, const char *parent, const char *path, Error *error) {
    /* The folder is not beside the study's file, which is better off on a local disk. */
    char *folder = format_text("%s/%s.slurm", parent ? parent : ".", basename(path ? path : study->setup->space_path));
    study->evaluator = slurm_open(study->evaluator, study->setup, settings, folder, error);
    free(folder);
    return study->evaluator;
}

/* Later questions to the study fit the same model from these notes. */
static bool note_search(const Exploration *exploration, Error *error) {
    char *seed = format_text("%llu", (unsigned long long)exploration->settings.seed);
    bool is_noted = store_put_note(exploration->store, "method", exploration->settings.method->name, error) &&
                    store_put_note(exploration->store, "seed", seed, error);
    free(seed);
    return is_noted;
}

static bool open_screen(Exploration *exploration, const Setup *setup, const char *path, Error *error) {
    if (!exploration->space->evaluation.screen.is_present || !exploration->settings.method->reads_trials)
        return true;
    exploration->baselines = baselines_open(setup, exploration->space, path, error);
    return exploration->baselines;
}

static bool explore_into(Store *store, Study *study, const StudyRequest *request, StudyReport *report, Error *error) {
    if (!setup_save(study->setup, store, error) || (request->retries_failed && !store_forget_failures(store, error)) ||
        !add_fail_fast(&study->evaluator, &study->space, store, error))
        return false;
    Exploration exploration = {&study->space,
                               study->evaluator,
                               store,
                               request->search,
                               .progress = request->progress,
                               .announcer = request->announcer};
    bool is_done = note_search(&exploration, error) && open_screen(&exploration, study->setup, request->path, error) &&
                   exploration_run(&exploration, error) &&
                   ranking_build(&report->ranking, store, &study->space, max_u64(request->top, 1), error) &&
                   (exploration.result.ending == END_INTERRUPTED ||
                    find_ties(&report->ranking, study->evaluator, request->progress, error));
    baselines_close(exploration.baselines);
    report->settings = exploration.settings;
    report->result = exploration.result;
    return is_done;
}

bool study_explore(Study *study, const StudyRequest *request, StudyReport *report, Error *error) {
    *report = (StudyReport){.space = &study->space};
    warn_if_ranked_by_cycles(&study->space);
    study->evaluator->saves_often = request->path;
    study->evaluator->traces = study->setup->traces;
    if (study->setup->traces && !study->evaluator->can_trace)
        return FAIL_USAGE(error, "--critical-path: the evaluator of %s does not give the critical path",
                          study->space.path);
    Store *store = store_open_to_write(request->path, &study->space, &study->evaluator->facts, error);
    if (!store)
        return false;
    bool is_done = explore_into(store, study, request, report, error);
    store_close(store);
    return is_done;
}

void study_report_free(StudyReport *report) {
    ranking_free(&report->ranking);
    findings_free(&report->result.findings);
}

bool study_check_report(const StudyRequest *request, const StudyReport *report, Error *error) {
    const Ranking *ranking = &report->ranking;
    const char *path = report->space->path;
    const Constraint *excluding = report->result.excluding;
    char count[QUANTITY_TEXT];
    if (report->result.ending == END_INTERRUPTED)
        return FAIL(error, "interrupted; %s",
                    request->path ? "the same command carries on from here" : "only --study keeps results");
    if (report->result.ending == END_GAVE_UP) {
        error_set(error,
                  "%s:%u: gave up after the constraints excluded %s designs in a row, the last by '%.200s'; narrow the "
                  "ranges, make a parameter derived, or list the constrained ones first for --method grid",
                  path, excluding->line, format_grouped(report->result.excluded_in_a_row, count),
                  excluding->expression.text);
        if (!ranking->evaluations)
            return false;
        warning("%s", error->message);
    }
    if (!ranking->evaluations && report->result.ending == END_EXHAUSTED)
        return FAIL(error, "%s:%u: the constraints exclude every design, the last by '%.200s'", path, excluding->line,
                    excluding->expression.text);
    if (ranking->failed && ranking->failed == ranking->evaluations)
        return FAIL(error, "every design failed; the first: %.1500s", ranking->first_failure);
    if (ranking->infeasible && !ranking->designs.count)
        warning("no design evaluated meets the constraints and has a value for every objective");
    return true;
}
