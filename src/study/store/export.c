#include "study/store/export.h"

#include "base/table/csv_writer.h"

typedef struct {
    const Store *store;
    FILE *stream;
} Export;

static void write_value(FILE *stream, const json_t *value) {
    if (json_is_string(value))
        csv_write_text(stream, json_string_value(value));
    else if (json_is_boolean(value))
        fputs(json_is_true(value) ? "true" : "false", stream);
    else if (json_is_number(value))
        csv_write_number(stream, json_number_value(value));
}

static void write_row(void *context, const StoredResult *result) {
    const Export *export = context;
    const Names *parameters = store_parameters(export->store);
    const Outcome *outcome = &result->outcome;
    for (size_t i = 0; i < parameters->count; i++) {
        write_value(export->stream, json_object_get(result->design, parameters->items[i]));
        fputc(',', export->stream);
    }
    fputs(outcome->failure ? "failed," : "ok,", export->stream);
    for (size_t i = 0; i < outcome->metrics.count; i++) {
        csv_write_number(export->stream, outcome->metrics.items[i].value);
        fputc_unlocked(',', export->stream);
    }
    if (outcome->failure)
        csv_write_text(export->stream, outcome->failure);
    fputc('\n', export->stream);
}

static void write_names(FILE *stream, const Names *names) {
    for (size_t i = 0; i < names->count; i++) {
        csv_write_text(stream, names->items[i]);
        fputc(',', stream);
    }
}

bool export_csv(Store *store, FILE *stream, Error *error) {
    write_names(stream, store_parameters(store));
    fputs("status,", stream);
    write_names(stream, store_metrics(store));
    fputs("reason\n", stream);
    return store_each(store, write_row, &(Export){store, stream}, error);
}
