/* How much a point would add to the volume that a set of points dominates, below a reference. Lower is better in every
 * dimension. It is exact in one or two; in more, where exact boxes multiply, it is estimated along fixed random rays.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct Hypervolume Hypervolume;

/* Starts with no points. Rays resolve best where the points span about the same range in each dimension. */
Hypervolume *hypervolume_new(const double *reference, size_t dimensions, uint64_t seed);
void hypervolume_free(Hypervolume *volume);

/* Both take finite points. One that is not below the reference in every dimension adds nothing. */
void hypervolume_add(Hypervolume *volume, const double *point);
double hypervolume_gain(const Hypervolume *volume, const double *point);
