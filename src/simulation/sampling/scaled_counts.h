/* From the counts of samples to estimates for a whole window. */
#pragma once

#include "machine/counts.h"
#include "simulation/answer.h"

/* Estimates a mean per instruction from one value for each sample. */
typedef Estimate (*MeanOfSamples)(const void *context, const double *values);

/* Sets the metrics and margins: the answer's CPI, and every other counter scaled to `instructions`. */
void answer_scale_counts(Answer *answer, const char *workload, const MachineCounts *samples, size_t count,
                         MeanOfSamples mean, const void *context, uint64_t instructions, const Config *resolved);
