#include "ml/regression/error_bars.h"

#include "base/math/statistics.h"
#include "base/memory.h"
#include "ml/saved.h"
#include "ml/target_scale.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>

static const double CONFIDENCE = 0.95;

static double relative_spread(const ErrorBars *bars, double value, double spread) {
    return bars->is_relative ? spread / fabs(value) : spread;
}

/* The conformal bound on the next score; where the scores are too few for one, Student's if that is wider. */
static double bound_of(double *scores, size_t count) {
    size_t rank = (size_t)ceil(CONFIDENCE * (double)(count + 1));
    if (rank <= count)
        return gsl_stats_select(scores, 1, count, rank - 1);
    double mean_square = gsl_stats_tss_m(scores, 1, count, 0) / (double)count;
    return fmax(student_margin(mean_square, (double)count, CONFIDENCE), gsl_stats_max(scores, 1, count));
}

typedef ARRAY(double) Numbers;

static void find_width(ErrorBars *bars, Numbers misses, Numbers spreads) {
    bars->typical = sqrt(gsl_stats_tss_m(misses.items, 1, misses.count, 0) / (double)misses.count);
    Moments known = {0};
    for (size_t i = 0; i < spreads.count; i++)
        if (spreads.items[i] > 0)
            moments_add(&known, spreads.items[i]);
    /* A model is never as sure as its least spreads say. */
    bars->floor = 0.5 * known.mean;
    size_t count = 0;
    for (size_t i = 0; i < misses.count; i++)
        if (!known.count || spreads.items[i] > 0)
            misses.items[count++] = misses.items[i] / (known.count ? hypot(spreads.items[i], bars->floor) : 1);
    bars->width = bound_of(misses.items, count);
}

static size_t count_fair(const Examples *examples) {
    size_t count = 0;
    for (size_t row = 0; examples->is_fair && row < examples->rows; row++)
        count += examples->is_fair[row];
    return count;
}

ErrorBars error_bars_calibrate(const Examples *examples, size_t target, Outputs held_out) {
    ErrorBars bars = {{NAN, NAN, NAN}, target_scale_standard(examples, target).is_log, NAN, 0, NAN};
    /* A biased estimate is better than none. */
    bool takes_all = count_fair(examples) < 2;
    Moments errors = {0};
    Numbers misses = {0};
    Numbers spreads = {0};
    for (size_t row = 0; row < examples->rows; row++) {
        size_t at = row * examples->target_count + target;
        double value = held_out.values[at];
        double truth = examples->targets[at];
        if (isnan(value) || !(takes_all || examples->is_fair[row]))
            continue;
        moments_add(&errors, fabs(value / truth - 1));
        *ARRAY_ADD(misses) = fabs(bars.is_relative ? log(value / truth) : value - truth);
        *ARRAY_ADD(spreads) = relative_spread(&bars, value, held_out.spreads[at]);
    }
    if (misses.count) {
        double variance = moments_variance(&errors);
        bars.error = (ErrorEstimate){errors.mean, sqrt(variance),
                                     student_margin(variance / errors.count, errors.count - 1, CONFIDENCE)};
        find_width(&bars, misses, spreads);
    }
    free(misses.items);
    free(spreads.items);
    return bars;
}

Prediction error_bars_around(const ErrorBars *bars, double value, double spread) {
    if (isnan(spread))
        spread = bars->typical * (bars->is_relative ? fabs(value) : 1);
    double reach = bars->width;
    if (bars->floor > 0)
        reach *= hypot(relative_spread(bars, value, spread), bars->floor);
    if (!bars->is_relative)
        return (Prediction){value, spread, value - reach, value + reach};
    double factor = exp(copysign(reach > 100 ? 100 : reach, value));
    return (Prediction){value, spread, value / factor, value * factor};
}

json_t *error_bars_save(const ErrorBars *bars) {
    const ErrorEstimate *error = &bars->error;
    return json_pack("{sososo sbsososo}", "error", save_number(error->mean), "deviation", save_number(error->deviation),
                     "margin", save_number(error->margin), "relative", bars->is_relative, "typical",
                     save_number(bars->typical), "floor", save_number(bars->floor), "width", save_number(bars->width));
}

static bool load_size(const json_t *saved, const char *key, double *size) {
    const json_t *member = json_object_get(saved, key);
    *size = json_is_number(member) ? json_number_value(member) : NAN;
    return *size >= 0 || json_is_null(member);
}

bool error_bars_load(ErrorBars *bars, const json_t *saved) {
    const json_t *relative = json_object_get(saved, "relative");
    bars->is_relative = json_is_true(relative);
    return json_is_boolean(relative) && load_size(saved, "error", &bars->error.mean) &&
           load_size(saved, "deviation", &bars->error.deviation) && load_size(saved, "margin", &bars->error.margin) &&
           load_size(saved, "typical", &bars->typical) && load_size(saved, "floor", &bars->floor) &&
           load_size(saved, "width", &bars->width);
}
