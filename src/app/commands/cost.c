#include "machine/cost/cost.h"
#include "app/options/simulation_options.h"
#include "app/output/json_output.h"
#include "app/output/text_table.h"

#include <math.h>
#include <stdio.h>

extern const Command cost_command;

enum { FIGURES = 7 };
static const char *const KEYS[FIGURES] = {"count",      "delay_ns", "read_nj",     "write_nj",
                                          "leakage_mw", "area_mm2", "peak_power_w"};
static const char *const HEADINGS[FIGURES] = {"count",      "delay ns", "read nJ", "write nJ",
                                              "leakage mW", "area mm²", "peak W"};

typedef struct {
    double figures[FIGURES];
} CostRow;

static CostRow row_of(const Inventory *inventory, Structure structure, const Config *config) {
    const Item *item = &inventory->items[structure];
    const Circuit *circuit = &item->circuit;
    StaticCost cost = item_cost(item, config->clock);
    return (CostRow){{item->count, structure_delay_ns(inventory, structure, config), circuit->read_nj,
                      circuit->write_nj, item->count * circuit->leakage_mw, cost.area_mm2, cost.peak_power_w}};
}

static bool is_latency(const Parameter *parameter) {
    return parameter->auto_with || parameter->offset == offsetof(Config, core.forward_latency);
}

static void print_json(const Inventory *inventory, const Config *config) {
    json_t *structures = json_object();
    for (Structure structure = 0; structure < STRUCTURE_COUNT; structure++) {
        if (!inventory->items[structure].count)
            continue;
        CostRow row = row_of(inventory, structure, config);
        json_t *figures = json_object();
        for (size_t i = 0; i < FIGURES; i++)
            json_object_set_new(figures, KEYS[i], json_quantity(row.figures[i]));
        json_object_set_new(structures, STRUCTURE_NAMES[structure], figures);
    }
    json_t *latencies = json_object();
    const Parameter *parameter;
    for (size_t i = 0; (parameter = parameter_at(i)); i++)
        if (is_latency(parameter))
            json_object_set_new(latencies, parameter->key, json_quantity(config_number(config, parameter)));
    StaticCost cost = static_cost(config);
    json_print(json_pack("{si sf sf so so}", "node_nm", NODES[config->technology.node].nanometres, "area_mm2",
                         cost.area_mm2, "peak_power_w", cost.peak_power_w, "structures", structures, "latencies",
                         latencies));
}

/* To three figures, with no exponent. */
static void add_figure(TextTable *table, double figure, bool is_whole) {
    char text[QUANTITY_TEXT] = "-";
    if (figure > 0)
        snprintf(text, sizeof text, "%.*f", is_whole ? 0 : (int)fmax(0, 2 - floor(log10(figure))), figure);
    text_table_add(table, text);
}

static void print_structures(const Inventory *inventory, const Config *config) {
    TextTable table = {.columns = 1 + FIGURES, .aligns_right = true};
    text_table_add(&table, "structure");
    for (size_t i = 0; i < FIGURES; i++)
        text_table_add(&table, HEADINGS[i]);
    for (Structure structure = 0; structure < STRUCTURE_COUNT; structure++) {
        if (!inventory->items[structure].count)
            continue;
        CostRow row = row_of(inventory, structure, config);
        text_table_add(&table, STRUCTURE_NAMES[structure]);
        for (size_t i = 0; i < FIGURES; i++)
            add_figure(&table, row.figures[i], i == 0);
    }
    text_table_print(&table);
}

static void print_latencies(const Config *config) {
    TextTable table = {.columns = 6};
    const Parameter *parameter;
    for (size_t i = 0; (parameter = parameter_at(i)); i++) {
        char text[SETTING_TEXT];
        if (!is_latency(parameter))
            continue;
        text_table_add(&table, parameter->key);
        text_table_add(&table, config_text(config, parameter, text));
    }
    while (table.cells.count % table.columns)
        text_table_add(&table, "");
    text_table_print(&table);
}

static void print_text(const Inventory *inventory, const Config *config, const char *core) {
    StaticCost cost = static_cost(config);
    printf("%s at %d nm and %.3g GHz: %.4g mm², and %.3g W at the peak\n\n", core ? core : "default",
           NODES[config->technology.node].nanometres, (double)config->clock / 1e9, cost.area_mm2, cost.peak_power_w);
    print_structures(inventory, config);
    puts("\nThese are estimates: arrays within about 10% of CACTI on average, and the rest far rougher.\n"
         "\nLatencies in cycles; with --set technology.auto_latencies=all they follow from the delays:\n");
    print_latencies(config);
}

static int show_cost(const SimulationOptions *options, bool json) {
    Config config;
    Error error;
    if (!load_design(options, &config, &error))
        return report_error(&error);
    Inventory inventory;
    inventory_take(&inventory, &config);
    if (json)
        print_json(&inventory, &config);
    else
        print_text(&inventory, &config, options->core);
    return EXIT_DONE;
}

typedef struct {
    SimulationOptions simulation;
    bool json;
} CostOptions;

static const Option OPTIONS[] = {
    {"core", "CORE", "A preset, a YAML file, or a gem5 or ChampSim configuration", INTO(CostOptions, simulation.core)},
    {"set", "KEY=VALUE", "Change a parameter (see 'corecast params'); repeatable",
     INTO(CostOptions, simulation.settings)},
    {"json", NULL, "Print one JSON object", INTO(CostOptions, json)},
    {0},
};

static int run(int argc, char **argv) {
    CostOptions given = {0};
    Arguments arguments = read_arguments(&cost_command, &given, argc, argv);
    bool has_too_many = arguments.operands.count > (given.simulation.core ? 0 : 1) || arguments.program;
    if (arguments.operands.count)
        given.simulation.core = arguments.operands.items[0];
    int status =
        has_too_many ? report_usage(&cost_command, "give at most one core") : show_cost(&given.simulation, given.json);
    arguments_free(&arguments);
    return status;
}

const Command cost_command = {
    .name = "cost",
    .synopsis = "[CORE] [--set KEY=VALUE]... [--json]",
    .summary = "Estimate a design's delays, area and power, with no simulation",
    .example = "corecast cost haswell --set technology.node=22nm",
    .options = OPTIONS,
    .run = run,
};
