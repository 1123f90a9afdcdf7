/* Which inputs a model's predictions depend on, and how: a functional analysis of variance.
 *
 * Inputs are drawn independently of each other, each from its values in the `background` rows, which are a sample of
 * the space or the table. */
#pragma once

#include "ml/regression/regressor.h"

typedef struct {
    const Regressor *model;
    size_t target;
    const double *background;
    size_t rows;
    uint64_t seed;
    size_t threads;
} Inquiry;

/* Shares of the predictions' variance (Sobol's indices), estimated from random draws to about 0.02. */
typedef struct {
    double *alone; /* for each input: what it explains by itself */
    double *total; /* for each input: that, and every interaction that it is part of */
    double *pairs; /* [i * inputs + j], symmetric: every interaction that both are part of */
} Effects;

/* A pair whose share cannot exceed `least_pair` is given 0. */
Effects explain_effects(const Inquiry *inquiry, double least_pair);
void effects_free(Effects *effects);

/* The mean prediction over the background rows, with one input set to each of `settings` in turn. */
void explain_curve(const Inquiry *inquiry, size_t input, const double *settings, size_t count, double *means);
