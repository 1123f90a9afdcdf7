#include "app/output/explore_report.h"

#include "app/output/json_output.h"
#include "app/output/text_table.h"
#include "study/method.h"

#include <math.h>
#include <string.h>

static const char *const ENDINGS[] = {
    [END_EXHAUSTED] = "exhausted", [END_BUDGET] = "budget",           [END_ACCURATE] = "accurate",
    [END_GAVE_UP] = "gave-up",     [END_INTERRUPTED] = "interrupted",
};

static const char *const INTERVAL_METRICS[] = {"cpi_low", "cpi_high", "speedup_low", "speedup_high", "samples"};

typedef ARRAY(const char *) MetricNames;

static const char *format_figure(double value, char text[QUANTITY_TEXT]) {
    if (value >= 0 && value < 0x1p63 && (value >= 1e4 || value == floor(value)))
        return format_grouped((uint64_t)round(value), text);
    snprintf(text, QUANTITY_TEXT, isfinite(value) ? "%#.5g" : "-", value);
    return text;
}

/* A sum of sizes is shown as a size. */
static Unit unit_of(const Expression *expression) {
    for (size_t i = 0; i < expression->terms.count; i++) {
        const Term *term = &expression->terms.items[i];
        const Parameter *parameter = term->reference.parameter;
        if (term->kind != TERM_ADD && !(parameter && parameter->unit == UNIT_BYTES))
            return UNIT_COUNT;
    }
    return UNIT_BYTES;
}

static void show_metric(MetricNames *shown, const Space *space, const char *name) {
    for (size_t i = 0; i < space->goal.objectives.count; i++)
        if (strcasecmp(space->goal.objectives.items[i].expression.text, name) == 0)
            return;
    for (size_t i = 0; i < shown->count; i++)
        if (strcmp(shown->items[i], name) == 0)
            return;
    *ARRAY_ADD(*shown) = name;
}

static void show_metrics_of(MetricNames *shown, const Space *space, const Expression *expression) {
    for (size_t i = 0; i < expression->terms.count; i++)
        if (expression->terms.items[i].reference.metric)
            show_metric(shown, space, expression->terms.items[i].reference.metric);
}

/* A parameter that is itself an objective stands among those. */
static bool is_shown(const Space *space, const Column *column) {
    for (size_t i = 0; i < space->goal.objectives.count; i++)
        if (strcasecmp(space->goal.objectives.items[i].expression.text, column->parameter->key) == 0)
            return false;
    return column->axis.count != 1;
}

static void add_heading(TextTable *table, const Space *space, const MetricNames *metrics) {
    text_table_add(table, "#");
    for (size_t i = 0; i < space->set_count; i++)
        if (is_shown(space, &space->columns.items[i]))
            text_table_add(table, space->columns.items[i].parameter->key);
    for (size_t i = 0; i < space->goal.objectives.count; i++)
        text_table_add(table, space->goal.objectives.items[i].expression.text);
    for (size_t i = 0; i < metrics->count; i++)
        text_table_add(table, metrics->items[i]);
    table->columns = table->cells.count;
}

static size_t count_ties(const Ranking *ranking) {
    size_t count = 0;
    for (size_t i = 0; i < ranking->designs.count; i++)
        count += ranking->designs.items[i].tie == TIE_WITH_FIRST;
    return count;
}

static void add_row(TextTable *table, size_t place, bool is_tied, const Ranked *ranked, const MetricNames *metrics) {
    const Space *space = ranked->design.space;
    char text[SETTING_TEXT];
    text_table_add(table, is_tied ? "1=" : format_grouped(place, text));
    for (size_t i = 0; i < space->set_count; i++)
        if (is_shown(space, &space->columns.items[i]))
            text_table_add(table, value_text(space->columns.items[i].parameter, ranked->design.values[i], text));
    for (size_t i = 0; i < space->goal.objectives.count; i++) {
        double value = ranked->objectives[i];
        bool is_size = unit_of(&space->goal.objectives.items[i].expression) == UNIT_BYTES;
        text_table_add(table, is_size ? format_quantity(value, UNIT_BYTES, text) : format_figure(value, text));
    }
    for (size_t i = 0; i < metrics->count; i++)
        text_table_add(table, format_figure(metrics_get(&ranked->metrics, metrics->items[i]), text));
}

/* Beside the objectives stand the metrics that they and the constraints read. */
static void print_designs(const Space *space, const Ranking *ranking) {
    MetricNames metrics = {0};
    printf("\n%s", space->goal.objectives.count > 1 ? "Pareto front" : "Best designs");
    for (size_t i = 0; i < space->goal.objectives.count; i++) {
        const Objective *objective = &space->goal.objectives.items[i];
        printf("%s %s %s", i ? " and" : ", by", objective->is_maximized ? "highest" : "lowest",
               objective->expression.text);
        show_metrics_of(&metrics, space, &objective->expression);
    }
    puts(":\n");
    for (size_t i = 0; i < space->goal.constraints.count; i++)
        show_metrics_of(&metrics, space, &space->goal.constraints.items[i].expression);
    const Metrics *best = &ranking->designs.items[0].metrics;
    bool are_estimates = !isnan(metrics_get(best, "samples"));
    for (size_t i = 0; are_estimates && i < COUNT_OF(INTERVAL_METRICS); i++)
        if (!isnan(metrics_get(best, INTERVAL_METRICS[i])))
            show_metric(&metrics, space, INTERVAL_METRICS[i]);
    TextTable table = {.aligns_right = true};
    add_heading(&table, space, &metrics);
    size_t ties = count_ties(ranking);
    for (size_t i = 0; i < ranking->designs.count; i++)
        add_row(&table, i + 1, i ? ranking->designs.items[i].tie == TIE_WITH_FIRST : ties, &ranking->designs.items[i],
                &metrics);
    text_table_print(&table);
    if (are_estimates)
        puts("\nThese are estimates.");
    if (are_estimates && !isnan(metrics_get(best, "speedup")))
        puts("The speed-up is over the space's own core, on the same samples, so its interval is the tighter one.");
    if (ties)
        puts("The designs marked 1= tie: the samples cannot show that the first is better than the others.");
    free(metrics.items);
}

static void print_count(const char *label, uint64_t count, const char *remark) {
    char text[QUANTITY_TEXT];
    if (count)
        printf("%-11s%s%s\n", label, format_grouped(count, text), remark);
}

static void print_summary(const StudyReport *report) {
    const Ranking *ranking = &report->ranking;
    const Space *space = report->space;
    long double size = space_size(space);
    char text[QUANTITY_TEXT];
    if (size < 0x1p63L)
        print_count("Space", (uint64_t)size, size > 1 ? " designs" : " design");
    else
        printf("Space      %.3Lg designs\n", size);
    for (size_t i = 0; space->evaluation.workloads.count > 1 && i < space->evaluation.workloads.count; i++)
        printf("%-11sworkload%zu is %s, weight %g\n", i ? "" : "Workloads", i + 1,
               space->evaluation.workloads.items[i].path, space->evaluation.workloads.items[i].weight);
    printf("Method     %s", report->settings.method->name);
    if (report->settings.method->uses_seed)
        printf(", seed %llu", (unsigned long long)report->settings.seed);
    printf("\nEvaluated  %s", format_grouped(ranking->evaluations, text));
    if (report->result.ending == END_EXHAUSTED)
        puts(ranking->evaluations < size ? ": all that the constraints allow" : ": all of them");
    else if (report->result.ending == END_ACCURATE)
        puts(": the model is as accurate as --error asks");
    else
        puts(report->result.ending == END_BUDGET ? ": the budget is spent, and a larger --budget may find better"
                                                 : " so far");
    print_count("Resumed", report->result.resumed, " of those were in the study already");
    print_count("Ruled out", ranking->infeasible,
                " of those break a constraint on metrics, or lack an objective's value");
    if (ranking->failed)
        printf("Failed     %s of those; the first: %s\n", format_grouped(ranking->failed, text),
               ranking->first_failure);
    print_count("Left aside", ranking->outside, " more in the study are not in the space as it now is");
    for (size_t i = 0; i < report->result.findings.remarks.count; i++)
        printf("%-11s%s\n", report->result.findings.remarks.items[i].label,
               report->result.findings.remarks.items[i].text);
}

void print_exploration(const StudyReport *report) {
    const Ranking *ranking = &report->ranking;
    print_summary(report);
    if (ranking->designs.count)
        print_designs(report->space, ranking);
}

static json_t *ranked_to_json(const Ranked *ranked) {
    const Space *space = ranked->design.space;
    json_t *metrics = json_object();
    json_add_metrics(metrics, &ranked->metrics);
    json_t *objectives = json_object();
    for (size_t i = 0; i < space->goal.objectives.count; i++)
        json_object_set_new(objectives, space->goal.objectives.items[i].expression.text,
                            json_quantity(ranked->objectives[i]));
    return json_pack("{so so so so*}", "design", design_to_json(&ranked->design), "objectives", objectives, "metrics",
                     metrics, "tied", ranked->tie ? json_boolean(ranked->tie == TIE_WITH_FIRST) : NULL);
}

void print_exploration_json(const StudyReport *report) {
    const Ranking *ranking = &report->ranking;
    const Space *space = report->space;
    long double size = space_size(space);
    json_t *workloads = json_array();
    for (size_t i = 0; i < space->evaluation.workloads.count; i++)
        json_array_append_new(workloads,
                              json_pack("{so so}", "path", json_any_text(space->evaluation.workloads.items[i].path),
                                        "weight", json_quantity(space->evaluation.workloads.items[i].weight)));
    json_t *designs = json_array();
    for (size_t i = 0; i < ranking->designs.count; i++)
        json_array_append_new(designs, ranked_to_json(&ranking->designs.items[i]));
    json_t *object = json_object();
    json_object_set_new(object, "space_size",
                        size < 0x1p63L ? json_integer((json_int_t)size) : json_quantity((double)size));
    json_object_set_new(object, "workloads", workloads);
    json_object_set_new(object, "method", json_string(report->settings.method->name));
    json_object_set_new(object, "ending", json_string(ENDINGS[report->result.ending]));
    json_object_set_new(object, "evaluations", json_integer((json_int_t)ranking->evaluations));
    json_object_set_new(object, "resumed", json_integer((json_int_t)report->result.resumed));
    json_object_set_new(object, "failed", json_integer((json_int_t)ranking->failed));
    json_object_set_new(object, "infeasible", json_integer((json_int_t)ranking->infeasible));
    json_object_set(object, "best", ranking->designs.count ? json_array_get(designs, 0) : json_null());
    if (ranking->designs.count > 1 && ranking->designs.items[1].tie)
        json_object_set_new(object, "ties", json_integer((json_int_t)count_ties(ranking)));
    json_object_set_new(object, space->goal.objectives.count > 1 ? "front" : "top", designs);
    if (report->result.findings.keys)
        json_object_update(object, report->result.findings.keys);
    json_print(object);
}
