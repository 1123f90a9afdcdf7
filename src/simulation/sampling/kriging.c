#include "simulation/sampling/kriging.h"

#include "base/numbers.h"
#include "base/system/host.h"
#include "simulation/sampling/covariance.h"

#include <math.h>
#include <pthread.h>
#include <string.h>

enum {
    CHOSEN_PICKS = 128, /* each in the light of those before it; later ones would gain little for the time */
    CANDIDATES = 8,
};

/* Row i of the inverse of the picks' Cholesky factor turns the first i + 1 values into the part of the last that the
 * others do not predict, with a variance of 1. Later picks leave it as it is, so rows are added only when needed. */
struct Kriging {
    const Population *population;
    const size_t *picks;
    Covariance *covariance;
    pthread_mutex_t lock; /* over adding rows */
    size_t row_count;
    double **rows;
    double *gains; /* the covariance of each such part with the mean */
};

/* What the picks so far leave unknown. */
typedef struct {
    size_t count;
    double *factor;    /* for each pick, its column of the Cholesky factor of all the members */
    double *variances; /* 0 for a member that has been picked */
    double *with_mean;
    double *needs; /* running sums */
} Unknown;

HOT_LOOP static void add_multiple(double *restrict sums, double multiple, const double *restrict values, size_t count) {
    for (size_t i = 0; i < count; i++)
        sums[i] += multiple * values[i];
}

HOT_LOOP static double row_times(const double *row, const double *values, size_t count) {
    return dot_product(row, values, count);
}

/* Neyman's allocation: by share times standard deviation. */
static double need_of(const Kriging *kriging, const Unknown *unknown, size_t member) {
    return kriging->population->shares[member] * sqrt(unknown->variances[member]);
}

static size_t draw_by_need(const Unknown *unknown, Random *random) {
    double drawn = random_unit(random) * unknown->needs[unknown->count - 1];
    size_t low = 0;
    for (size_t high = unknown->count - 1; low < high;) {
        size_t middle = (low + high) / 2;
        if (unknown->needs[middle] > drawn)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

/* Of a few drawn at random, the one that would cut the variance of the mean most. */
static size_t choose(const Kriging *kriging, Unknown *unknown, Random *random) {
    double sum = 0;
    for (size_t i = 0; i < unknown->count; i++)
        unknown->needs[i] = sum += need_of(kriging, unknown, i);
    size_t best = 0;
    double best_cut = -1;
    for (unsigned i = 0; i < CANDIDATES; i++) {
        size_t member = draw_by_need(unknown, random);
        double cut = unknown->with_mean[member] * unknown->with_mean[member] / unknown->variances[member];
        best = cut > best_cut ? member : best;
        best_cut = fmax(cut, best_cut);
    }
    return best;
}

static void condition_on(const Kriging *kriging, Unknown *unknown, size_t pick) {
    size_t count = unknown->count;
    size_t member = kriging->picks[pick];
    double *column = unknown->factor + pick * count;
    covariance_column(kriging->covariance, member, column);
    for (const double *earlier = unknown->factor; earlier < column; earlier += count)
        add_multiple(column, -earlier[member], earlier, count);
    double scale = 1 / sqrt(column[member]);
    double gain = unknown->with_mean[member] * scale;
    for (size_t i = 0; i < count; i++) {
        column[i] *= scale;
        double left = unknown->variances[i] - column[i] * column[i];
        unknown->variances[i] = left > 0 ? left : 0;
        unknown->with_mean[i] -= gain * column[i];
    }
    unknown->variances[member] = 0;
}

typedef struct {
    double time;
    size_t member;
} Arrival;

static int compare_arrivals(const void *first, const void *second) {
    const Arrival *a = first;
    const Arrival *b = second;
    return a->time != b->time ? (a->time < b->time ? -1 : 1) : (a->member < b->member ? -1 : 1);
}

/* A draw without replacement: each member arrives after an exponential time, at the rate of its need. */
static void draw_rest(const Kriging *kriging, const Unknown *unknown, Random *random, size_t *picks, size_t count) {
    Arrival *arrivals = allocate(unknown->count, sizeof *arrivals);
    for (size_t i = 0; i < unknown->count; i++)
        arrivals[i] = (Arrival){-log(random_unit(random)) / need_of(kriging, unknown, i), i};
    qsort(arrivals, unknown->count, sizeof *arrivals, compare_arrivals);
    for (size_t i = 0; i < count; i++)
        picks[i] = arrivals[i].member;
    free(arrivals);
}

Kriging *kriging_new(const Population *population, Random *random, size_t *picks, size_t count) {
    Kriging *kriging = allocate(1, sizeof *kriging);
    *kriging = (Kriging){population,
                         picks,
                         covariance_new(population),
                         PTHREAD_MUTEX_INITIALIZER,
                         .rows = allocate(count, sizeof(double *)),
                         .gains = allocate(count, sizeof(double))};
    size_t members = population->count;
    size_t chosen = min_u64(count, CHOSEN_PICKS);
    Unknown unknown = {members, allocate(chosen * members, sizeof(double)), allocate(members, sizeof(double)),
                       allocate(members, sizeof(double)), allocate(members, sizeof(double))};
    memcpy(unknown.with_mean, covariance_with_mean(kriging->covariance), members * sizeof(double));
    for (size_t i = 0; i < members; i++)
        unknown.variances[i] = covariance_of_member(kriging->covariance, i);
    for (size_t pick = 0; pick < chosen; pick++) {
        picks[pick] = choose(kriging, &unknown, random);
        condition_on(kriging, &unknown, pick);
    }
    draw_rest(kriging, &unknown, random, picks + chosen, count - chosen);
    free(unknown.factor);
    free(unknown.variances);
    free(unknown.with_mean);
    free(unknown.needs);
    return kriging;
}

void kriging_free(Kriging *kriging) {
    if (!kriging)
        return;
    for (size_t i = 0; i < kriging->row_count; i++)
        free(kriging->rows[i]);
    free(kriging->rows);
    free(kriging->gains);
    covariance_free(kriging->covariance);
    free(kriging);
}

static void add_row(Kriging *kriging) {
    size_t last = kriging->row_count;
    double *column = allocate(kriging->population->count, sizeof *column);
    double *picked = allocate(last + 1, sizeof *picked);
    double *row = allocate(last + 1, sizeof *row);
    covariance_column(kriging->covariance, kriging->picks[last], column);
    for (size_t i = 0; i <= last; i++)
        picked[i] = column[kriging->picks[i]];
    double variance = picked[last];
    double gain = covariance_with_mean(kriging->covariance)[kriging->picks[last]];
    for (size_t i = 0; i < last; i++) {
        double shared = row_times(kriging->rows[i], picked, i + 1);
        add_multiple(row, -shared, kriging->rows[i], i + 1);
        variance -= shared * shared;
        gain -= shared * kriging->gains[i];
    }
    row[last] = 1;
    double scale = 1 / sqrt(variance);
    for (size_t i = 0; i <= last; i++)
        row[i] *= scale;
    kriging->gains[last] = gain * scale;
    kriging->rows[kriging->row_count++] = row;
    free(picked);
    free(column);
}

KrigingFit kriging_fit(Kriging *kriging, size_t count) {
    pthread_mutex_lock(&kriging->lock);
    while (kriging->row_count < count)
        add_row(kriging);
    pthread_mutex_unlock(&kriging->lock);
    KrigingFit fit = {kriging, count, allocate(count, sizeof(double)), allocate(count, sizeof(double)),
                      covariance_of_mean(kriging->covariance)};
    double *precisions = fit.held_out_variances;
    for (size_t r = 0; r < count; r++) {
        const double *row = kriging->rows[r];
        add_multiple(fit.weights, kriging->gains[r], row, r + 1);
        for (size_t i = 0; i <= r; i++)
            precisions[i] += row[i] * row[i];
        fit.variance -= kriging->gains[r] * kriging->gains[r];
    }
    double total = 0;
    for (size_t i = 0; i < count; i++)
        total += fit.weights[i];
    for (size_t i = 0; i < count; i++) {
        fit.weights[i] /= total;
        fit.held_out_variances[i] = 1 / precisions[i];
    }
    fit.variance = fmax(fit.variance, 0);
    return fit;
}

void kriging_fit_free(KrigingFit *fit) {
    free(fit->weights);
    free(fit->held_out_variances);
}

void kriging_misses(const KrigingFit *fit, const double *values, double *misses) {
    memset(misses, 0, fit->count * sizeof *misses);
    for (size_t r = 0; r < fit->count; r++) {
        const double *row = fit->kriging->rows[r];
        add_multiple(misses, row_times(row, values, r + 1), row, r + 1);
    }
    for (size_t i = 0; i < fit->count; i++)
        misses[i] *= fit->held_out_variances[i];
}

double kriging_innovation(const KrigingFit *fit, const double *values, size_t pick) {
    return row_times(fit->kriging->rows[pick], values, pick + 1);
}

double kriging_slope(const KrigingFit *fit, const double *misses, size_t trait) {
    const Kriging *kriging = fit->kriging;
    double sum = 0;
    for (size_t i = 0; i < fit->count; i++)
        sum += kriging->population->traits[kriging->picks[i] * TRAITS + trait] * misses[i] / fit->held_out_variances[i];
    return covariance_of_slope(kriging->covariance, trait) * sum;
}
