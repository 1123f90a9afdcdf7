#include "app/output/ask_output.h"
#include "base/memory.h"
#include "base/table/csv_writer.h"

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
