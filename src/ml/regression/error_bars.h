/* What held-out predictions say about one target: its mean error, and how wide its intervals must be. */
#pragma once

#include "ml/model.h"
#include "ml/regression/regressor.h"

/* A miss is measured in logarithms if `is_relative`, and so are `floor`, `typical` and `width`. An interval reaches
 * `width` either way, times the hypotenuse of the model's spread and `floor` if that is above 0. */
typedef struct {
    ErrorEstimate error;
    bool is_relative;
    double typical; /* the root mean square of the misses */
    double floor;
    double width;
} ErrorBars;

/* Of NaN where nothing was held out. `held_out` is laid out as the examples' targets. */
ErrorBars error_bars_calibrate(const Examples *examples, size_t target, Outputs held_out);
/* The spread may be NaN. */
Prediction error_bars_around(const ErrorBars *bars, double value, double spread);

json_t *error_bars_save(const ErrorBars *bars);
bool error_bars_load(ErrorBars *bars, const json_t *saved);
