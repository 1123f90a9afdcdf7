/* The checkpoints that lie in a window of a run, and what is known of them and of the window before any design is
 * simulated. A member is an index into these checkpoints. */
#pragma once

#include "base/math/statistics.h"
#include "ml/points.h"
#include "simulation/whole.h"
#include "workload/checkpoints/checkpoints.h"

/* The code's dimensions, the signals, the notional CPI, and last the CPI on the baseline core. */
enum { NOTIONAL_TRAIT = CODE_DIMENSIONS + SIGNAL_COUNT, FEATURE_TRAITS, BASELINE_TRAIT = FEATURE_TRAITS, TRAITS };

/* About how many cycles a unit of the trait may cost. It says how far a trait can matter, and not what it does cost. */
double trait_price(size_t trait);
/* A stretch's scale is how widely its CPI may differ from what is expected: the root of the sum of the squares of its
 * priced signals, and of this. */
static const double LEAST_SCALE = 0.1;

/* What the window holds beyond the range of every checkpoint, per instruction. */
typedef struct {
    double instructions; /* of other code */
    double misses;       /* that are hard to prefetch, or the first in their page */
} Unseen;

typedef struct {
    const Checkpoint *checkpoints;
    size_t first; /* member 0, in the list of all checkpoints */
    size_t count;
    uint64_t instructions;
    double *shares; /* of the window that each member stands for */
    double *traits; /* TRAITS a member, in deviations from the window's mean; the last is 0 until calibrated */
    double deviations[TRAITS];
    double *scales;
    double square_scale;     /* the mean over the window */
    double drawing_variance; /* of the checkpoints' mean, if each stretch of the window were off by its scale */
    double *unobserved;      /* the part of what a member stands for that lies outside its own unit */
    Unseen unseen;
    double notional_mean;            /* over the window */
    double *baseline;                /* each member's CPI; NULL until calibrated */
    double baseline_mean;            /* over the whole window, as estimated */
    VarianceTerms baseline_variance; /* of that mean, in the trait's units */
} Population;

/* Fails if the window holds no checkpoint. The list must outlive the population. */
bool population_init(Population *population, const CheckpointList *list, Window window, Error *error);
/* Takes the CPI of every checkpoint in the list. */
void population_calibrate(Population *population, const double *baseline_cpis);
void population_free(Population *population);

/* A member's CPI as far as it is known beforehand: on the baseline, or else on a notional core that pays a round price
 * for each signal. It guides the picks and the first few estimates, and no interval rests on it. */
double population_level(const Population *population, size_t member);
double population_mean_level(const Population *population);
/* The member whose traits lie nearest to the window's. */
size_t population_most_typical(const Population *population);

static inline Points population_points(const Population *population) {
    return (Points){population->traits, population->shares, population->count, TRAITS};
}
