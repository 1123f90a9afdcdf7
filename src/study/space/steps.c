#include "study/space/steps.h"

#include <math.h>
#include <string.h>

enum { STRIDES_ACROSS_AN_AXIS = 16 };

static const Axis *axis_at(const Space *space, size_t axis) {
    return &space->columns.items[axis].axis;
}

bool is_ordered_axis(const Space *space, size_t axis) {
    const Axis *values = axis_at(space, axis);
    for (uint64_t i = 0; values->listed && i < values->count; i++)
        if (isnan(values->listed[i].number))
            return false;
    return true;
}

static bool step_in_list(const Axis *axis, uint64_t *choice, Direction direction) {
    double from = axis->listed[*choice].number;
    double nearest = INFINITY;
    for (uint64_t i = 0; i < axis->count; i++) {
        double distance = (axis->listed[i].number - from) * direction;
        if (distance > 0 && distance < nearest) {
            nearest = distance;
            *choice = i;
        }
    }
    return isfinite(nearest);
}

static bool stride_in_range(const Axis *axis, uint64_t *choice, Direction direction, uint64_t steps) {
    bool goes_forward = (axis->step > 0) == (direction == STEP_UP);
    steps = min_u64(steps, goes_forward ? axis->count - 1 - *choice : *choice);
    *choice = goes_forward ? *choice + steps : *choice - steps;
    return steps;
}

bool design_stride(Design *design, size_t axis, Direction direction, uint64_t steps) {
    const Axis *values = axis_at(design->space, axis);
    uint64_t *choice = &design->choices[axis];
    bool has_moved = !values->listed && stride_in_range(values, choice, direction, steps);
    for (uint64_t i = 0; values->listed && i < steps && step_in_list(values, choice, direction); i++)
        has_moved = true;
    if (has_moved)
        design_update(design);
    return has_moved;
}

bool design_step(Design *design, size_t axis, Direction direction) {
    return design_stride(design, axis, direction, 1);
}

uint64_t longest_stride(const Space *space, size_t axis) {
    return 1 + axis_at(space, axis)->count / STRIDES_ACROSS_AN_AXIS;
}

void design_assign(Design *design, const Design *other) {
    memcpy(design->choices, other->choices, design->space->axis_count * sizeof *design->choices);
    memcpy(design->values, other->values, design->space->columns.count * sizeof *design->values);
}

bool designs_are_equal(const Design *a, const Design *b) {
    return memcmp(a->choices, b->choices, a->space->axis_count * sizeof *a->choices) == 0;
}

bool design_resolve(const Design *design, Config *config) {
    Error ignored;
    return design_configure(design, config, &ignored) && config_resolve(config, &ignored);
}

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
