/* Sampling has two phases, and each adds variance: checkpoints are drawn from the run, and picks from the checkpoints.
 * The regression's traits have known means over the run, so both phases err only by what the traits leave unexplained,
 * which is judged on picks held out of the fit. */
#include "simulation/sampling/estimator.h"

#include "ml/ridge.h"

#include <math.h>
#include <string.h>

enum { LEAST_FOR_REGRESSION = 24 };
static const double FEATURE_PENALTY = 4;
static const double NOTIONAL_PENALTY = 0.25;
static const double BASELINE_PENALTY = 0.02;
static const double SYNTHETIC_OUTLIER = 10; /* LiveCI's, in means; unseen code is allowed to be as slow */
static const double UNSEEN_MISS = 600;      /* cycles of two trips to memory: for the page's entry, then the line */
/* No interval is narrower than this part of its value. It is about one cache miss in a sample, and a rebuilt cache
 * lacks a few lines, such as those that only a wrong path fetched. */
static const double RESOLUTION = 0.001;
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
    StratifiedSample leading;
    StratifiedSample random;
    StratifiedSample all;
    Ridge *ridge;        /* NULL if there is no regression */
    double gaps[TRAITS]; /* the sample's mean traits, the window's being 0 */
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

static void prepare_regression(Estimator *estimator) {
    const StratifiedSample *sample = &estimator->all;
    double *traits = allocate(sample->count, sizeof(double[TRAITS]));
    for (size_t i = 0; i < sample->count; i++) {
        const double *own = estimator->plan->population->traits + sample->members[i] * TRAITS;
        memcpy(traits + i * TRAITS, own, sizeof(double[TRAITS]));
        for (size_t t = 0; t < TRAITS; t++)
            estimator->gaps[t] += sample->weights[i] * own[t];
    }
    double penalties[TRAITS];
    for (size_t t = 0; t < TRAITS; t++)
        penalties[t] = FEATURE_PENALTY;
    penalties[NOTIONAL_TRAIT] = NOTIONAL_PENALTY;
    penalties[BASELINE_TRAIT] = BASELINE_PENALTY;
    estimator->ridge = ridge_new(&(Points){traits, sample->weights, sample->count, TRAITS}, penalties);
    free(traits);
}

Estimator *estimator_new(const Plan *plan, size_t picks, double confidence) {
    size_t leading = picks < plan->leading ? picks : plan->leading;
    Estimator *estimator = allocate(1, sizeof *estimator);
    *estimator = (Estimator){
        .plan = plan,
        .confidence = confidence,
        .has_interval = picks >= plan->least && picks - leading > 1,
        .leading = sample_of(plan, 0, leading),
        .random = sample_of(plan, leading, picks - leading),
        .all = sample_of(plan, 0, picks),
    };
    if (plan->scheme == SCHEME_REGRESSION && picks >= LEAST_FOR_REGRESSION)
        prepare_regression(estimator);
    return estimator;
}

void estimator_free(Estimator *estimator) {
    sample_free(&estimator->leading);
    sample_free(&estimator->random);
    sample_free(&estimator->all);
    ridge_free(estimator->ridge);
    free(estimator);
}

/* `misses` has one for each of the random picks, and `terms` whatever variance there is besides. */
static double stratified_margin(const Estimator *estimator, const double *misses, VarianceTerms terms) {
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
    double margin =
        estimator->has_interval ? stratified_margin(estimator, values + sample->offset, (VarianceTerms){0}) : NAN;
    return estimate_within(sample_mean(sample, values), margin);
}

/* The first few picks cannot fit slopes, but can tell how the design stands to the levels that are known. */
static Estimate by_first_picks(const Estimator *estimator, const double *values) {
    const Population *population = estimator->plan->population;
    double level = 0;
    for (size_t i = 0; i < estimator->all.count; i++)
        level += estimator->all.weights[i] * population_level(population, estimator->all.members[i]);
    return estimate_within(sample_mean(&estimator->all, values) * population_mean_level(population) / level, NAN);
}

static Estimate by_regression(const Estimator *estimator, const double *values) {
    double slopes[TRAITS];
    double *misses = allocate(estimator->all.count, sizeof *misses);
    ridge_fit(estimator->ridge, values, slopes, misses);
    double mean = sample_mean(&estimator->all, values);
    for (size_t t = 0; t < TRAITS; t++)
        mean -= slopes[t] * estimator->gaps[t];
    /* The baseline's mean over the window is itself an estimate. */
    VarianceTerms terms = estimator->plan->population->baseline_variance;
    terms.sum *= pow(slopes[BASELINE_TRAIT], 2);
    terms.squares *= pow(slopes[BASELINE_TRAIT], 4);
    double margin = estimator->has_interval ? stratified_margin(estimator, misses, terms) : NAN;
    free(misses);
    return estimate_within(mean, margin);
}

/* LiveSample's mean of all picks by cluster, until LiveCI has enough random ones. */
static Estimate by_livesim(const Estimator *estimator, const double *values) {
    if (!estimator->has_interval)
        return estimate_within(sample_mean(&estimator->all, values), NAN);
    Moments moments = {0};
    for (size_t i = 0; i < estimator->random.count; i++)
        moments_add(&moments, values[estimator->random.offset + i]);
    double mean = moments.mean;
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
        return estimator->ridge ? by_regression(estimator, values) : by_strata(estimator, values);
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
    double mean;      /* positive if samples run slow */
    double deviation; /* of that mean, for the probes are few */
} WarmingError;

/* A warm-up leaves an error that falls about in inverse proportion to its length. So what halving it adds is about what
 * is left, and that counts as one standard deviation. */
static WarmingError warming_error(const Estimator *estimator, SampledCpis cpis) {
    const StratifiedSample *all = &estimator->all;
    double sum = 0;
    double weights = 0;
    for (size_t i = 0; i < all->count; i++) {
        if (isnan(cpis.halved[i]))
            continue;
        sum += all->weights[i] * (cpis.halved[i] - cpis.cpis[i]);
        weights += all->weights[i];
    }
    if (weights <= 0)
        return (WarmingError){0};
    double squares = 0;
    for (size_t i = 0; i < all->count; i++)
        if (!isnan(cpis.halved[i]))
            squares += pow(all->weights[i] * (cpis.halved[i] - cpis.cpis[i] - sum / weights), 2);
    return (WarmingError){sum / weights, sqrt(squares) / weights};
}

/* What the samples' own spread does not show, in cycles per instruction. */
typedef struct {
    double warming; /* signed as the error is */
    double probing; /* either way */
    double unseen_code;
    double unseen_misses;
} Allowances;

static Allowances allowances_for(const Estimator *estimator, SampledCpis cpis, double cpi) {
    if (estimator->plan->scheme == SCHEME_LIVESIM)
        return (Allowances){0};
    Unseen unseen = estimator->plan->population->unseen;
    WarmingError warming = warming_error(estimator, cpis);
    double deviations = student_margin(1, INFINITY, estimator->confidence);
    return (Allowances){deviations * warming.mean, deviations * warming.deviation,
                        cpi * unseen.instructions * SYNTHETIC_OUTLIER, unseen.misses * UNSEEN_MISS};
}

static Estimate widen(double value, Estimate sampled, double too_high, double below, double above) {
    below = hypot(hypot(sampled.value - sampled.low, fmax(too_high, 0)), below);
    above = hypot(hypot(sampled.high - sampled.value, fmin(too_high, 0)), above);
    return (Estimate){value, below > value ? 0 : value - below, value + above};
}

Estimate estimator_cpi(const Estimator *estimator, SampledCpis cpis) {
    bool is_early = estimator->plan->scheme == SCHEME_REGRESSION && !estimator->ridge && !estimator->has_interval;
    Estimate sampled = (is_early ? by_first_picks : estimator_mean)(estimator, cpis.cpis);
    /* A line fitted to a few picks can run below any CPI that there could be. */
    double cpi = sampled.value > 0 ? sampled.value : sample_mean(&estimator->all, cpis.cpis);
    Allowances allowed = allowances_for(estimator, cpis, cpi);
    double finest = hypot(RESOLUTION * cpi, allowed.probing);
    return widen(cpi, sampled, allowed.warming, finest, hypot(finest, allowed.unseen_code + allowed.unseen_misses));
}

bool estimator_is_limited_by_warming(const Estimator *estimator, SampledCpis cpis, double error) {
    Estimate sampled = estimator_mean(estimator, cpis.cpis);
    double warming = fabs(allowances_for(estimator, cpis, sampled.value).warming);
    return warming > error * sampled.value && estimate_margin(sampled) < warming / 2;
}

/* Linearised: the ratio errs as the mean of `above` less the ratio times `below` does. Designs that run the samples
 * alike would run unseen code alike, so that allowance shrinks with the distance between them. */
Estimate estimator_cpi_ratio(const Estimator *estimator, SampledCpis above, SampledCpis below) {
    double dividend = estimator_cpi(estimator, above).value;
    double divisor = estimator_cpi(estimator, below).value;
    double ratio = dividend / divisor;
    double distance = 0;
    double *differences = allocate(estimator->all.count, sizeof *differences);
    double *halved = allocate(estimator->all.count, sizeof *halved);
    for (size_t i = 0; i < estimator->all.count; i++) {
        differences[i] = (above.cpis[i] - ratio * below.cpis[i]) / divisor;
        halved[i] = (above.halved[i] - ratio * below.halved[i]) / divisor;
        distance += estimator->all.weights[i] * fabs(above.cpis[i] - below.cpis[i]) / divisor;
    }
    Estimate sampled = estimator_mean(estimator, differences);
    double probing = allowances_for(estimator, (SampledCpis){differences, halved}, 0).probing;
    free(differences);
    free(halved);
    Allowances allowed = allowances_for(estimator, above, dividend);
    double warming = allowed.warming - ratio * allowances_for(estimator, below, divisor).warming;
    double unseen = hypot(fmin(distance / UNLIKE_DESIGNS, 1) * allowed.unseen_code, allowed.unseen_misses) / divisor;
    double either_way = hypot(hypot(unseen, probing), fmin(distance, RESOLUTION) * ratio);
    return widen(ratio, sampled, warming / divisor, either_way, either_way);
}
