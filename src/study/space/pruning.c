#include "study/space/pruning.h"

#include "study/space/steps.h"

bool is_resource_axis(const Space *space, size_t axis) {
    const Parameter *parameter = space->columns.items[axis].parameter;
    return parameter->relieves && parameter->kind == PARAMETER_NUMBER && is_ordered_axis(space, axis);
}

static bool have_same_delays(Config *a, Config *b) {
    const Parameter *parameter;
    for (size_t i = 0; (parameter = parameter_at(i)); i++)
        if (parameter->kind == PARAMETER_DELAY && *config_setting(a, parameter) != *config_setting(b, parameter))
            return false;
    return true;
}

/* `config` is the design's own. */
static bool grow_for_free(Design *design, size_t axis, Config *config) {
    if (!is_resource_axis(design->space, axis) || !design_step(design, axis, STEP_UP))
        return false;
    Config grown;
    if (design_resolve(design, &grown) && have_same_delays(config, &grown) && !design_broken_constraint(design, NULL))
        return true;
    design_step(design, axis, STEP_DOWN);
    return false;
}

bool design_is_dominated(const Design *design) {
    Config config;
    if (!design->space->prunes || !design_resolve(design, &config))
        return false;
    Design grown = design_copy(design);
    bool can_grow = false;
    for (size_t axis = 0; !can_grow && axis < design->space->axis_count; axis++)
        can_grow = grow_for_free(&grown, axis, &config);
    design_free(&grown);
    return can_grow;
}

void design_outgrow(Design *design, size_t first) {
    Config config;
    if (!design->space->prunes || !design_resolve(design, &config))
        return;
    size_t count = design->space->axis_count;
    size_t settled = 0;
    for (size_t axis = first % count; settled < count; axis = (axis + 1) % count) {
        while (grow_for_free(design, axis, &config))
            settled = 0;
        settled++;
    }
}
