#include "study/import/import.h"

#include "study/readers/values.h"

#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>

enum { MOST_WARNINGS = 10 };

typedef enum { FATE_ADD, FATE_REPLACE, FATE_PASS_OVER } Fate;

/* Deciding what becomes of each design that was found. */
typedef struct {
    Import *import;
    Design design;
    Fate *fates;
    uint64_t next_position;
    uint64_t conflicts; /* designs that are left out for their own results, or differ from the study's */
} Review;

void import_leave_out(Import *import, const char *run, const char *reason) {
    import->skipped++;
    if (++import->unreadable <= MOST_WARNINGS)
        warning("%s is left out: %s", run, reason);
}

static const PastDesign *move_to(Review *review, size_t index) {
    const PastDesign *past = &review->import->found.designs.items[index];
    memcpy(review->design.choices, past->choices, review->design.space->axis_count * sizeof *past->choices);
    design_update(&review->design);
    return past;
}

/* These have a limit of their own, so that many unreadable runs cannot hide them. */
static void warn_of_design(Review *review, const char *remark) {
    const Space *space = review->design.space;
    Error label = {.message = "the design"};
    for (size_t i = 0; i < space->axis_count; i++) {
        char text[SETTING_TEXT];
        const Parameter *parameter = space->columns.items[i].parameter;
        error_append(&label, " %s=%s", parameter->key, value_text(parameter, review->design.values[i], text));
    }
    if (++review->conflicts <= MOST_WARNINGS)
        warning("%s %s", label.message, remark);
}

static void settle_designs(Review *review) {
    Import *import = review->import;
    for (size_t i = 0; i < import->found.designs.count; i++) {
        size_t count = move_to(review, i)->results.count;
        Error fault;
        if (past_results_settle(&import->found, &review->design, import->repeats, &import->repeated, &fault))
            continue;
        error_locate(&fault, "is left out");
        warn_of_design(review, fault.message);
        review->fates[i] = FATE_PASS_OVER;
        import->skipped += count;
    }
}

static void warn_if_they_differ(Review *review, const Outcome *stored, const PastResult *found) {
    const Metric *metric = differing_metric(&found->outcome.metrics, &stored->metrics);
    if (!metric && (stored->failure || !found->outcome.failure))
        return;
    Error remark;
    if (metric)
        error_set(&remark, "has %.100s %.12g in the study and %.12g in %.1000s", metric->name,
                  metrics_get(&stored->metrics, metric->name), metric->value, found->origin);
    else
        error_set(&remark, "succeeded in the study and failed in %.1000s", found->origin);
    error_append(&remark, ". The study's result stays; --replace takes the other");
    warn_of_design(review, remark.message);
}

static void compare_with_stored(void *context, const StoredResult *stored) {
    Review *review = context;
    Import *import = review->import;
    review->next_position = stored->position + 1;
    size_t place = design_from_json(&review->design, stored->design)
                       ? map_get(&import->found.places, design_hash(&review->design))
                       : 0;
    if (!place || review->fates[place - 1] != FATE_ADD)
        return;
    const PastResult *found = import->found.designs.items[place - 1].results.items;
    if (import->replaces || (stored->outcome.failure && !found->outcome.failure)) {
        review->fates[place - 1] = FATE_REPLACE;
        return;
    }
    review->fates[place - 1] = FATE_PASS_OVER;
    import->present++;
    warn_if_they_differ(review, &stored->outcome, found);
}

static bool store_designs(Review *review, Error *error) {
    Import *import = review->import;
    bool is_done = true;
    for (size_t i = 0; is_done && i < import->found.designs.count; i++) {
        if (review->fates[i] == FATE_PASS_OVER)
            continue;
        const Outcome *outcome = &move_to(review, i)->results.items->outcome;
        import->imported++;
        import->failed += outcome->failure != NULL;
        is_done = review->fates[i] == FATE_REPLACE
                      ? store_replace(import->store, &review->design, outcome, error)
                      : store_add(import->store, review->next_position++, &review->design, outcome, error);
    }
    return is_done;
}

static bool store_found(Import *import, Error *error) {
    Review review = {import, design_create(import->space),
                     .fates = allocate(import->found.designs.count, sizeof(Fate))};
    settle_designs(&review);
    bool is_done = store_begin(import->store, error) &&
                   store_each(import->store, compare_with_stored, &review, error) && store_designs(&review, error) &&
                   (import->imported || import->present || FAIL(error, "found no result to import"));
    if (review.conflicts > MOST_WARNINGS)
        warning("%" PRIu64 " more designs have results that conflict or are missing", review.conflicts - MOST_WARNINGS);
    design_free(&review.design);
    free(review.fates);
    return store_end(import->store, is_done, error);
}

bool import_results(Import *import, const char *const *sources, size_t count, Error *error) {
    bool is_done = true;
    for (size_t i = 0; is_done && i < count; i++) {
        struct stat status;
        bool has_runs = stat(sources[i], &status) == 0 && (S_ISDIR(status.st_mode) || is_run_file(import, sources[i]));
        is_done = (has_runs ? import_runs : import_table)(import, sources[i], error);
    }
    if (import->unreadable > MOST_WARNINGS)
        warning("%" PRIu64 " more runs are left out", import->unreadable - MOST_WARNINGS);
    is_done = is_done && store_found(import, error);
    past_results_free(&import->found);
    return is_done;
}
