#include "study/views/tabulation.h"

#include "base/hash.h"
#include "base/system/folder.h"
#include "base/text/json.h"
#include "base/text/text_file.h"
#include "design/core_file.h"
#include "study/surrogate/coding.h"
#include "study/surrogate/incumbents.h"

#include <string.h>

/* A slider has at most so many stops that no design has taken. Spare cells are those of metrics that nobody named. */
enum { MOST_OFFERED_VALUES = 64, MOST_SPARE_CELLS = 400000 };

/* A design's core is any design's with its own values put in, except that these parameters change others too. */
static const char *const LEADING_KEYS[] = {"core.width", "technology.auto_latencies"};

/* A column with few different values: each once, and a number for each row. */
typedef struct {
    json_t *levels;
    json_t *codes;
    Map places; /* by a hash of the level, from 1 */
} CodedColumn;

struct Tabulation {
    const Space *space;
    const Names *metrics;
    CodedColumn *parameters;
    CodedColumn status;
    CodedColumn cores;
    const Column *leading[COUNT_OF(LEADING_KEYS)]; /* NULL where the space leaves one alone */
    ARRAY(Trial) rows;                             /* with costs, but no metrics and no choices */
    ARRAY(double) values;                          /* each row's metrics in turn */
};

static CodedColumn factor_new(void) {
    return (CodedColumn){json_array(), .codes = json_array()};
}

static void factor_free(CodedColumn *factor) {
    json_decref(factor->levels);
    json_decref(factor->codes);
    map_free(&factor->places);
}

static uint64_t add_level(CodedColumn *factor, uint64_t hash, json_t *level) {
    json_array_append_new(factor->levels, level);
    map_put(&factor->places, hash, json_array_size(factor->levels));
    return json_array_size(factor->levels);
}

static void add_code(CodedColumn *factor, uint64_t place) {
    json_array_append_new(factor->codes, json_integer((json_int_t)place - 1));
}

/* A space names a plugin or a table of delays from its own folder, and a saved core may be used from any. */
static json_t *path_from_root(const Space *space, const char *name) {
    char *path = path_beside(space->path, name);
    char *whole = absolute_path(path);
    json_t *text = json_any_text(whole);
    free(whole);
    free(path);
    return text;
}

static uint64_t place_of_value(Tabulation *tabulation, size_t column, Value value) {
    CodedColumn *factor = &tabulation->parameters[column];
    const Parameter *parameter = tabulation->space->columns.items[column].parameter;
    uint64_t hash = value.word ? hash_bytes(value.word, strlen(value.word), 2)
                               : hash_bytes(&value.number, sizeof value.number, value.is_time);
    uint64_t place = map_get(&factor->places, hash);
    if (place)
        return place;
    char text[SETTING_TEXT];
    json_t *level = json_pack("{so so}", "number", json_quantity(value.number), "text",
                              json_any_text(value_text(parameter, value, text)));
    if (value.word && is_users_file(parameter, value.word))
        json_object_set_new(level, "path", path_from_root(tabulation->space, value.word));
    return add_level(factor, hash, level);
}

static void offer_values(Tabulation *tabulation) {
    const Space *space = tabulation->space;
    Coding coding = coding_new(space, NULL);
    for (size_t axis = 0; axis < space->axis_count; axis++) {
        const Column *column = &space->columns.items[axis];
        uint64_t choices[MOST_OFFERED_VALUES];
        size_t count = coding_spread(&coding, axis, MOST_OFFERED_VALUES, choices);
        for (size_t i = 0; i < count; i++)
            place_of_value(tabulation, axis, axis_value(&column->axis, choices[i]));
    }
    coding_free(&coding);
}

Tabulation *tabulation_new(const Space *space, const Names *metrics) {
    Tabulation *tabulation = allocate(1, sizeof *tabulation);
    *tabulation = (Tabulation){space, metrics, allocate(space->set_count, sizeof(CodedColumn)), .status = factor_new(),
                               .cores = factor_new()};
    for (size_t i = 0; i < COUNT_OF(LEADING_KEYS); i++)
        tabulation->leading[i] = space_find(space, LEADING_KEYS[i]);
    for (size_t i = 0; i < space->set_count; i++)
        tabulation->parameters[i] = factor_new();
    offer_values(tabulation);
    return tabulation;
}

void tabulation_free(Tabulation *tabulation) {
    for (size_t i = 0; i < tabulation->space->set_count; i++)
        factor_free(&tabulation->parameters[i]);
    factor_free(&tabulation->status);
    factor_free(&tabulation->cores);
    for (size_t i = 0; i < tabulation->rows.count; i++)
        free(tabulation->rows.items[i].costs);
    free(tabulation->parameters);
    free(tabulation->rows.items);
    free(tabulation->values.items);
    free(tabulation);
}

static void add_status(CodedColumn *factor, const char *status, const char *reason) {
    uint64_t hash = hash_bytes(reason, strlen(reason), status[0]);
    uint64_t place = map_get(&factor->places, hash);
    if (!place)
        place = add_level(factor, hash, json_pack("{ss so}", "status", status, "reason", json_any_text(reason)));
    add_code(factor, place);
}

static void ranker(Tabulation *tabulation, const Design *design, const Outcome *outcome) {
    const Space *space = tabulation->space;
    Trial *row = ARRAY_ADD(tabulation->rows);
    *row = (Trial){.design.space = space, .costs = allocate(space->goal.objectives.count, sizeof(double))};
    const Constraint *broken = outcome->failure ? NULL : design_broken_constraint(design, &outcome->metrics);
    const char *reason = broken ? broken->expression.text : NULL;
    for (size_t i = 0; i < space->goal.objectives.count; i++) {
        const Objective *objective = &space->goal.objectives.items[i];
        row->costs[i] = outcome->failure ? NAN : objective_cost(objective, design, &outcome->metrics);
        if (!reason && !isfinite(row->costs[i]))
            reason = objective->expression.text;
    }
    row->is_feasible = !reason;
    if (outcome->failure)
        add_status(&tabulation->status, "failed", outcome->failure);
    else
        add_status(&tabulation->status, reason ? "infeasible" : "ok", reason ? reason : "");
}

static void add_core(Tabulation *tabulation, const Design *design) {
    uint64_t places[COUNT_OF(LEADING_KEYS)] = {0};
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        if (!tabulation->leading[i])
            continue;
        size_t column = tabulation->leading[i] - design->space->columns.items;
        places[i] = place_of_value(tabulation, column, design->values[column]);
    }
    uint64_t hash = hash_bytes(places, sizeof places, 0);
    uint64_t place = map_get(&tabulation->cores.places, hash);
    if (!place) {
        Config config;
        Error ignored;
        design_configure(design, &config, &ignored);
        char *yaml = config_to_yaml(&config);
        place = add_level(&tabulation->cores, hash, json_any_text(yaml));
        free(yaml);
    }
    add_code(&tabulation->cores, place);
}

void tabulation_add(Tabulation *tabulation, const Design *design, const Outcome *outcome) {
    const Space *space = tabulation->space;
    for (size_t i = 0; i < space->set_count; i++)
        add_code(&tabulation->parameters[i], place_of_value(tabulation, i, design->values[i]));
    if (space->evaluation.kind == EVALUATOR_BUILT_IN)
        add_core(tabulation, design);
    ARRAY_RESERVE(tabulation->values, tabulation->values.count + outcome->metrics.count);
    for (size_t i = 0; i < outcome->metrics.count; i++)
        tabulation->values.items[tabulation->values.count++] = outcome->metrics.items[i].value;
    ranker(tabulation, design, outcome);
}

static json_t *list_parameters(const Tabulation *tabulation) {
    const Space *space = tabulation->space;
    json_t *list = json_array();
    for (size_t i = 0; i < space->set_count; i++)
        json_array_append_new(list,
                              json_pack("{ss sb sO sO}", "name", space->columns.items[i].parameter->key, "derived",
                                        i >= space->axis_count, "levels", tabulation->parameters[i].levels, "codes",
                                        tabulation->parameters[i].codes));
    return list;
}

static json_t *list_objectives(const Tabulation *tabulation) {
    json_t *list = json_array();
    for (size_t i = 0; i < tabulation->space->goal.objectives.count; i++) {
        const Objective *objective = &tabulation->space->goal.objectives.items[i];
        json_t *values = json_array();
        for (size_t row = 0; row < tabulation->rows.count; row++) {
            double cost = tabulation->rows.items[row].costs[i];
            json_array_append_new(values, json_quantity(objective->is_maximized ? -cost : cost));
        }
        json_array_append_new(list, json_pack("{ss sb sb so}", "name", objective->expression.text, "maximize",
                                              objective->is_maximized, "computed",
                                              !expression_needs_evaluation(&objective->expression), "values", values));
    }
    return list;
}

static double value_at(const Tabulation *tabulation, size_t row, size_t metric) {
    return tabulation->values.items[row * tabulation->metrics->count + metric];
}

/* For each metric, how many different values it has: 0, 1, or 2 for more. */
static unsigned char *count_values(const Tabulation *tabulation) {
    size_t metrics = tabulation->metrics->count;
    unsigned char *counts = allocate(metrics, 1);
    double *firsts = allocate(metrics, sizeof *firsts);
    for (size_t row = 0; row < tabulation->rows.count; row++) {
        for (size_t metric = 0; metric < metrics; metric++) {
            double value = value_at(tabulation, row, metric);
            if (!isfinite(value))
                continue;
            if (!counts[metric]) {
                firsts[metric] = value;
                counts[metric] = 1;
            } else if (value != firsts[metric]) {
                counts[metric] = 2;
            }
        }
    }
    free(firsts);
    return counts;
}

static json_t *list_values(const Tabulation *tabulation, size_t metric) {
    json_t *values = json_array();
    for (size_t row = 0; row < tabulation->rows.count; row++)
        json_array_append_new(values, json_quantity(value_at(tabulation, row, metric)));
    return values;
}

static json_t *list_metrics(const Tabulation *tabulation, const Names *wanted) {
    json_t *list = json_array();
    unsigned char *counts = count_values(tabulation);
    const Names *known = &tabulation->space->known;
    size_t spare_cells = 0;
    for (size_t metric = 0; metric < tabulation->metrics->count; metric++) {
        const char *name = tabulation->metrics->items[metric];
        bool is_wanted = names_find(wanted, name, 0) < wanted->count;
        if (counts[metric] < (is_wanted ? 1 : 2))
            continue;
        spare_cells += is_wanted ? 0 : tabulation->rows.count;
        bool is_listed = is_wanted || spare_cells <= MOST_SPARE_CELLS;
        json_array_append_new(list, json_pack("{so sb so}", "name", json_any_text(name), "computed",
                                              names_find(known, name, 0) < known->count, "values",
                                              is_listed ? list_values(tabulation, metric) : json_null()));
    }
    free(counts);
    return list;
}

json_t *tabulation_to_json(const Tabulation *tabulation, const Names *wanted) {
    return json_pack("{sI so so so s{sO sO} s{sO sO}}", "count", (json_int_t)tabulation->rows.count, "parameters",
                     list_parameters(tabulation), "objectives", list_objectives(tabulation), "metrics",
                     list_metrics(tabulation, wanted), "status", "levels", tabulation->status.levels, "codes",
                     tabulation->status.codes, "cores", "levels", tabulation->cores.levels, "codes",
                     tabulation->cores.codes);
}

json_t *tabulation_best(const Tabulation *tabulation) {
    TrialList all = {0};
    for (size_t row = 0; row < tabulation->rows.count; row++)
        *ARRAY_ADD(all) = &tabulation->rows.items[row];
    TrialList front = front_of(&all);
    json_t *rows = json_array();
    for (size_t i = 0; i < front.count; i++)
        json_array_append_new(rows, json_integer(front.items[i] - tabulation->rows.items));
    free(front.items);
    free(all.items);
    return rows;
}
