#include "study/views/views.h"

#include "base/text/json.h"
#include "machine/cost/cost.h"

static bool choose_as_in(Design *design, size_t axis, const Config *config) {
    const Column *column = &design->space->columns.items[axis];
    char text[SETTING_TEXT];
    Value value = {0};
    Error ignored;
    bool is_found = value_parse(column->parameter, config_text(config, column->parameter, text), &value, &ignored) &&
                    axis_find(&column->axis, value, &design->choices[axis]);
    value_free(&value);
    return is_found;
}

bool design_take_base(Design *design) {
    const Space *space = design->space;
    Config base = space->base;
    Error ignored;
    if (space->evaluation.kind != EVALUATOR_BUILT_IN || !config_resolve(&base, &ignored))
        return false;
    for (size_t axis = 0; axis < space->axis_count; axis++)
        if (!choose_as_in(design, axis, &space->base) && !choose_as_in(design, axis, &base))
            return false;
    design_update(design);
    Config own;
    return design_configure(design, &own, &ignored) && config_resolve(&own, &ignored) &&
           config_hash(&own, 0) == config_hash(&base, 0);
}

static bool add_change(void *changes, const char *key, const YamlNode *node, Error *error) {
    (void)error;
    if (node->kind == NODE_SCALAR)
        *ARRAY_ADD(*(Names *)changes) = format_text("%s=%s", key, node->text);
    return true;
}

/* Gives the core's name as the user wrote it, and adds what the space and --set change in it. */
static const char *name_base(const Setup *setup, const Space *space, Names *changes) {
    const YamlNode *core = setup->core ? NULL : yaml_tree_find(&space->root, "core");
    const YamlNode *named = core && core->kind == NODE_MAPPING ? yaml_tree_find(core, "base") : core;
    Error ignored;
    for (size_t i = 0; core && i < core->children.count; i++)
        if (&core->children.items[i] != named)
            yaml_tree_flatten(&core->children.items[i], NULL, add_change, changes, &ignored);
    for (size_t i = 0; i < setup->settings.count; i++)
        names_add(changes, setup->settings.items[i]);
    return setup->core ?: named ? named->text : "default";
}

/* Where the base is a point of the space, its values are written as that point's. */
static json_t *describe_baseline(const Setup *setup, const Space *space) {
    Config resolved = space->base;
    Error ignored;
    StaticCost cost = config_resolve(&resolved, &ignored) ? static_cost(&resolved) : (StaticCost){NAN, NAN};
    Design design = design_create(space);
    bool is_in_space = design_take_base(&design);
    json_t *values = json_object();
    for (size_t i = 0; i < space->set_count; i++) {
        const Parameter *parameter = space->columns.items[i].parameter;
        char text[SETTING_TEXT];
        json_object_set_new(values, parameter->key,
                            json_any_text(is_in_space ? value_text(parameter, design.values[i], text)
                                                      : config_text(&resolved, parameter, text)));
    }
    Names changes = {0};
    const char *name = name_base(setup, space, &changes);
    json_t *baseline =
        json_pack("{so so so sb s{so so}}", "core", json_any_text(name), "changes", json_any_texts(&changes), "values",
                  values, "in_space", is_in_space, "metrics", "area_mm2", json_quantity(cost.area_mm2), "peak_power_w",
                  json_quantity(cost.peak_power_w));
    names_free(&changes);
    design_free(&design);
    return baseline;
}

static json_t *describe_base_value(const Space *space, const char *key) {
    char text[SETTING_TEXT];
    Error never;
    return space_find(space, key) ? json_null()
                                  : json_any_text(config_text(&space->base, parameter_find(key, &never), text));
}

json_t *describe_window(Window window) {
    if (!is_part_of_run(window))
        return json_null();
    return json_pack("{so so so so}", "skip", json_quantity((double)window.skip), "warmup",
                     json_quantity((double)window.warmup), "instructions", json_quantity((double)window.instructions),
                     "thread", json_quantity(window.thread));
}

json_t *describe_conditions(const Setup *setup, const Space *space) {
    if (space->evaluation.kind != EVALUATOR_BUILT_IN)
        return json_null();
    json_t *workloads = json_array();
    for (size_t i = 0; i < space->evaluation.workloads.count; i++)
        json_array_append_new(workloads,
                              json_pack("{so so}", "files", json_any_texts(&space->evaluation.workloads.items[i].files),
                                        "weight", json_quantity(space->evaluation.workloads.items[i].weight)));
    return json_pack("{so so so ss so so}", "baseline", describe_baseline(setup, space), "node",
                     describe_base_value(space, "technology.node"), "clock", describe_base_value(space, "clock"),
                     "engine", setup->simulation.engine ? "learned" : "analytic", "workloads", workloads, "window",
                     describe_window(setup->simulation.window));
}
