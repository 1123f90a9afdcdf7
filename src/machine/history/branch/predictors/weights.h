/* Tables of signed weights that are added up to make a prediction. They learn when the sum is wrong or under a
 * threshold, which moves to keep those two cases about equally common (Seznec, ISCA 2005). */
#pragma once

#include "machine/history/branch/tables.h"

/* Free `values` when done. */
typedef struct {
    int8_t *values;
    unsigned tables;
    unsigned entries;
    int most; /* the least is its complement */
    int threshold;
    int balance;  /* wrong sums less small right ones */
    int patience; /* the balance that moves the threshold */
} Weights;

/* One weight from each table. */
typedef struct {
    uint16_t indices[MAX_PREDICTOR_TABLES];
    int sum;
} Vote;

static inline Weights weights_new(unsigned tables, unsigned entries, unsigned bits, int threshold, int patience) {
    return (Weights){allocate(tables, entries), tables, entries, (int)low_bits(bits - 1), threshold, 0, patience};
}

static inline void weights_list(Weights *weights, LearntTables *tables) {
    learnt_add(tables, weights->values, (size_t)weights->tables * weights->entries);
    learnt_add(tables, &weights->threshold, sizeof weights->threshold);
}

static inline int8_t *weight_of(const Weights *weights, const Vote *vote, unsigned table) {
    return &weights->values[table * weights->entries + vote->indices[table]];
}

static inline int weights_sum(const Weights *weights, const Vote *vote) {
    int sum = 0;
    for (unsigned table = 0; table < weights->tables; table++)
        sum += *weight_of(weights, vote, table);
    return sum;
}

/* Returns whether there was anything to learn. */
static inline bool weights_train(Weights *weights, const Vote *vote, bool guess, bool taken) {
    if (guess == taken && abs(vote->sum) >= weights->threshold)
        return false;
    for (unsigned table = 0; table < weights->tables; table++) {
        int8_t *weight = weight_of(weights, vote, table);
        *weight = count_toward(*weight, taken, ~weights->most, weights->most);
    }
    weights->balance += guess == taken ? -1 : 1;
    if (abs(weights->balance) >= weights->patience) {
        weights->threshold += weights->balance > 0 ? 1 : -1;
        weights->balance = 0;
    }
    return true;
}
