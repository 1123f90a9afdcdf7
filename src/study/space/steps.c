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
