#include "simulation/sampling/population.h"

#include "base/numbers.h"
#include "base/text/units.h"
#include "ml/ridge.h"

#include <math.h>
#include <string.h>

/* How far, in its farthest dimension, the vector of wholly other code lies beyond those seen. */
static const double OTHER_CODE = 0.5;
static const double BASELINE_PENALTY = 1;

typedef struct {
    uint64_t start;
    uint64_t end;
} PositionSpan;

static double notional_cpi(const Features *features) {
    enum { BEYOND_32_KIB = SIGNAL_REUSE, BEYOND_1_MIB = SIGNAL_REUSE + 5, BEYOND_8_MIB = SIGNAL_REUSE + 8 };
    const float *signals = features->signals;
    return 0.25 + 15 * signals[SIGNAL_SURPRISES] + 5 * signals[BEYOND_32_KIB] + 50 * signals[BEYOND_1_MIB] +
           50 * signals[BEYOND_8_MIB];
}

double trait_price(size_t trait) {
    enum { FIRST_FAR = SIGNAL_REUSE + 3 }; /* beyond 256 KiB, a miss may go to memory */
    static const double SIGNAL_PRICES[SIGNAL_REUSE] = {
        [SIGNAL_LOADS] = 0.25,        [SIGNAL_STORES] = 0.25,   [SIGNAL_BLOCKS] = 0.25,  [SIGNAL_SURPRISES] = 25,
        [SIGNAL_DISTINCT_BLOCKS] = 5, [SIGNAL_NEW_PAGES] = 200, [SIGNAL_SCATTERED] = 150};
    if (trait < CODE_DIMENSIONS)
        return 0.015;
    if (trait >= NOTIONAL_TRAIT)
        return trait == NOTIONAL_TRAIT ? 0.1 : 4;
    size_t signal = trait - CODE_DIMENSIONS;
    return signal < SIGNAL_REUSE ? SIGNAL_PRICES[signal] : signal < FIRST_FAR ? 4 : 35;
}

static double square_scale(const Features *features) {
    double sum = LEAST_SCALE * LEAST_SCALE;
#pragma GCC unroll 32
    for (size_t s = 0; s < SIGNAL_COUNT; s++)
        sum += pow(trait_price(CODE_DIMENSIONS + s) * features->signals[s], 2);
    return sum;
}

static void list_traits(const Features *features, double traits[FEATURE_TRAITS]) {
    for (size_t t = 0; t < CODE_DIMENSIONS; t++)
        traits[t] = features->code[t];
    for (size_t s = 0; s < SIGNAL_COUNT; s++)
        traits[CODE_DIMENSIONS + s] = features->signals[s];
    traits[NOTIONAL_TRAIT] = notional_cpi(features);
}

static uint64_t add_saturating(uint64_t a, uint64_t b) {
    return a + min_u64(b, ~a);
}

static double share_of(const Segment *segment, PositionSpan span) {
    uint64_t start = max_u64(segment->position, span.start);
    uint64_t end = min_u64(segment->position + segment->instructions, span.end);
    return end > start ? (double)(end - start) / (double)(span.end - span.start) : 0;
}

/* The deviation takes in the segments too, so that a trait in which the checkpoints agree is never blown up. */
static void standardise(Population *population, const CheckpointList *list, PositionSpan span) {
    double means[FEATURE_TRAITS] = {0};
    double squares[FEATURE_TRAITS] = {0};
    const Segment *end = list->segments + list->segment_count;
    for (const Segment *segment = list->segments; segment < end; segment++) {
        double share = share_of(segment, span);
        double traits[FEATURE_TRAITS];
        list_traits(&segment->features, traits);
        for (size_t t = 0; t < FEATURE_TRAITS; t++) {
            means[t] += share * traits[t];
            squares[t] += share * traits[t] * traits[t];
        }
        population->square_scale += share * square_scale(&segment->features);
    }
    population->notional_mean = means[NOTIONAL_TRAIT];
    double own[FEATURE_TRAITS] = {0};
    for (size_t i = 0; i < population->count; i++) {
        double *traits = population->traits + i * TRAITS;
        list_traits(&population->checkpoints[i].features, traits);
        for (size_t t = 0; t < FEATURE_TRAITS; t++) {
            traits[t] -= means[t];
            own[t] += population->shares[i] * traits[t] * traits[t];
        }
    }
    for (size_t t = 0; t < FEATURE_TRAITS; t++)
        population->deviations[t] = sqrt(fmax(fmax(own[t], squares[t] - means[t] * means[t]), 1e-12));
    for (size_t i = 0; i < population->count; i++)
        for (size_t t = 0; t < FEATURE_TRAITS; t++)
            population->traits[i * TRAITS + t] /= population->deviations[t];
}

/* A segment of many units hides their extremes, and the checkpoints may have missed them, so the larger mean counts. */
static void find_scales(Population *population) {
    double square = 0;
    for (size_t i = 0; i < population->count; i++) {
        population->scales[i] = sqrt(square_scale(&population->checkpoints[i].features));
        double own = population->shares[i] * population->scales[i] * population->scales[i];
        square += own;
        population->drawing_variance += own * population->shares[i] * population->unobserved[i];
    }
    population->square_scale = fmax(population->square_scale, square);
    population->drawing_variance *= population->square_scale / square;
}

/* Where checkpoints vary in a trait, the regression knows its price and carries that some way beyond them. */
static double novelty(double beyond, double range) {
    return beyond > 0 ? beyond * beyond / (beyond + range) : 0;
}

typedef struct {
    float least;
    float most;
} Range;

static void range_add(Range *range, float value, bool is_first) {
    range->least = is_first || value < range->least ? value : range->least;
    range->most = is_first || value > range->most ? value : range->most;
}

/* A phase too short to hold a checkpoint still shows in the segments, as features outside the checkpoints' range. */
static void find_unseen(Population *population, const CheckpointList *list, PositionSpan span) {
    Range code[CODE_DIMENSIONS] = {0};
    static const Signal SLOW_MISSES[] = {SIGNAL_SCATTERED, SIGNAL_NEW_PAGES};
    Range misses[COUNT_OF(SLOW_MISSES)] = {0};
    for (size_t i = 0; i < population->count; i++) {
        const Features *features = &population->checkpoints[i].features;
        for (size_t t = 0; t < CODE_DIMENSIONS; t++)
            range_add(&code[t], features->code[t], i == 0);
        for (size_t m = 0; m < COUNT_OF(misses); m++)
            range_add(&misses[m], features->signals[SLOW_MISSES[m]], i == 0);
    }
    for (const Segment *segment = list->segments; segment < list->segments + list->segment_count; segment++) {
        double share = share_of(segment, span);
        double other = 0;
        for (size_t t = 0; t < CODE_DIMENSIONS; t++) {
            float value = segment->features.code[t];
            if (value < code[t].least || value > code[t].most)
                other = fmax(other,
                             novelty(fmaxf(value - code[t].most, code[t].least - value), code[t].most - code[t].least));
        }
        population->unseen.instructions += share * (other < OTHER_CODE ? other / OTHER_CODE : 1);
        for (size_t m = 0; m < COUNT_OF(misses); m++)
            population->unseen.misses += share * novelty(segment->features.signals[SLOW_MISSES[m]] - misses[m].most,
                                                         misses[m].most - misses[m].least);
    }
}

static void weigh(Population *population) {
    double total = 0;
    for (size_t i = 0; i < population->count; i++)
        total += (double)population->checkpoints[i].weight;
    for (size_t i = 0; i < population->count; i++) {
        const Checkpoint *checkpoint = &population->checkpoints[i];
        population->shares[i] = (double)checkpoint->weight / total;
        population->unobserved[i] = fmax(0, 1 - (double)checkpoint->instructions / (double)checkpoint->weight);
    }
}

bool population_init(Population *population, const CheckpointList *list, Window window, Error *error) {
    PositionSpan span = {add_saturating(window.skip - list->start, window.warmup), list->instructions};
    if (window.instructions)
        span.end = min_u64(span.end, add_saturating(span.start, window.instructions));
    size_t first = 0;
    size_t count = 0;
    for (size_t i = 0; i < list->checkpoint_count; i++) {
        first += list->checkpoints[i].position < span.start;
        count += list->checkpoints[i].position >= span.start && list->checkpoints[i].position < span.end;
    }
    char total[QUANTITY_TEXT];
    if (!count)
        return FAIL(error, "of its %zu checkpoints in %s instructions, none lies in the window", list->checkpoint_count,
                    format_grouped(list->instructions, total));
    *population = (Population){
        .checkpoints = list->checkpoints + first,
        .first = first,
        .count = count,
        .instructions = span.end - span.start,
        .shares = allocate(count, sizeof(double)),
        .traits = allocate(count, TRAITS * sizeof(double)),
        .scales = allocate(count, sizeof(double)),
        .unobserved = allocate(count, sizeof(double)),
    };
    weigh(population);
    standardise(population, list, span);
    find_scales(population);
    find_unseen(population, list, span);
    return true;
}

/* Regresses the baseline on the features, whose means over the window are known and are 0. There is one checkpoint to
 * a stratum of time, so the variance comes from the differences between neighbours. */
static void estimate_baseline(Population *population, double deviation) {
    double penalties[TRAITS];
    double slopes[TRAITS];
    for (size_t t = 0; t < TRAITS; t++)
        penalties[t] = BASELINE_PENALTY;
    Points points = population_points(population);
    double *misses = allocate(population->count, sizeof *misses);
    Ridge *ridge = ridge_new(&points, penalties);
    ridge_fit(ridge, population->baseline, slopes, misses);
    for (size_t i = 0; i < population->count; i++) {
        for (size_t t = 0; t < FEATURE_TRAITS; t++)
            population->baseline_mean -= population->shares[i] * slopes[t] * point_at(&points, i)[t];
        double before = misses[i] - misses[i ? i - 1 : 1];
        double after = misses[i] - misses[i + 1 < population->count ? i + 1 : i - 1];
        double scale = population->shares[i] / deviation;
        variance_add(&population->baseline_variance,
                     scale * scale * population->unobserved[i] * (before * before + after * after) / 4);
    }
    ridge_free(ridge);
    free(misses);
}

void population_calibrate(Population *population, const double *baseline_cpis) {
    population->baseline = allocate(population->count, sizeof(double));
    memcpy(population->baseline, baseline_cpis + population->first, population->count * sizeof(double));
    double variance = 0;
    for (size_t i = 0; i < population->count; i++)
        population->baseline_mean += population->shares[i] * population->baseline[i];
    for (size_t i = 0; i < population->count; i++)
        variance += population->shares[i] * pow(population->baseline[i] - population->baseline_mean, 2);
    double deviation = population->deviations[BASELINE_TRAIT] = sqrt(fmax(variance, 1e-12));
    if (population->count > 1)
        estimate_baseline(population, deviation);
    for (size_t i = 0; i < population->count; i++)
        population->traits[i * TRAITS + BASELINE_TRAIT] =
            (population->baseline[i] - population->baseline_mean) / deviation;
}

double population_level(const Population *population, size_t member) {
    return population->baseline ? population->baseline[member]
                                : notional_cpi(&population->checkpoints[member].features);
}

double population_mean_level(const Population *population) {
    return population->baseline ? population->baseline_mean : population->notional_mean;
}

size_t population_most_typical(const Population *population) {
    static const double MEAN[TRAITS];
    size_t best = 0;
    double least = INFINITY;
    for (size_t i = 0; i < population->count; i++) {
        double distance = squared_distance(population->traits + i * TRAITS, MEAN, TRAITS);
        best = distance < least ? i : best;
        least = fmin(distance, least);
    }
    return best;
}

void population_free(Population *population) {
    free(population->shares);
    free(population->traits);
    free(population->scales);
    free(population->unobserved);
    free(population->baseline);
    *population = (Population){0};
}
