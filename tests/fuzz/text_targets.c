#include "targets.h"

#include "design/core_file.h"
#include "ml/tabular/table_forecast.h"
#include "study/readers/reading.h"
#include "study/setup.h"
#include "study/slurm/order.h"
#include "study/slurm/result_file.h"
#include "study/store/export.h"

#include <assert.h>
#include <string.h>

void fuzz_table(Sample sample) {
    Table table;
    Error error;
    if (!table_read(&table, sample.path, NULL, &error))
        return;
    assert(table.rows && table.column_count);
    for (size_t i = 0; i < table.column_count; i++)
        table_warn_of_word_among_numbers(&table, &table.columns[i]);
    table_free(&table);
}

void fuzz_core(Sample sample) {
    Config config;
    Error error;
    if (config_load(&config, sample.path, &error))
        config_resolve(&config, &error);
}

void fuzz_delays(Sample sample) {
    Error error;
    const DelayTable *table = delay_table_read(sample.path, &error);
    double nanoseconds;
    for (Part part = 0; table && part < PART_COUNT; part++)
        if (delay_table_lists(table, part) && delay_table_find(table, part, (PartShape){64, 2}, &nanoseconds, &error))
            assert(nanoseconds >= 0);
}

static void try_designs(const Space *space) {
    enum { DESIGNS = 3 };
    Design design = design_create(space);
    Random random = {1};
    for (int i = 0; i < DESIGNS; i++) {
        design_draw(&design, &random);
        json_t *object = design_to_json(&design);
        if (design_is_allowed(&design))
            design_from_json(&design, object);
        json_decref(object);
    }
    design_free(&design);
}

/* Loading a space runs nothing that it names. */
static void try_setup(Setup *setup) {
    Space space;
    Error error;
    if (setup_load_space(setup, &space, &error))
        try_designs(&space);
    space_free(&space);
}

void fuzz_space(Sample sample) {
    Setup setup = setup_create(sample.path);
    try_setup(&setup);
    setup_free(&setup);
}

void fuzz_setup(Sample sample) {
    json_t *object = json_loads(sample.bytes, 0, NULL);
    Setup setup = {0};
    Error error;
    if (setup_from_json(&setup, object, &error))
        try_setup(&setup);
    setup_free(&setup);
    json_decref(object);
}

void fuzz_output(Sample sample) {
    static const Reading READINGS[] = {
        {FORMAT_GEM5, "system.*.ipc", .dump = DUMP_UNSAID},
        {FORMAT_CHAMPSIM, "L1D.misses", .dump = LAST_DUMP},
        {FORMAT_JSON, "0.roi", .dump = DUMP_UNSAID},
    };
    OutputFile output = {0};
    Error error;
    double number;
    for (size_t i = 0; i < COUNT_OF(READINGS); i++)
        read_number(&READINGS[i], sample.path, &output, &number, &error);
    output_free(&output);
    free(json_path_name(sample.bytes));
}

void fuzz_model(Sample sample) {
    TableModel model = {0};
    TableForecast forecast = {0};
    Table table;
    Error error;
    if (table_model_load(&model, sample.path, &error) && table_read(&table, "rows.csv", NULL, &error)) {
        table_forecast(&forecast, &model, &table, NULL, 1, &error);
        table_forecast_free(&forecast);
        table_free(&table);
    }
    table_model_free(&model);
}

void fuzz_study(Sample sample) {
    Error error;
    Store *store = store_open_to_read(sample.path, &error);
    if (!store)
        return;
    FILE *nowhere = fopen("/dev/null", "we");
    export_csv(store, nowhere, &error);
    fclose(nowhere);
    store_close(store);
}

void fuzz_slurm(Sample sample) {
    Result result;
    Order order;
    Error error;
    result_read(&result, sample.path, &error);
    result_free(&result);
    if (order_open(&order, ".", &error))
        for (size_t task = 0; task < order.header.task_count; task++)
            json_decref(order_read_task(&order, task, &error));
    order_close(&order);
}
