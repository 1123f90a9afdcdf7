#include "study/surrogate/coding.h"

#include "base/numbers.h"

#include <math.h>

/* A longer list, such as "auto" and then a range, counts by place: an input for each choice would teach nothing. */
enum { MOST_NOMINAL_LEVELS = 64 };

static bool is_one_quantity(const Axis *axis) {
    for (uint64_t i = 0; axis->listed && i < axis->count; i++)
        if (axis->listed[i].word || axis->listed[i].is_time != axis->listed[0].is_time)
            return false;
    return true;
}

static Input describe_quantity(const Axis *axis) {
    double first = axis_value(axis, 0).number;
    double last = axis_value(axis, axis->count - 1).number;
    Input input = {INPUT_CARDINAL, .low = fmin(first, last), .high = fmax(first, last)};
    for (uint64_t i = 0; axis->listed && i < axis->count; i++) {
        input.low = fmin(input.low, axis->listed[i].number);
        input.high = fmax(input.high, axis->listed[i].number);
    }
    if (axis->count == 2 && input.low == 0 && input.high == 1)
        input.kind = INPUT_BOOLEAN;
    return input;
}

static Input describe_choice(const Axis *axis) {
    InputKind kind = axis->count > MOST_NOMINAL_LEVELS ? INPUT_CARDINAL : INPUT_NOMINAL;
    return (Input){axis->count <= 2 ? INPUT_BOOLEAN : kind, .levels = axis->count, .high = (double)axis->count - 1};
}

Coding coding_new(const Space *space, Baselines *baselines) {
    size_t count = space->axis_count;
    Coding coding = {space, baselines, allocate(count, sizeof(Input)), count, allocate(count, sizeof(bool))};
    for (size_t i = 0; i < space->axis_count; i++) {
        const Axis *axis = &space->columns.items[i].axis;
        coding.is_by_value[i] = is_one_quantity(axis);
        coding.inputs[i] = coding.is_by_value[i] ? describe_quantity(axis) : describe_choice(axis);
    }
    return coding;
}

void coding_free(Coding *coding) {
    free(coding->inputs);
    free(coding->is_by_value);
}

double coding_input(const Coding *coding, size_t axis, uint64_t choice) {
    const Axis *values = &coding->space->columns.items[axis].axis;
    return coding->is_by_value[axis] ? axis_value(values, choice).number : (double)choice;
}

double *coding_rows(const Coding *coding, const Design *const *designs, size_t count) {
    double *rows = allocate(count * coding->count, sizeof *rows);
    for (size_t i = 0; i < count; i++)
        for (size_t axis = 0; axis < coding->count; axis++)
            rows[i * coding->count + axis] = coding_input(coding, axis, designs[i]->choices[axis]);
    return rows;
}

static int by_number(const void *left, const void *right, void *listed) {
    double a = ((const Value *)listed)[*(const uint64_t *)left].number;
    double b = ((const Value *)listed)[*(const uint64_t *)right].number;
    return (a > b) - (a < b);
}

size_t coding_spread(const Coding *coding, size_t axis, size_t most, uint64_t *choices) {
    const Axis *values = &coding->space->columns.items[axis].axis;
    size_t count = min_u64(most, values->count);
    for (size_t i = 0; i < count; i++)
        choices[i] = i ? (uint64_t)roundl((long double)(values->count - 1) * i / (count - 1)) : 0;
    if (!values->listed || !coding->is_by_value[axis])
        return count;
    uint64_t *rising = allocate(values->count, sizeof *rising);
    for (uint64_t i = 0; i < values->count; i++)
        rising[i] = i;
    qsort_r(rising, values->count, sizeof *rising, by_number, values->listed);
    for (size_t i = 0; i < count; i++)
        choices[i] = rising[choices[i]];
    free(rising);
    return count;
}

double coding_distance(const Coding *coding, const Design *from, const Design *to) {
    double sum = 0;
    for (size_t axis = 0; axis < coding->space->axis_count; axis++) {
        if (from->choices[axis] == to->choices[axis])
            continue;
        const Input *input = &coding->inputs[axis];
        double gap = coding_input(coding, axis, from->choices[axis]) - coding_input(coding, axis, to->choices[axis]);
        sum += input->kind == INPUT_CARDINAL ? gap * gap / pow(input->high - input->low, 2) : 1;
    }
    return sum;
}
