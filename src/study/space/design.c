#include "study/space/design.h"

#include "design/core_file.h"
#include "machine/cost/cost.h"
#include "study/space/free_parameter.h"
#include "study/space/rows.h"
#include "study/space/steps.h"

#include <math.h>
#include <string.h>

typedef struct {
    const Design *design;
    const Metrics *metrics;
    StaticCost *cost; /* worked out when first read; zero until then */
} Scope;

static Design allocate_design(const Space *space) {
    return (Design){space, allocate(space->axis_count, sizeof(uint64_t)),
                    allocate(space->columns.count, sizeof(Value))};
}

Design design_create(const Space *space) {
    Design design = allocate_design(space);
    design_update(&design);
    return design;
}

Design design_copy(const Design *design) {
    Design copy = allocate_design(design->space);
    memcpy(copy.choices, design->choices, design->space->axis_count * sizeof *copy.choices);
    memcpy(copy.values, design->values, design->space->columns.count * sizeof *copy.values);
    return copy;
}

void design_free(Design *design) {
    free(design->choices);
    free(design->values);
    *design = (Design){0};
}

/* Sets every value that can be set; the error is that of the first that cannot. */
bool design_configure(const Design *design, Config *config, Error *error) {
    const Space *space = design->space;
    *config = space->base;
    config_begin_layer(config);
    bool is_legal = true;
    for (size_t i = 0; i < space->configured_count; i++) {
        const Parameter *parameter = space->columns.items[i].parameter;
        if (is_free(parameter))
            continue;
        char text[SETTING_TEXT];
        Error later;
        value_text(parameter, design->values[i], text);
        is_legal &= config_set_from_file(config, parameter, text, space->path, is_legal ? error : &later);
    }
    return is_legal;
}

/* A design that is unfinished or illegal still has its "auto" values filled in. */
static double resolve_auto(const Design *design, const Parameter *parameter) {
    Config config;
    Error ignored;
    design_configure(design, &config, &ignored);
    config_resolve(&config, &ignored);
    return config_number(&config, parameter);
}

static StaticCost cost_of(const Design *design) {
    Config config;
    Error ignored;
    bool is_legal = design_configure(design, &config, &ignored) && config_resolve(&config, &ignored);
    return is_legal ? static_cost(&config) : (StaticCost){NAN, NAN};
}

static double known_metric(const Scope *scope, const char *name) {
    const Rows *rows = scope->design->space->rows;
    if (rows) {
        uint64_t place = map_get(&rows->numbers, design_hash(scope->design));
        return place ? rows_metric(rows, place - 1, names_find(&rows->metrics, name, 0)) : NAN;
    }
    if (scope->cost->area_mm2 == 0)
        *scope->cost = cost_of(scope->design);
    return strcmp(name, "area_mm2") == 0 ? scope->cost->area_mm2 : scope->cost->peak_power_w;
}

void design_known_metrics(const Design *design, Metrics *metrics) {
    Scope scope = {design, NULL, &(StaticCost){0}};
    const Names *known = &design->space->known;
    for (size_t i = 0; i < known->count; i++)
        metrics_set(metrics, known->items[i], known_metric(&scope, known->items[i]));
}

static Value look_up(const void *context, const Reference *reference) {
    const Scope *scope = context;
    if (reference->is_known && !(scope->metrics && isfinite(metrics_get(scope->metrics, reference->metric))))
        return (Value){.number = known_metric(scope, reference->metric)};
    if (reference->metric)
        return (Value){.number = scope->metrics ? metrics_get(scope->metrics, reference->metric) : NAN};
    const Design *design = scope->design;
    Value value = design->values[reference->column];
    if (value.is_time)
        return (Value){.number = value.number * design->values[design->space->clock_column].number / 1e9};
    if (value_is_auto(value) && !takes_words(reference->parameter))
        return (Value){.number = resolve_auto(design, reference->parameter)};
    return value;
}

Value design_evaluate(const Design *design, const Expression *expression, const Metrics *metrics) {
    return expression_evaluate(expression, look_up, &(Scope){design, metrics, &(StaticCost){0}});
}

bool design_is_valid(const Design *design, const Metrics *metrics) {
    return !design->space->evaluation.validity.text ||
           is_true(design_evaluate(design, &design->space->evaluation.validity, metrics));
}

/* A free parameter's value is read as it is written, so that 2.5 may be a clock in GHz and 80ns a latency. */
static Value as_setting(const Parameter *parameter, const Parameter *source, Value value) {
    char text[SETTING_TEXT];
    Value setting;
    Error ignored;
    if (value.word || !value_parse(parameter, value_text(source, value, text), &setting, &ignored))
        return value;
    return setting;
}

static Value derive(const Design *design, const Column *column) {
    Value value = design_evaluate(design, &column->formula, NULL);
    const Parameter *source = expression_result(&column->formula)->reference.parameter;
    if (is_free(column->parameter)) {
        value.number = tidy_number(value.number);
    } else if (source && is_free(source)) {
        value = as_setting(column->parameter, source, value);
    } else {
        /* Down to a whole number, but 0.29 * 100 is 29. */
        value.number = floor(value.number + 1e-14 * fabs(value.number));
    }
    return value;
}

void design_update(Design *design) {
    const Space *space = design->space;
    for (size_t i = 0; i < space->columns.count; i++) {
        const Axis *axis = &space->columns.items[i].axis;
        uint64_t choice = i < space->axis_count ? design->choices[i] : 0;
        design->values[i] = axis->count ? axis_value(axis, choice) : (Value){.number = NAN};
    }
    for (size_t i = 0; i < space->derivations.count; i++) {
        size_t column = space->derivations.items[i];
        design->values[column] = derive(design, &space->columns.items[column]);
    }
}

void design_take_number(Design *design, uint64_t number) {
    const Space *space = design->space;
    if (space->rows)
        memcpy(design->choices, space->rows->choices + number * space->axis_count,
               space->axis_count * sizeof *design->choices);
    for (size_t axis = space->axis_count; !space->rows && axis-- > 0;) {
        uint64_t count = space->columns.items[axis].axis.count;
        design->choices[axis] = number % count;
        number /= count;
    }
    design_update(design);
}

void design_draw(Design *design, Random *random) {
    const Space *space = design->space;
    if (space->rows) {
        design_take_number(design, random_below(random, space->rows->count));
        return;
    }
    for (size_t axis = 0; axis < space->axis_count; axis++)
        design->choices[axis] = random_below(random, space->columns.items[axis].axis.count);
    design_update(design);
}

uint64_t design_hash(const Design *design) {
    return hash_bytes(design->choices, design->space->axis_count * sizeof *design->choices, 0);
}

bool design_is_allowed(const Design *design) {
    return !design_broken_constraint(design, NULL) && !design_is_dominated(design);
}

const Constraint *design_broken_constraint(const Design *design, const Metrics *metrics) {
    const Rows *rows = design->space->rows;
    if (rows && !map_get(&rows->numbers, design_hash(design)))
        return &design->space->in_table;
    Scope scope = {design, metrics, &(StaticCost){0}};
    const Constraint *broken = NULL;
    for (size_t i = 0; i < design->space->goal.constraints.count; i++) {
        const Constraint *constraint = &design->space->goal.constraints.items[i];
        bool matters = (metrics || !constraint->needs_metrics) && (!broken || constraint->reach < broken->reach);
        if (matters && !is_true(expression_evaluate(&constraint->expression, look_up, &scope)))
            broken = constraint;
    }
    return broken;
}

json_t *design_to_json(const Design *design) {
    json_t *object = json_object();
    for (size_t i = 0; i < design->space->set_count; i++) {
        const Parameter *parameter = design->space->columns.items[i].parameter;
        json_object_set_new(object, parameter->key, value_to_json(parameter, design->values[i]));
    }
    return object;
}

static bool find_choice(const Column *column, const json_t *stored, uint64_t *choice) {
    Value value = {.number = json_is_true(stored) ? 1 : json_number_value(stored)};
    Error ignored;
    if (json_is_string(stored) && !value_parse(column->parameter, json_string_value(stored), &value, &ignored))
        return false;
    bool is_found = axis_find(&column->axis, value, choice);
    value_free(&value);
    return is_found;
}

bool design_from_json(Design *design, const json_t *object) {
    for (size_t i = 0; i < design->space->axis_count; i++) {
        const Column *column = &design->space->columns.items[i];
        if (!find_choice(column, json_object_get(object, column->parameter->key), &design->choices[i]))
            return false;
    }
    design_update(design);
    json_t *found = design_to_json(design);
    bool is_same = json_equal(found, object);
    json_decref(found);
    return is_same;
}
