/* What was fitted to CACTI's figures. */
#pragma once

#include "design/circuits/node.h"

/* In the order of a Circuit's members. */
enum { ACCESS_TIME, READ_ENERGY, WRITE_ENERGY, LEAKAGE, AREA, QUANTITIES };
enum { CACHE_TERMS = 12, RAM_TERMS = 8, CACHE_SIZES = 11, RAM_SIZES = 5 };

/* A quantity is the weighted sum of an array's terms, times the correction at its size. */
typedef struct {
    double weights[CACHE_TERMS];     /* never negative, which keeps sizes beyond the table sane */
    double corrections[CACHE_SIZES]; /* at the table's least size, twice that, and so on */
} ArrayFit;

extern const ArrayFit CACHE_FITS[FITTED_NODES][QUANTITIES];
extern const ArrayFit RAM_FITS[FITTED_NODES][QUANTITIES];
