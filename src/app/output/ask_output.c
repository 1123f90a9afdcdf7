#include "app/output/ask_output.h"

#include "app/output/text_table.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "base/table/csv_writer.h"
#include "base/text/units.h"
#include "study/surrogate/model_report.h"

#include <math.h>
#include <string.h>

static const char *text_at(const json_t *object, const char *key) {
    return json_string_value(json_object_get(object, key));
}

static double number_at(const json_t *object, const char *key) {
    return json_number_value(json_object_get(object, key));
}

static bool is_predicted(const json_t *object) {
    return strcmp(text_at(object, "source"), "predicted") == 0;
}

static char *format_number(const json_t *number, bool is_guess) {
    double value = json_number_value(number);
    const char *mark = is_guess ? "~" : "";
    char text[QUANTITY_TEXT];
    if (!json_is_number(number))
        return copy_text("-");
    if (value >= 1e4 && value < 0x1p63)
        return format_text("%s%s", mark, format_grouped((uint64_t)round(value), text));
    return format_text(is_guess ? "%s%#.4g" : "%s%#.5g", mark, value);
}

static void add_figure(TextTable *table, const json_t *figure) {
    char *value = format_number(json_object_get(figure, "value"), is_predicted(figure));
    if (json_is_number(json_object_get(figure, "low")))
        text_table_take(table,
                        format_text("%s (%#.4g to %#.4g)", value, number_at(figure, "low"), number_at(figure, "high")));
    else
        text_table_add(table, value);
    free(value);
}

static void add_percentage(TextTable *table, double share) {
    text_table_take(table, format_text("%.1f%%", 100 * share));
}

/* Adds the entry's keys if `is_heading`, and else its values. An objective that is a metric is shown once. */
static void add_entry(TextTable *table, const json_t *entry, bool is_heading) {
    const char *key;
    json_t *value;
    json_t *metrics = json_object_get(entry, "metrics");
    json_object_foreach(json_object_get(entry, "text"), key, value) {
        text_table_add(table, is_heading ? key : json_string_value(value));
    }
    json_object_foreach(json_object_get(entry, "objectives"), key, value) {
        if (json_object_get(metrics, key))
            continue;
        const json_t *predicted = json_object_get(json_object_get(entry, "predicted_objectives"), key);
        if (predicted && !is_heading)
            add_figure(table, predicted);
        else
            text_table_take(table, is_heading ? copy_text(key) : format_number(value, false));
    }
    json_object_foreach(metrics, key, value) {
        if (is_heading)
            text_table_add(table, key);
        else
            add_figure(table, value);
    }
}

static void print_designs(const char *title, const json_t *designs) {
    if (!json_array_size(designs))
        return;
    printf("\n%s\n\n", title);
    TextTable table = {.aligns_right = true};
    add_entry(&table, json_array_get(designs, 0), true);
    table.columns = table.cells.count;
    for (size_t i = 0; i < json_array_size(designs); i++)
        add_entry(&table, json_array_get(designs, i), false);
    text_table_print(&table);
}

static void print_design(const json_t *answer) {
    const json_t *entry = json_array_get(json_object_get(answer, "designs"), 0);
    print_designs(is_predicted(entry) ? "Predicted:" : "Simulated already:", json_object_get(answer, "designs"));
    if (!json_is_true(json_object_get(entry, "feasible")))
        printf("\nIt %s not meet the constraints.\n", is_predicted(entry) ? "would" : "does");
    if (is_predicted(entry) && json_object_get(entry, "chance_of_failure"))
        printf("\nIts chance of failing is put at %.0f%%.\n", 100 * number_at(entry, "chance_of_failure"));
}

static void print_best(const json_t *answer) {
    const json_t *designs = json_object_get(answer, "designs");
    if (!json_array_size(designs))
        puts("\nNo design that was simulated meets the constraints.");
    print_designs("The best that have been simulated:", designs);
    print_designs("Predicted to do better, and not simulated; --simulate N checks the first N:",
                  json_object_get(answer, "promising"));
}

static void print_within(const json_t *answer) {
    char count[QUANTITY_TEXT];
    char considered[QUANTITY_TEXT];
    const json_t *objective = json_array_get(json_object_get(answer, "objectives"), 0);
    printf("\nOf %s %s designs, %s (%.1f%%) are predicted within %g%% of the best %s.\n",
           json_is_true(json_object_get(answer, "whole_space")) ? "all" : "a sample of",
           format_grouped((uint64_t)number_at(answer, "considered"), considered),
           format_grouped((uint64_t)number_at(answer, "count"), count),
           100 * number_at(answer, "count") / fmax(1, number_at(answer, "considered")),
           100 * number_at(answer, "within"),
           json_string_value(json_object_iter_value(json_object_iter((json_t *)objective))));
    if (json_object_size(json_object_get(answer, "values")))
        puts("\nThe values that they have:\n");
    const char *key;
    json_t *values;
    json_object_foreach(json_object_get(answer, "values"), key, values) {
        printf("%-22s", key);
        for (size_t i = 0; i < json_array_size(values); i++) {
            const json_t *value = json_array_get(values, i);
            if (number_at(value, "share") > 0)
                printf("  %s (%.0f%%)", text_at(value, "text"), 100 * number_at(value, "share"));
        }
        putchar('\n');
    }
    print_designs("The best of them:", json_object_get(answer, "designs"));
}

static void print_interactions(const json_t *interactions) {
    puts(json_array_size(interactions) ? "\nPairs that interact:\n" : "\nNo pair interacts enough to tell.");
    for (size_t i = 0; i < json_array_size(interactions); i++) {
        const json_t *pair = json_object_get(json_array_get(interactions, i), "parameters");
        printf("%5.1f%%  %s and %s\n", 100 * number_at(json_array_get(interactions, i), "share"),
               json_string_value(json_array_get(pair, 0)), json_string_value(json_array_get(pair, 1)));
    }
}

static void print_effects(const json_t *answer) {
    const char *metric;
    json_t *effects;
    json_object_foreach(json_object_get(answer, "effects"), metric, effects) {
        printf("\nShares of the variance of predicted %s, each to about a point:\n\n", metric);
        TextTable table = {.columns = 3, .aligns_right = true};
        text_table_add(&table, "parameter");
        text_table_add(&table, "alone");
        text_table_add(&table, "with interactions");
        const json_t *parameters = json_object_get(effects, "parameters");
        for (size_t i = 0; i < json_array_size(parameters); i++) {
            const json_t *parameter = json_array_get(parameters, i);
            text_table_add(&table, text_at(parameter, "parameter"));
            add_percentage(&table, number_at(parameter, "alone"));
            add_percentage(&table, number_at(parameter, "total"));
        }
        text_table_print(&table);
        print_interactions(json_object_get(effects, "interactions"));
    }
}

static void print_curve(const json_t *answer) {
    const json_t *points = json_object_get(answer, "points");
    const char *metric;
    json_t *mean;
    TextTable table = {.aligns_right = true};
    text_table_add(&table, text_at(answer, "parameter"));
    json_object_foreach(json_object_get(json_array_get(points, 0), "predicted_mean"), metric, mean) {
        text_table_take(&table, format_text("mean %s", metric));
        text_table_take(&table, format_text("%s of the best design", metric));
    }
    text_table_add(&table, "");
    table.columns = table.cells.count;
    for (size_t i = 0; i < json_array_size(points); i++) {
        const json_t *point = json_array_get(points, i);
        const json_t *at_best = json_object_get(point, "at_best");
        text_table_add(&table, text_at(point, "text"));
        json_object_foreach(json_object_get(point, "predicted_mean"), metric, mean) {
            text_table_take(&table, format_number(mean, true));
            add_figure(&table, json_object_get(json_object_get(at_best, "metrics"), metric));
        }
        text_table_add(&table, json_is_true(json_object_get(at_best, "feasible")) ? "" : "ruled out");
    }
    putchar('\n');
    text_table_print(&table);
}

void print_answer_text(const json_t *answer) {
    static const struct {
        const char *question;
        void (*print)(const json_t *answer);
    } printers[] = {{"design", print_design},
                    {"best", print_best},
                    {"within", print_within},
                    {"effects", print_effects},
                    {"curve", print_curve}};
    Findings findings = {0};
    remark_on_model(answer, &findings);
    for (size_t i = 0; i < findings.remarks.count; i++)
        printf("%-11s%s\n", findings.remarks.items[i].label, findings.remarks.items[i].text);
    findings_free(&findings);
    if (!json_object_get(answer, "effects"))
        printf("%-11s~ marks a prediction, with its 95%% interval\n", "");
    for (size_t i = 0; i < COUNT_OF(printers); i++)
        if (strcmp(printers[i].question, text_at(answer, "question")) == 0)
            printers[i].print(answer);
}

static void write_name(const char *name, const char *suffix) {
    char *text = format_text("%s%s", name, suffix);
    csv_write_text(stdout, text);
    putchar(',');
    free(text);
}

static void write_cell(const json_t *value) {
    if (json_is_string(value))
        csv_write_text(stdout, json_string_value(value));
    else if (json_is_boolean(value))
        fputs(json_is_true(value) ? "true" : "false", stdout);
    else if (json_is_number(value))
        csv_write_number(stdout, json_number_value(value));
    putchar(',');
}

static void write_heading(const json_t *entry, const json_t *predicted) {
    const char *key;
    json_t *value;
    json_object_foreach(json_object_get(entry, "design"), key, value) {
        write_name(key, "");
    }
    json_object_foreach(json_object_get(entry, "metrics"), key, value) {
        write_name(key, "");
        if (json_object_get(predicted, key)) {
            write_name(key, ".low");
            write_name(key, ".high");
        }
    }
    puts("source");
}

static void write_row(const json_t *entry, const json_t *predicted) {
    const char *key;
    json_t *value;
    json_object_foreach(json_object_get(entry, "design"), key, value) {
        write_cell(value);
    }
    json_object_foreach(json_object_get(entry, "metrics"), key, value) {
        write_cell(json_object_get(value, "value"));
        if (json_object_get(predicted, key)) {
            write_cell(json_object_get(value, "low"));
            write_cell(json_object_get(value, "high"));
        }
    }
    puts(json_string_value(json_object_get(entry, "source")));
}

void print_answer_csv(const json_t *answer) {
    const json_t *designs = json_object_get(answer, "designs");
    const json_t *predicted = json_object_get(json_object_get(answer, "model"), "metrics");
    write_heading(json_array_get(designs, 0), predicted);
    for (size_t i = 0; i < json_array_size(designs); i++)
        write_row(json_array_get(designs, i), predicted);
}
