/* The best of a study's results, judged by a space's constraints and objectives. */
#pragma once

#include "study/store/store.h"

/* Whether the samples can tell a design from the best one. */
typedef enum { TIE_UNKNOWN, TIE_NONE, TIE_WITH_FIRST } Tie;

typedef struct {
    Design design;
    Metrics metrics;
    double *objectives; /* their values, in the space's order */
    Tie tie;            /* unknown until find_ties has looked */
} Ranked;

typedef struct {
    /* With one objective, the best few. With more, the Pareto front. Best first, by the objectives in their order, and
     * then by which has more samples, and was evaluated first. */
    ARRAY(Ranked) designs;
    uint64_t evaluations; /* results that belong to the space */
    uint64_t failed;
    uint64_t infeasible; /* break a constraint on metrics, or have no value for an objective */
    uint64_t outside;    /* results left by another form of the space */
    char *first_failure;
} Ranking;

/* `most` applies to one objective. Free the ranking even if this fails. */
bool ranking_build(Ranking *ranking, Store *store, const Space *space, size_t most, Error *error);
void ranking_free(Ranking *ranking);
