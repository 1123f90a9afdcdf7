/* A run as intervals, each with its basic-block vector projected at random to a few dimensions. */
#pragma once

#include "simulation/whole.h"
#include "workload/recording/features.h"

#include <stdio.h>

typedef struct {
    uint64_t block; /* its number, from 1 */
    double instructions;
} BlockCount;

typedef ARRAY(BlockCount) BlockVector;

/* Starts zeroed but for the seed. */
typedef struct {
    uint64_t seed;
    ARRAY(double) vectors; /* CODE_DIMENSIONS an interval */
    ARRAY(double) lengths;
    bool is_unweighted; /* intervals count alike, whatever their lengths */
} Profile;

/* From a workload, or from SimPoint's frequency vectors, plain or gzipped; the content tells which. An `interval` of 0
 * is chosen by the length. `vectors_path`, unless NULL, gets a workload's vectors. A loaded profile is not empty. */
bool profile_load(Profile *profile, const char *path, uint64_t interval, const char *vectors_path, Progress progress,
                  Error *error);
/* The vector has some instructions. */
void profile_add(Profile *profile, const BlockVector *vector);
void profile_free(Profile *profile);
