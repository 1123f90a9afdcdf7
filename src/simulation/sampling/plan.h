/* The order in which to simulate checkpoints. It is fixed beforehand, so that an answer depends only on how far down
 * it a run got, never on threads. */
#pragma once

#include "ml/kmeans.h"
#include "simulation/sampling/kriging.h"

typedef enum {
    SCHEME_REGRESSION, /* kriging, from traits that are known for the whole run */
    SCHEME_LIVESIM,    /* LiveSample and LiveCI, as published */
    SCHEME_SIMPOINT,   /* each cluster's most central checkpoint, then random ones for an interval */
    SCHEME_SYSTEMATIC, /* SMARTS: evenly spaced picks and their plain mean */
} Scheme;

typedef struct {
    Scheme scheme;
    const Population *population;
    Kriging *kriging;    /* NULL but for the regression, */
    Clustering clusters; /* which has none of these */
    size_t *sizes;       /* of the clusters */
    size_t *picks;       /* members; those after the leading ones may repeat one of these */
    size_t count;
    size_t leading;      /* picks, one a cluster, that are kept out of the interval */
    size_t least_paired; /* picks before there is an interval for a ratio, or for a plain mean */
    size_t least;        /* picks before there is one for a CPI, which may end the sampling */
} Plan;

/* The population must outlive the plan. */
Plan plan_make(const Population *population, Scheme scheme, uint64_t seed);
void plan_free(Plan *plan);

/* The number of picks, above `picks`, at which the answer is next worked out and may be found good enough. */
size_t plan_next_look(const Plan *plan, size_t picks);
/* How many different members are among the first picks. */
size_t plan_distinct_picks(const Plan *plan, size_t picks);
