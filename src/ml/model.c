#include "ml/model.h"

#include "base/hash.h"
#include "base/math/random.h"
#include "base/memory.h"

#include <math.h>

double *allocate_unknown(size_t count) {
    double *values = allocate(count, sizeof *values);
    for (size_t i = 0; i < count; i++)
        values[i] = NAN;
    return values;
}

size_t fold_of(size_t row, size_t folds, uint64_t seed) {
    return shuffled(row % folds, folds, seed_for(seed, row / folds));
}

uint64_t seed_for(uint64_t seed, size_t index) {
    return hash_mix(hash_mix(seed + 1) + index);
}
