/* What a race needs to know of each of the space's results, and the two metrics in which it keeps its verdicts. */
#pragma once

#include "study/store/store.h"
#include "study/trials.h"

/* 1 if the result is from brief samples, and 0 if the race finished it. */
#define STOPPED_EARLY "stopped_early"
/* The next round in which a design takes part; 0 once it is finished or cannot win. */
#define CONTENDING "contending"

typedef struct {
    Trial trial;   /* without its metrics */
    uint64_t name; /* a hash of the design's key, which outlasts changes to the space */
    uint64_t position;
    uint64_t next_round;
    bool is_stopped;
    bool is_raced;
    bool has_path;
    double cpi_error;
    size_t *samples; /* of each workload; 0 for one that was simulated whole */
} Entrant;

/* Starts zeroed. An entrant stays where it is. */
typedef struct {
    ARRAY(Entrant *) all; /* in order of position, after entrants_sort */
    Map by_design;
} Entrants;

/* Adds the design, or replaces its result; `position` counts only when it is added. */
void entrants_put(Entrants *entrants, uint64_t position, const Design *design, const Outcome *outcome);
void entrants_sort(Entrants *entrants);
void entrants_free(Entrants *entrants);

/* The most samples that the result has of any one workload. */
size_t most_samples_in(const Space *space, const Metrics *metrics);
size_t samples_in(const Space *space, const Metrics *metrics, size_t workload);

/* Sets each objective's least cost within the outcome's intervals, and gives whether the design may meet the
 * constraints there. The outcome has extremes. */
bool find_best_case(const Design *design, const Outcome *outcome, double *costs);
