#include "study/search/trajectory.h"

#include <math.h>

enum { MOST_MOVES_SHOWN = 24 };

static const char *const WHY_NAMES[] = {"start", "random", "crossover", "most-critical", "least-critical"};

typedef ARRAY(const Visit *) Visits;

bool trajectory_has(const Trajectory *trajectory, const Design *design) {
    return map_get(&trajectory->places, design_hash(design));
}

bool trajectory_add(Trajectory *trajectory, const Trial *from, const Trial *to, Reason reason) {
    if (trajectory_has(trajectory, &to->design))
        return false;
    Visit visit = {to, from, reason, trajectory->visits.count + 1};
    *ARRAY_ADD(trajectory->visits) = visit;
    map_put(&trajectory->places, design_hash(&to->design), visit.number);
    return true;
}

static const Visit *visit_of(const Trajectory *trajectory, const Trial *trial) {
    return &trajectory->visits.items[map_get(&trajectory->places, design_hash(&trial->design)) - 1];
}

static bool is_guided(Reason reason) {
    return reason.why == WHY_MOST_CRITICAL || reason.why == WHY_LEAST_CRITICAL;
}

static bool changes_axis(const Visit *visit, size_t axis) {
    return visit->from && visit->from->design.choices[axis] != visit->trial->design.choices[axis];
}

static json_t *visit_to_json(const Visit *visit) {
    const Design *design = &visit->trial->design;
    json_t *changes = json_object();
    for (size_t axis = 0; axis < design->space->axis_count; axis++) {
        const Parameter *parameter = design->space->columns.items[axis].parameter;
        if (changes_axis(visit, axis))
            json_object_set_new(changes, parameter->key,
                                json_pack("{so so}", "from", value_to_json(parameter, visit->from->design.values[axis]),
                                          "to", value_to_json(parameter, design->values[axis])));
    }
    json_t *object = json_pack("{sI ss so so}", "evaluation", (json_int_t)visit->number, "why",
                               WHY_NAMES[visit->reason.why], "changes", changes, "design", design_to_json(design));
    if (is_guided(visit->reason)) {
        json_object_set_new(object, "cause", json_string(CAUSES[visit->reason.cause].name));
        json_object_set_new(object, "share", json_real(visit->reason.share));
    }
    return object;
}

static void write_changes(FILE *stream, const Visit *visit) {
    const Design *design = &visit->trial->design;
    const char *separator = "";
    for (size_t axis = 0; axis < design->space->axis_count; axis++) {
        if (!changes_axis(visit, axis))
            continue;
        const Parameter *parameter = design->space->columns.items[axis].parameter;
        char from[SETTING_TEXT];
        char to[SETTING_TEXT];
        fprintf(stream, "%s%s %s → %s", separator, parameter->key,
                value_text(parameter, visit->from->design.values[axis], from),
                value_text(parameter, design->values[axis], to));
        separator = ", ";
    }
}

static void write_reason(FILE *stream, Reason reason) {
    if (is_guided(reason))
        fprintf(stream, ": %s was %s%.0f%% of the path", CAUSES[reason.cause].name,
                reason.why == WHY_LEAST_CRITICAL ? "only " : "", 100 * reason.share);
    else if (reason.why == WHY_START)
        fputs("start at a random design", stream);
    else
        fputs(reason.why == WHY_RANDOM ? ": at random" : ": by crossover", stream);
}

static void write_result(FILE *stream, const Trial *trial) {
    const Objective *objective = &trial->design.space->goal.objectives.items[0];
    if (trial->is_feasible)
        fprintf(stream, " (%s %.4g)", objective->expression.text, trial->costs[0] * (objective->is_maximized ? -1 : 1));
    else
        fputs(trial->has_failed ? " (failed)" : " (ruled out)", stream);
}

static char *describe_visit(const Visit *visit) {
    char *text = NULL;
    size_t size;
    FILE *stream = open_memstream(&text, &size);
    if (!stream)
        return copy_text("");
    write_changes(stream, visit);
    write_reason(stream, visit->reason);
    write_result(stream, visit->trial);
    fclose(stream);
    return text;
}

void trajectory_report(const Trajectory *trajectory, const Trial *end, Findings *findings) {
    Visits backwards = {0};
    for (const Trial *trial = end; trial; trial = visit_of(trajectory, trial)->from)
        *ARRAY_ADD(backwards) = visit_of(trajectory, trial);
    size_t shown = min_u64(backwards.count, MOST_MOVES_SHOWN);
    bool is_cut = shown < backwards.count;
    if (is_cut)
        findings_remark(findings, "Way", format_text("%zu moves that --json lists, then", backwards.count - shown));
    json_t *visits = json_array();
    for (size_t i = backwards.count; i-- > 0;) {
        json_array_append_new(visits, visit_to_json(backwards.items[i]));
        if (i < shown)
            findings_remark(findings, i + 1 == backwards.count ? "Way" : "", describe_visit(backwards.items[i]));
    }
    findings_set(findings, "way", visits);
    free(backwards.items);
}

void trajectory_free(Trajectory *trajectory) {
    free(trajectory->visits.items);
    map_free(&trajectory->places);
}
