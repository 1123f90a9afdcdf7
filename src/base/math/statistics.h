/* Estimates, and the intervals round them. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The bounds are NaN until they are known. */
typedef struct {
    double value;
    double low;
    double high;
} Estimate;

Estimate estimate_within(double value, double margin);
/* The distance to the farther bound. */
double estimate_margin(Estimate estimate);

/* A running mean and variance. Starts zeroed. */
typedef struct {
    double count;
    double mean;
    double squares; /* of the distances from the mean */
} Moments;

void moments_add(Moments *moments, double value);
/* Of one value; NaN with fewer than two. */
double moments_variance(const Moments *moments);

/* A variance that is the sum of one term from each observation. Starts zeroed. */
typedef struct {
    double sum;
    double squares;
} VarianceTerms;

void variance_add(VarianceTerms *terms, double term);
/* Degrees of freedom, after Satterthwaite: as many as the terms for normal data, fewer where some dominate. */
double variance_freedom(const VarianceTerms *terms);

/* Half the width of a two-sided interval by Student's t. NaN with less than one degree of freedom. */
double student_margin(double variance, double freedom, double confidence);

/* Sharing out a whole number. */

/* Scales the values so that they sum to `total` exactly, each within 1 of its due. False if they are all zero. */
bool apportion(uint64_t *values, size_t count, uint64_t total);
