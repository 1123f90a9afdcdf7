#include "ml/target_scale.h"

#include "base/math/statistics.h"

#include <math.h>

static const double LARGEST_EXPONENT = 600;

static double target_at(const Examples *examples, size_t target, size_t row) {
    return examples->targets[row * examples->target_count + target];
}

static void find_range(TargetScale *scale, const Examples *examples, size_t target) {
    scale->low = INFINITY;
    scale->high = -INFINITY;
    for (size_t row = 0; row < examples->rows; row++) {
        double scaled = target_to_scale(scale, target_at(examples, target, row));
        scale->low = fmin(scale->low, scaled);
        scale->high = fmax(scale->high, scaled);
    }
}

static TargetScale unscaled(const Examples *examples, size_t target) {
    TargetScale scale = {.unit = 1};
    find_range(&scale, examples, target);
    scale.sign = (scale.low > 0) - (scale.high < 0);
    return scale;
}

TargetScale target_scale_standard(const Examples *examples, size_t target) {
    TargetScale scale = unscaled(examples, target);
    scale.is_log = scale.sign != 0;
    Moments moments = {0};
    for (size_t row = 0; row < examples->rows; row++)
        moments_add(&moments, target_to_scale(&scale, target_at(examples, target, row)));
    scale.centre = moments.mean;
    scale.unit = fmax(sqrt(moments_variance(&moments)), scale.is_log ? 1e-12 : 1e-300);
    find_range(&scale, examples, target);
    return scale;
}

TargetScale target_scale_minimax(const Examples *examples, size_t target) {
    TargetScale scale = unscaled(examples, target);
    scale.centre = (scale.low + scale.high) / 2;
    scale.unit = fmax((scale.high - scale.low) / 2, 1e-12 * fabs(scale.centre));
    find_range(&scale, examples, target);
    return scale;
}

double target_to_scale(const TargetScale *scale, double target) {
    if (scale->is_log)
        target = scale->sign * log(fmax(scale->sign * target, 0));
    return (target - scale->centre) / scale->unit;
}

double target_from_scale(const TargetScale *scale, double scaled) {
    double target = scale->centre + scale->unit * scaled;
    if (scale->is_log)
        return scale->sign * exp(fmin(fmax(scale->sign * target, -LARGEST_EXPONENT), LARGEST_EXPONENT));
    double nearest_to_zero = scale->centre + scale->unit * (scale->sign > 0 ? scale->low : scale->high);
    return scale->sign * target < scale->sign * nearest_to_zero / 2 ? nearest_to_zero / 2 : target;
}

double target_slope(const TargetScale *scale, double target) {
    return scale->is_log ? scale->unit * fabs(target) : scale->unit;
}

json_t *target_scale_save(const TargetScale *scale) {
    return json_pack("[fbffff]", scale->sign, scale->is_log, scale->centre, scale->unit, scale->low, scale->high);
}

bool target_scale_load(TargetScale *scale, const json_t *saved) {
    int is_log = 0;
    bool is_read = json_unpack((json_t *)saved, "[FbFFFF!]", &scale->sign, &is_log, &scale->centre, &scale->unit,
                               &scale->low, &scale->high) == 0;
    scale->is_log = is_log;
    return is_read && scale->unit > 0 && (fabs(scale->sign) == 1 || (scale->sign == 0 && !is_log));
}
