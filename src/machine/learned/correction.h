/* Predicts a teacher's cycles for a stretch of µops from the analytic engine's. It is linear: each cycle of the
 * critical path is worth more or less by its cause, and each of a few events adds some. */
#pragma once

#include "machine/learned/traced_core.h"

#include <jansson.h>

typedef enum {
    TERM_CYCLES = CAUSE_COUNT, /* before it, the causes */
    TERM_UOPS,
    TERM_MISPREDICTS,
    TERM_TAKEN,
    TERM_STORES,
    TERM_FORWARDS, /* loads of what a recent store wrote */
    TERM_ALIASES,  /* loads that are only near it */
    TERM_MISSES,
    TERM_REPLAYS,
    TERM_SQUASHED,
    TERMS,
} CorrectionTerm;

/* Batches in a stretch. */
enum { STRETCH_BATCHES = 4 };

typedef struct {
    double of[TERMS];
} Terms;

typedef struct {
    Terms slopes; /* cycles that each one adds */
} Correction;

/* Sums the terms as batches run. */
typedef struct {
    TracedCore *core;
    CoreCounts before;
    Terms terms;
} StretchMeter;

void meter_run(StretchMeter *meter, const UopBatch *batch, const BatchHistory *history);
/* Those since the last call. */
Terms meter_take(StretchMeter *meter);

/* The teacher's cycles for each of the analytic engine's. */
double correction_ratio(const Correction *correction, const Terms *terms);

json_t *correction_to_json(const Correction *correction);
bool correction_from_json(Correction *correction, json_t *object, Error *error);
