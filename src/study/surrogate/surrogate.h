/* The surrogate model: it predicts the metrics of the designs that a study has not evaluated from those that it has. */
#pragma once

#include "ml/regression/classifier.h"
#include "study/exploration.h"
#include "study/space/random_order.h"
#include "study/surrogate/coding.h"
#include "study/surrogate/predicted_design.h"

/* The designs from which a model's error is estimated: the start of the order that `random` follows with the same seed.
 *
 * Designs that a search chose would bias the estimate. Defined this way, the fair ones need no record, and stay fair
 * whichever runs, methods or imports brought them into the study. */
typedef struct {
    const Space *space;
    RandomOrder order;
    Map members; /* by design_hash */
    bool is_whole_space;
} FairSample;

FairSample fair_sample_new(const Space *space, uint64_t seed);
void fair_sample_free(FairSample *sample);

/* Grows the sample up to the first design that has not been tried. */
void fair_sample_catch_up(FairSample *sample, const Trials *trials);
/* Grows it until `count` more designs are queued, or no more can be. */
void fair_sample_offer(FairSample *sample, Exploration *exploration, size_t count);

static inline bool fair_sample_has(const FairSample *sample, const Design *design) {
    return map_get(&sample->members, design_hash(design));
}

typedef struct {
    const Coding *coding;
    RegressorKind kind;
    size_t threads;
    Unknowns unknowns;
    Regressor *model;
    double *offsets;        /* added to a metric that is sometimes zero, since the model learns percentages */
    double *signs;          /* of each metric: 1 if no result is below zero, or else -1 if none is above, or else 0 */
    Classifier *classifier; /* of sound designs; NULL if all were */
    size_t rows;            /* learned from */
    size_t fair_rows;       /* behind the error estimate; 0 if too few were fair, and all had to serve */
    double sampling_deviation; /* the mean trial_sampling_deviation of those rows */
} Surrogate;

typedef struct {
    RegressorKind kind;
    const Coding *coding; /* outlives the surrogate */
    const Trials *trials;
    const FairSample *fair;
    const Names *wanted; /* more metrics; or NULL */
    uint64_t seed;
    size_t threads;
    /* A quick fit only chooses the next batch: it has no error estimate, and a Gaussian process sees a bounded number
     * of trials. */
    bool is_quick;
    const Surrogate *earlier; /* to start from; or NULL */
} SurrogateData;

/* Fails if there is nothing to predict, or too little to learn from. */
Surrogate *surrogate_fit(const SurrogateData *data, Error *error);
void surrogate_free(Surrogate *surrogate);

static inline size_t surrogate_metric_count(const Surrogate *surrogate) {
    return surrogate->unknowns.metrics.count;
}

/* The metric's value for a result of the regressor's that has been multiplied by its scale. It stays on the side of
 * zero that all the results are on, so that no count is predicted below zero. */
double surrogate_unshift(const Surrogate *surrogate, size_t metric, double shifted);

/* Both give each design's metrics in turn, to be freed. The second is faster. */
Prediction *surrogate_predict(const Surrogate *surrogate, const Design *const *designs, size_t count);
double *surrogate_values(const Surrogate *surrogate, const Design *const *designs, size_t count);
/* Laid out the same: what the regressor's own results are multiplied by, which is 1 where there is no baseline. */
double *surrogate_scales(const Surrogate *surrogate, const Design *const *designs, size_t count);
/* For each design, the chance that it is sound; to be freed. */
double *surrogate_chances(const Surrogate *surrogate, const Design *const *designs, size_t count);

/* The largest of the metrics' estimated errors. */
double surrogate_error(const Surrogate *surrogate);
/* The kind, the rows, and each metric's error. */
json_t *surrogate_to_json(const Surrogate *surrogate);
