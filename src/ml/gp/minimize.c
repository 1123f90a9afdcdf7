#include "ml/gp/minimize.h"

#include "base/memory.h"

#include <math.h>
#include <string.h>

enum { REMEMBERED = 20, IDLE_STEPS = 4 };

static const double LONGEST_MOVE = 1.5; /* of any one coordinate */
static const double SUFFICIENT_GAIN = 1e-4;

/* The latest steps, and how the gradient changed over each. */
typedef struct {
    size_t size;
    size_t count; /* ever taken; the slots are a ring */
    double *steps;
    double *changes;
    double curvatures[REMEMBERED];
} Memory;

static double dot(const double *a, const double *b, size_t size) {
    double sum = 0;
    for (size_t i = 0; i < size; i++)
        sum += a[i] * b[i];
    return sum;
}

static void add_scaled(double *sums, const double *terms, double factor, size_t size) {
    for (size_t i = 0; i < size; i++)
        sums[i] += factor * terms[i];
}

/* Nocedal's two loops. */
static void find_direction(const Memory *memory, const double *gradient, double *direction) {
    size_t size = memory->size;
    size_t oldest = memory->count > REMEMBERED ? memory->count - REMEMBERED : 0;
    double shares[REMEMBERED];
    double scale = 1 / fmax(sqrt(dot(gradient, gradient, size)), 1);
    for (size_t i = 0; i < size; i++)
        direction[i] = -gradient[i];
    for (size_t k = memory->count; k-- > oldest;) {
        size_t slot = k % REMEMBERED;
        const double *change = memory->changes + slot * size;
        shares[slot] = dot(memory->steps + slot * size, direction, size) / memory->curvatures[slot];
        add_scaled(direction, change, -shares[slot], size);
        if (k + 1 == memory->count)
            scale = memory->curvatures[slot] / dot(change, change, size);
    }
    for (size_t i = 0; i < size; i++)
        direction[i] *= scale;
    for (size_t k = oldest; k < memory->count; k++) {
        size_t slot = k % REMEMBERED;
        double share = dot(memory->changes + slot * size, direction, size) / memory->curvatures[slot];
        add_scaled(direction, memory->steps + slot * size, shares[slot] - share, size);
    }
}

static void remember(Memory *memory, const double *direction, double length, const double *before,
                     const double *after) {
    size_t size = memory->size;
    double curvature = length * (dot(direction, after, size) - dot(direction, before, size));
    if (!(curvature > 1e-12))
        return;
    size_t slot = memory->count++ % REMEMBERED;
    memory->curvatures[slot] = curvature;
    for (size_t i = 0; i < size; i++) {
        memory->steps[slot * size + i] = length * direction[i];
        memory->changes[slot * size + i] = after[i] - before[i];
    }
}

static double first_length(const double *direction, size_t size) {
    double longest = LONGEST_MOVE;
    for (size_t i = 0; i < size; i++)
        longest = fmax(longest, fabs(direction[i]));
    return LONGEST_MOVE / longest;
}

void minimize(ObjectiveFunction objective, void *context, double *point, size_t size, size_t evaluations,
              double tolerance) {
    double *room = allocate((4 + 2 * REMEMBERED) * size, sizeof *room);
    double *gradient = room;
    double *direction = room + size;
    double *trial = room + 2 * size;
    double *trial_gradient = room + 3 * size;
    Memory memory = {.size = size, .steps = room + 4 * size, .changes = room + (4 + REMEMBERED) * size};
    double value = objective(context, point, gradient);
    double length = 0; /* 0 asks for a new direction */
    for (size_t used = 1, idle = 0; used < evaluations && idle < IDLE_STEPS && isfinite(value); used++) {
        if (length == 0) {
            find_direction(&memory, gradient, direction);
            length = first_length(direction, size);
        }
        memcpy(trial, point, size * sizeof *trial);
        add_scaled(trial, direction, length, size);
        double reached = objective(context, trial, trial_gradient);
        if (!(reached <= value + SUFFICIENT_GAIN * length * dot(direction, gradient, size))) {
            length *= 0.3;
            continue;
        }
        remember(&memory, direction, length, gradient, trial_gradient);
        idle = value - reached < tolerance ? idle + 1 : 0;
        value = reached;
        length = 0;
        memcpy(point, trial, size * sizeof *point);
        memcpy(gradient, trial_gradient, size * sizeof *gradient);
    }
    free(room);
}
