/* Sampling has two phases, and each adds variance: checkpoints are drawn from the run, and picks from the checkpoints.
 * The regression's traits have known means over the run, so both phases err only by what the traits leave unexplained,
 * which is judged by how well each pick is predicted from the others. */
#include "simulation/sampling/estimator.h"

#include <float.h>
#include <math.h>

enum { LEAST_FOR_REGRESSION = 6, ENOUGH_PROBES = 10, MOST_OUT_OF_REACH = 256 };
static const double SYNTHETIC_OUTLIER = 10; /* LiveCI's, in means; unseen code is allowed to be as slow */
static const double UNSEEN_MISS = 600;      /* cycles of two trips to memory: for the page's entry, then the line */
/* Warming errs even where probes show nothing: a predictor goes on learning for longer than any warm-up, and lines that
 * only a wrong path fetched are missing. This is the usual size of that error, as a part of the CPI, and the next is
 * the largest change in probes that has been checked against whole runs. Both come from the coverage benchmark. */
static const double UNPROBED_BIAS = 0.0075;
static const double CHECKED_BIAS = 0.02;
/* Sampling ends within this factor of the least error, if the one wanted is not half as far above it. */
static const double NEAR_LEAST = 1.2;
static const double UNLIKE_DESIGNS = 0.25; /* in their cycles; from here on, their errors have nothing in common */

/* Some of the picks, as a stratified sample. */
typedef struct {
    const size_t *members;
    size_t offset; /* of the first among all picks */
    size_t count;
    double *weights; /* summing to 1, over the clusters that have a pick */
    size_t *taken;   /* from each cluster */
} StratifiedSample;

struct Estimator {
    const Plan *plan;
    double confidence;
    bool has_interval;
    size_t count;
    const double *weights; /* of all the picks */
    KrigingFit fit;        /* for the regression; the other schemes have the following */
    StratifiedSample leading;
    StratifiedSample random;
    StratifiedSample all;
};

static StratifiedSample sample_of(const Plan *plan, size_t offset, size_t count) {
    const size_t *labels = plan->clusters.labels;
    const double *shares = plan->population->shares;
    StratifiedSample sample = {plan->picks + offset, offset, count, allocate(count + 1, sizeof(double)),
                               allocate(plan->clusters.count, sizeof(size_t))};
    double *picked = allocate(plan->clusters.count, sizeof *picked);
    double covered = 0;
    for (size_t i = 0; i < count; i++) {
        size_t cluster = labels[sample.members[i]];
        covered += sample.taken[cluster]++ ? 0 : plan->clusters.shares[cluster];
        picked[cluster] += shares[sample.members[i]];
    }
    for (size_t i = 0; i < count; i++) {
        size_t cluster = labels[sample.members[i]];
        sample.weights[i] = plan->clusters.shares[cluster] / covered * shares[sample.members[i]] / picked[cluster];
    }
    free(picked);
    return sample;
}

static void sample_free(StratifiedSample *sample) {
    free(sample->weights);
    free(sample->taken);
}

static double sample_mean(const StratifiedSample *sample, const double *values) {
    double mean = 0;
    for (size_t i = 0; i < sample->count; i++)
        mean += sample->weights[i] * values[sample->offset + i];
    return mean;
}

static double weighted_mean(const Estimator *estimator, const double *values) {
    double mean = 0;
    for (size_t i = 0; i < estimator->count; i++)
        mean += estimator->weights[i] * values[i];
    return mean;
}

Estimator *estimator_new(const Plan *plan, size_t picks, double confidence) {
    size_t leading = picks < plan->leading ? picks : plan->leading;
    Estimator *estimator = allocate(1, sizeof *estimator);
    *estimator = (Estimator){plan, confidence, picks >= plan->least_paired && picks - leading > 1, .count = picks};
    if (plan->kriging) {
        estimator->fit = kriging_fit(plan->kriging, picks);
        estimator->weights = estimator->fit.weights;
    } else {
        estimator->leading = sample_of(plan, 0, leading);
        estimator->random = sample_of(plan, leading, picks - leading);
        estimator->all = sample_of(plan, 0, picks);
        estimator->weights = estimator->all.weights;
    }
    return estimator;
}

void estimator_free(Estimator *estimator) {
    kriging_fit_free(&estimator->fit);
    sample_free(&estimator->leading);
    sample_free(&estimator->random);
    sample_free(&estimator->all);
    free(estimator);
}

/* It takes a value for each of the random picks. */
static double stratified_margin(const Estimator *estimator, const double *misses) {
    VarianceTerms terms = {0};
    const Plan *plan = estimator->plan;
    const StratifiedSample *sample = &estimator->random;
    double *means = allocate(plan->clusters.count, sizeof *means);
    double mean = 0;
    for (size_t i = 0; i < sample->count; i++) {
        size_t cluster = plan->clusters.labels[sample->members[i]];
        means[cluster] += sample->weights[i] * misses[i] / plan->clusters.shares[cluster];
        mean += sample->weights[i] * misses[i];
    }
    for (size_t i = 0; i < sample->count; i++) {
        size_t member = sample->members[i];
        size_t cluster = plan->clusters.labels[member];
        double taken = (double)sample->taken[cluster];
        double left = 1 - taken / (double)plan->sizes[cluster];
        double within = sample->weights[i] * (misses[i] - means[cluster]);
        double of_picks = taken > 1 ? within * within * left * taken / (taken - 1) : 0;
        double of_checkpoints = sample->weights[i] * plan->population->shares[member] *
                                plan->population->unobserved[member] * (misses[i] - mean) * (misses[i] - mean);
        variance_add(&terms, of_picks + of_checkpoints);
    }
    free(means);
    return student_margin(terms.sum, fmin(variance_freedom(&terms), (double)sample->count - 1), estimator->confidence);
}

static Estimate by_strata(const Estimator *estimator, const double *values) {
    const StratifiedSample *sample = &estimator->random;
    double margin = estimator->has_interval ? stratified_margin(estimator, values + sample->offset) : NAN;
    return estimate_within(sample_mean(sample, values), margin);
}

/* The first few picks cannot fit slopes, but can tell how the design stands to the levels that are known. */
static Estimate by_first_picks(const Estimator *estimator, const double *values) {
    const Population *population = estimator->plan->population;
    double sum = 0;
    double level = 0;
    for (size_t i = 0; i < estimator->count; i++) {
        sum += fabs(estimator->weights[i]) * values[i];
        level += fabs(estimator->weights[i]) * population_level(population, estimator->plan->picks[i]);
    }
    return estimate_within(sum * population_mean_level(population) / level, NAN);
}

/* Two unusual picks predict each other when either is held out, which hides that the first was a surprise, and so that
 * more may be left. This is the mean squared miss of the later picks as they came, in expected variances. */
static double recent_surprise(const KrigingFit *fit, const double *centred) {
    Moments squares = {0};
    for (size_t i = fit->count / 2; i < fit->count; i++)
        moments_add(&squares, pow(kriging_innovation(fit, centred, i), 2));
    return squares.mean;
}

/* The covariance gives the variance of the mean only up to a factor, which is how much larger the picks' misses are
 * than it expects. Each counts as much as its pick does in the mean. `of_picks` is the variance that it expects. */
static double kriging_margin(const Estimator *estimator, const double *values, double of_picks) {
    const KrigingFit *fit = &estimator->fit;
    const Population *population = estimator->plan->population;
    double mean = weighted_mean(estimator, values);
    double *centred = allocate(fit->count, 2 * sizeof *centred);
    double *misses = centred + fit->count;
    for (size_t i = 0; i < fit->count; i++)
        centred[i] = values[i] - mean;
    kriging_misses(fit, centred, misses);
    VarianceTerms squares = {0};
    double expected = 0;
    double square_scale = 0;
    double as_independent = 0;
    for (size_t i = 0; i < fit->count; i++) {
        double weight = fabs(fit->weights[i]);
        variance_add(&squares, weight * misses[i] * misses[i]);
        as_independent += weight * weight * misses[i] * misses[i];
        expected += weight * fit->held_out_variances[i];
        square_scale += weight * pow(population->scales[estimator->plan->picks[i]], 2);
    }
    double factor = fmax(squares.sum / expected, recent_surprise(fit, centred));
    double variance = factor * of_picks + population->drawing_variance * squares.sum / square_scale;
    /* So few picks cannot show that the covariance is right about what they tell of each other. */
    if (fit->count < estimator->plan->least)
        variance = fmax(variance, as_independent);
    /* The baseline's mean over the window is itself an estimate. */
    double slope = kriging_slope(fit, misses, BASELINE_TRAIT);
    VarianceTerms terms = {variance + population->baseline_variance.sum * pow(slope, 2),
                           3 * variance * variance / variance_freedom(&squares) +
                               population->baseline_variance.squares * pow(slope, 4)};
    free(centred);
    return student_margin(terms.sum, fmin(variance_freedom(&terms), (double)fit->count - 1), estimator->confidence);
}

static Estimate by_regression(const Estimator *estimator, const double *values) {
    double margin = estimator->has_interval ? kriging_margin(estimator, values, estimator->fit.variance) : NAN;
    return estimate_within(weighted_mean(estimator, values), margin);
}

/* LiveSample's mean of all picks by cluster, until LiveCI has enough random ones. */
static Estimate by_livesim(const Estimator *estimator, const double *values) {
    if (!estimator->has_interval)
        return estimate_within(sample_mean(&estimator->all, values), NAN);
    /* Checkpoints of bursts stand for less of the run than others, so each pick's distance from the mean is weighted.
     */
    const StratifiedSample *random = &estimator->random;
    const double *shares = estimator->plan->population->shares;
    double total = 0;
    double mean = 0;
    for (size_t i = 0; i < random->count; i++) {
        total += shares[random->members[i]];
        mean += shares[random->members[i]] * values[random->offset + i];
    }
    mean /= total;
    Moments moments = {0};
    for (size_t i = 0; i < random->count; i++) {
        double weight = shares[random->members[i]] * (double)random->count / total;
        moments_add(&moments, mean + weight * (values[random->offset + i] - mean));
    }
    moments_add(&moments, SYNTHETIC_OUTLIER * mean);
    double variance = moments_variance(&moments) / moments.count;
    return estimate_within(mean, student_margin(variance, moments.count - 1, estimator->confidence));
}

/* SimPoint's points are not random and so have no interval. It is that of the random picks, widened to hold them. */
static Estimate by_simpoints(const Estimator *estimator, const double *values) {
    double value = sample_mean(&estimator->leading, values);
    if (!estimator->has_interval)
        return estimate_within(value, NAN);
    Estimate check = by_strata(estimator, values);
    return (Estimate){value, fmin(check.low, value), fmax(check.high, value)};
}

Estimate estimator_mean(const Estimator *estimator, const double *values) {
    switch (estimator->plan->scheme) {
    case SCHEME_REGRESSION:
        return by_regression(estimator, values);
    case SCHEME_LIVESIM:
        return by_livesim(estimator, values);
    case SCHEME_SIMPOINT:
        return by_simpoints(estimator, values);
    default:
        return by_strata(estimator, values);
    }
}

/* In cycles per instruction. */
typedef struct {
    double size;
    double certain; /* what more probes would hardly lower */
} WarmingError;

/* A warm-up leaves an error that falls about in inverse proportion to its length, and a guess at what a cache held errs
 * about as much as it differs from another guess. So the mean change in the probes is about the error that is left.
 * Their scatter is left out of it, since the picks' own scatter already counts that. */
static WarmingError warming_error(const Estimator *estimator, SampledCpis cpis, double deviations) {
    double sum = 0;
    double weights = 0;
    double square_weights = 0;
    size_t probes = 0;
    for (size_t i = 0; i < estimator->count; i++) {
        if (isnan(cpis.halved[i]))
            continue;
        sum += fabs(estimator->weights[i]) * (cpis.halved[i] - cpis.cpis[i]);
        weights += fabs(estimator->weights[i]);
        probes++;
        square_weights += estimator->weights[i] * estimator->weights[i];
    }
    if (weights <= 0)
        return (WarmingError){0};
    double mean = sum / weights;
    double squares = 0;
    for (size_t i = 0; i < estimator->count; i++)
        if (!isnan(cpis.halved[i]))
            squares += pow(estimator->weights[i] * (cpis.halved[i] - cpis.cpis[i] - mean), 2);
    double variance = squares > 0 ? squares / fmax(weights * weights - square_weights, DBL_MIN) : 0;
    double size = sqrt(fmax(mean * mean - variance, 0));
    return (WarmingError){size, probes >= ENOUGH_PROBES ? size : fmax(fabs(mean) - deviations * sqrt(variance), 0)};
}

/* What the samples' own spread does not show, in cycles per instruction. */
typedef struct {
    double warming;
    double certain_warming;
    double unseen_code;
    double unseen_misses;
} Allowances;

static Allowances allowances_for(const Estimator *estimator, SampledCpis cpis, double cpi) {
    if (estimator->plan->scheme == SCHEME_LIVESIM)
        return (Allowances){0};
    Unseen unseen = estimator->plan->population->unseen;
    double deviations = student_margin(1, INFINITY, estimator->confidence);
    WarmingError warming = warming_error(estimator, cpis, deviations);
    return (Allowances){warming.size, warming.certain, cpi * unseen.instructions * SYNTHETIC_OUTLIER,
                        unseen.misses * UNSEEN_MISS};
}

/* A margin that allows for two errors from warming. One that the probes do not show is like more luck in the samples.
 * One that they show has a known size, so luck has only one side left on which to do harm. */
static double with_warming(const Estimator *estimator, double margin, double value, double probed, double unprobed) {
    double two_sided = student_margin(1, INFINITY, estimator->confidence);
    double one_sided = student_margin(1, INFINITY, fmax(2 * estimator->confidence - 1, 0));
    double bias = probed + fmax(probed - CHECKED_BIAS * value, 0);
    double luck = hypot(margin, two_sided * unprobed * value);
    return fmax(bias + luck * one_sided / two_sided, luck);
}

static Estimate around(double value, double below, double above) {
    return (Estimate){value, below > value ? 0 : value - below, value + above};
}

static double cpi_of(const Estimator *estimator, const double *cpis) {
    if (!estimator->plan->kriging)
        return estimator_mean(estimator, cpis).value;
    /* A fit to a few picks can run below any CPI that there could be. */
    double cpi = weighted_mean(estimator, cpis);
    bool is_early = estimator->count < LEAST_FOR_REGRESSION && !estimator->has_interval;
    return is_early || cpi <= 0 ? by_first_picks(estimator, cpis).value : cpi;
}

static Estimate with_allowances(const Estimator *estimator, double cpi, Estimate sampled, Allowances allowed) {
    double above = hypot(sampled.high - sampled.value, allowed.unseen_code + allowed.unseen_misses);
    return around(cpi, with_warming(estimator, sampled.value - sampled.low, cpi, allowed.warming, UNPROBED_BIAS),
                  with_warming(estimator, above, cpi, allowed.warming, UNPROBED_BIAS));
}

static bool has_cpi_interval(const Estimator *estimator) {
    return estimator->has_interval && estimator->count >= estimator->plan->least;
}

Estimate estimator_cpi(const Estimator *estimator, SampledCpis cpis) {
    double cpi = cpi_of(estimator, cpis.cpis);
    if (!has_cpi_interval(estimator))
        return estimate_within(cpi, NAN);
    return with_allowances(estimator, cpi, estimator_mean(estimator, cpis.cpis), allowances_for(estimator, cpis, cpi));
}

LeastError estimator_least_error(const Estimator *estimator, SampledCpis cpis) {
    if (!has_cpi_interval(estimator))
        return (LeastError){0};
    double cpi = cpi_of(estimator, cpis.cpis);
    Estimate sampled = estimate_within(cpi, estimator->plan->kriging ? kriging_margin(estimator, cpis.cpis, 0) : 0);
    Allowances allowed = allowances_for(estimator, cpis, cpi);
    double likely = estimate_margin(with_allowances(estimator, cpi, sampled, allowed)) / cpi;
    allowed.warming = allowed.certain_warming;
    return (LeastError){estimate_margin(with_allowances(estimator, cpi, sampled, allowed)) / cpi, likely,
                        hypot(estimate_margin(sampled), allowed.unseen_code + allowed.unseen_misses) / cpi,
                        with_warming(estimator, 0, cpi, allowed.warming, UNPROBED_BIAS) / cpi, estimator->count};
}

bool is_near_least_error(LeastError least, double reached, double wanted) {
    if (least.total > wanted && least.picks >= MOST_OUT_OF_REACH)
        return true;
    return least.total * (1 + NEAR_LEAST) / 2 > wanted && reached < NEAR_LEAST * least.likely;
}

/* Linearised: the ratio errs as the mean of `above` less the ratio times `below` does. Designs that run the samples
 * alike would run unseen code alike, and err alike from warming, so those allowances shrink with the distance between
 * them. */
Estimate estimator_cpi_ratio(const Estimator *estimator, SampledCpis above, SampledCpis below) {
    double dividend = cpi_of(estimator, above.cpis);
    double divisor = cpi_of(estimator, below.cpis);
    double ratio = dividend / divisor;
    double distance = 0;
    double *differences = allocate(estimator->count, sizeof *differences);
    double *halved = allocate(estimator->count, sizeof *halved);
    for (size_t i = 0; i < estimator->count; i++) {
        differences[i] = (above.cpis[i] - ratio * below.cpis[i]) / divisor;
        halved[i] = (above.halved[i] - ratio * below.halved[i]) / divisor;
        distance += fabs(estimator->weights[i]) * fabs(above.cpis[i] - below.cpis[i]) / divisor;
    }
    Estimate sampled = estimator_mean(estimator, differences);
    double warming = allowances_for(estimator, (SampledCpis){differences, halved}, 0).warming;
    free(differences);
    free(halved);
    Allowances allowed = allowances_for(estimator, above, dividend);
    double unlikeness = fmin(distance / UNLIKE_DESIGNS, 1);
    double unseen = hypot(unlikeness * allowed.unseen_code, allowed.unseen_misses) / divisor;
    double margin =
        with_warming(estimator, hypot(estimate_margin(sampled), unseen), ratio, warming, unlikeness * UNPROBED_BIAS);
    return around(ratio, margin, margin);
}
