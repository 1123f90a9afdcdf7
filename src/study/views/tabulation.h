/* Designs as columns, which is how plots want them, and several times smaller than an object for each.
 * docs/reference/server.md describes the JSON. */
#pragma once

#include "study/trials.h"

typedef struct Tabulation Tabulation;

/* The space and the names must outlive it. */
Tabulation *tabulation_new(const Space *space, const Names *metrics);
void tabulation_free(Tabulation *tabulation);

/* The outcome has each of the metrics, in order. Without a failure, the design is judged by the space. */
void tabulation_add(Tabulation *tabulation, const Design *design, const Outcome *outcome);

/* Has the `wanted` metrics, and as many of the others that vary as keep it small. */
json_t *tabulation_to_json(const Tabulation *tabulation, const Names *wanted);
/* The rows of the best design, or with several objectives of the Pareto front. */
json_t *tabulation_best(const Tabulation *tabulation);
