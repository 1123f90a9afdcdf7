/* A network's outputs as latencies. Each latency has a head of HEAD_OUTPUTS: a score for each class, and last a
 * regression. Scores are base-2 logarithms of odds, and the regression that of one more than the latency. */
#pragma once

#include "machine/learned/features/context.h"

enum { HEAD_OUTPUTS = 16, REGRESSION = HEAD_OUTPUTS - 1 };

/* No µop is both a load and a store, so AWAITED shares the store's head. */
static inline size_t outputs_for(Counting counting) {
    return (size_t)(LATENCIES + (counting == COUNT_WITH_DISPATCH)) * HEAD_OUTPUTS;
}

/* Class i is a latency of i, but the last is any longer one, for which the regression answers. With one class, there is
 * only regression. */
typedef struct {
    size_t classes;
    bool draws; /* a class by chance, rather than the likeliest */
} Heads;

/* Makes the table of noise that drawing needs. model_new calls it. */
void heads_prepare(void);

/* In integers, so that every host gives the same. See questions_of; `chance` is random bits. */
void read_latencies(Heads heads, const int16_t *outputs, unsigned questions, uint64_t chance, Latencies *latencies);

/* The mean latency that one head predicts. */
double expected_latency(Heads heads, const int16_t *head);

/* Gives the loss of one example, and its derivative by each output that it needs. That is the cross-entropy of the
 * classes, and for the regression the gamma deviance, whose best answer is the mean, and which counts errors in
 * proportion. */
float latency_loss(Heads heads, const float *outputs, Latencies truth, unsigned questions, float *slopes);
