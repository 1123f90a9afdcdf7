#include "app/output/assessment_output.h"

#include "app/output/json_output.h"
#include "app/output/text_table.h"

#include <math.h>

static const char *const LATENCY_NAMES[LATENCIES] = {"fetch", "execution", "store"};

static json_t *tally_to_json(const Tally *tally, bool has_analytic) {
    double instructions = (double)tally->instructions;
    json_t *object = json_pack("{sI sI sf sf sf}", "position", (json_int_t)tally->position, "instructions",
                               (json_int_t)tally->instructions, "teacher_cpi", tally->teacher / instructions, "cpi",
                               tally->model / instructions, "error", tally_error(tally));
    if (has_analytic)
        json_object_set_new(object, "analytic_cpi", json_real(tally->analytic / instructions));
    return object;
}

static json_t *score_to_json(const AssessmentReport *results, const Score *score) {
    json_t *object = tally_to_json(&score->total, !results->model->network);
    json_object_del(object, "position");
    json_object_set_new(object, "program", json_any_text(score->lesson->program));
    json_object_set_new(object, "rob", json_integer(score->lesson->core.core.rob));
    if (!results->spans)
        return object;
    Tally *spans = allocate(score->excerpts.count, sizeof *spans);
    json_t *list = json_array();
    for (size_t i = 0, count = score_over_time(score, spans, results->spans); i < count; i++)
        json_array_append_new(list, tally_to_json(&spans[i], !results->model->network));
    json_object_set_new(object, "over_time", list);
    free(spans);
    return object;
}

static json_t *by_latency(const double values[LATENCIES]) {
    json_t *object = json_object();
    for (size_t kind = 0; kind < LATENCIES; kind++)
        json_object_set_new(object, LATENCY_NAMES[kind], json_real(values[kind]));
    return object;
}

static void add_diagnostics(json_t *object, const NetworkDiagnostics *diagnostics) {
    json_object_set_new(object, "latency_errors", by_latency(diagnostics->errors));
    json_object_set_new(object, "latencies_exact", by_latency(diagnostics->exact));
    if (!diagnostics->features.count)
        return;
    json_t *features = json_object();
    for (size_t i = 0; i < diagnostics->features.count; i++)
        json_object_set_new(features, diagnostics->features.items[i].name,
                            by_latency(diagnostics->features.items[i].of));
    json_object_set_new(object, "features", features);
}

json_t *assessment_report_to_json(const AssessmentReport *results) {
    const Model *model = results->model;
    const Assessment *assessment = results->assessment;
    json_t *programs = json_array();
    for (size_t i = 0; i < assessment->scores.count; i++)
        json_array_append_new(programs, score_to_json(results, &assessment->scores.items[i]));
    json_t *object =
        json_pack("{ss ss sI sI sI sf sf sf so so so so}", "network", model_kind(model), "teacher",
                  TEACHER_NAMES[model->provenance.teacher], "multiplications", (json_int_t)model->net.multiplications,
                  "parameters", (json_int_t)(model->network ? model->net.parameter_count : TERMS), "examples",
                  (json_int_t)model->provenance.examples, "training_seconds", model->provenance.seconds, "error",
                  assessment->mean_error, "worst_error", assessment->worst_error, "instructions_per_second",
                  json_quantity(assessment->rate), "teacher_instructions_per_second",
                  json_quantity(results->teacher_rate), "break_even_instructions",
                  json_quantity(break_even(model, assessment->rate, results->teacher_rate)), "programs", programs);
    if (results->diagnostics)
        add_diagnostics(object, results->diagnostics);
    return object;
}

__attribute__((format(printf, 2, 0))) static void add_number(TextTable *table, const char *format, double value) {
    char text[QUANTITY_TEXT];
    snprintf(text, sizeof text, format, value);
    text_table_add(table, text);
}

static TextTable tally_table(const char *first, bool has_analytic) {
    const char *const headings[] = {first, "instructions", "teacher's CPI", "model's", "error", "uncorrected"};
    TextTable table = {.columns = COUNT_OF(headings) - !has_analytic, .aligns_right = true};
    for (size_t i = 0; i < table.columns; i++)
        text_table_add(&table, headings[i]);
    return table;
}

static void add_tally(TextTable *table, const char *label, const Tally *tally, bool has_analytic) {
    char text[QUANTITY_TEXT];
    text_table_add(table, label);
    text_table_add(table, format_grouped(tally->instructions, text));
    add_number(table, "%.3f", tally->teacher / (double)tally->instructions);
    add_number(table, "%.3f", tally->model / (double)tally->instructions);
    add_number(table, "%+.1f%%", 100 * tally_error(tally));
    if (has_analytic)
        add_number(table, "%+.1f%%", 100 * tally_error(&(Tally){.teacher = tally->teacher, .model = tally->analytic}));
}

static void print_scores(const AssessmentReport *results) {
    const Model *model = results->model;
    TextTable table = tally_table("program", !model->network);
    for (size_t i = 0; i < results->assessment->scores.count; i++) {
        const Score *score = &results->assessment->scores.items[i];
        int rob = (int)score->lesson->core.core.rob;
        char *label = model->least_rob == model->most_rob && rob == (int)model->most_rob
                          ? copy_text(score->lesson->program)
                          : format_text("%s, ROB %d", score->lesson->program, rob);
        add_tally(&table, label, &score->total, !model->network);
        free(label);
    }
    text_table_print(&table);
    printf("\nThe mean error in CPI is %.1f%%, and the worst %.1f%%.\n", 100 * results->assessment->mean_error,
           100 * results->assessment->worst_error);
}

static void print_over_time(const AssessmentReport *results, const Score *score) {
    printf("\n%s over time:\n", score->lesson->program);
    TextTable table = tally_table("from", !results->model->network);
    Tally *spans = allocate(score->excerpts.count, sizeof *spans);
    char text[QUANTITY_TEXT];
    for (size_t i = 0, count = score_over_time(score, spans, results->spans); i < count; i++)
        add_tally(&table, format_grouped(spans[i].position, text), &spans[i], !results->model->network);
    text_table_print(&table);
    free(spans);
}

static void print_features(const NetworkDiagnostics *diagnostics) {
    printf("\nWhat moves each latency (mean Shapley values, in doublings):\n");
    TextTable table = {.columns = 1 + LATENCIES, .aligns_right = true};
    text_table_add(&table, "feature");
    for (size_t kind = 0; kind < LATENCIES; kind++)
        text_table_add(&table, LATENCY_NAMES[kind]);
    for (size_t i = 0; i < diagnostics->features.count; i++) {
        text_table_add(&table, diagnostics->features.items[i].name);
        for (size_t kind = 0; kind < LATENCIES; kind++)
            add_number(&table, "%.3f", diagnostics->features.items[i].of[kind]);
    }
    text_table_print(&table);
}

static void print_speed(const AssessmentReport *results) {
    double rate = results->assessment->rate;
    double even = break_even(results->model, rate, results->teacher_rate);
    char text[QUANTITY_TEXT];
    printf("The %s network takes %s multiplications a µop, and times %.3g million instructions a second on one core.\n",
           model_kind(results->model), format_grouped(results->model->net.multiplications, text), rate / 1e6);
    if (isfinite(even))
        printf(
            "Its %.0f s of training pay for themselves after %.3g million instructions, against a teacher at %.3g.\n",
            results->model->provenance.seconds, even / 1e6, results->teacher_rate / 1e6);
    else if (isinf(even))
        printf("Its teacher is faster, at %.3g.\n", results->teacher_rate / 1e6);
}

void print_assessment_report(const AssessmentReport *results) {
    const NetworkDiagnostics *diagnostics = results->diagnostics;
    print_scores(results);
    if (diagnostics) {
        printf("Single latencies are off by %.1f%% for fetch, %.1f%% for execution and %.1f%% for stores.\n",
               100 * diagnostics->errors[LATENCY_FETCH], 100 * diagnostics->errors[LATENCY_EXECUTION],
               100 * diagnostics->errors[LATENCY_STORE]);
        print_speed(results);
    }
    for (size_t i = 0; results->spans && i < results->assessment->scores.count; i++)
        print_over_time(results, &results->assessment->scores.items[i]);
    if (diagnostics && diagnostics->features.count)
        print_features(diagnostics);
}
