/* What a regressor learns from. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    INPUT_CARDINAL, /* a quantity */
    INPUT_NOMINAL,  /* a choice, numbered from 0; any other number is a choice that was never seen */
    INPUT_BOOLEAN,  /* 0 or 1 */
} InputKind;

typedef struct {
    InputKind kind;
    size_t levels; /* of a choice */
    double low;    /* a quantity's range over the whole space; widened to hold the examples if it does not */
    double high;
} Input;

/* Every number is finite, and no target is zero, since errors are percentages. Targets may be negative. */
typedef struct {
    const Input *inputs;
    size_t input_count;
    size_t target_count;
    size_t rows;
    const double *values;  /* row after row, input_count to a row */
    const double *targets; /* row after row, target_count to a row */
    /* Which rows are a fair sample of what will be predicted, or NULL for all. Every row is learned from, but only
     * these give the error estimate and the intervals' width: actively chosen rows would bias both. */
    const bool *is_fair;
} Examples;
