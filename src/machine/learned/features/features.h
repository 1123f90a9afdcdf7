/* A µop and its context as a network's input, in bytes. */
#pragma once

#include "machine/learned/features/context.h"
#include "ml/deep/runner.h"

#include <string.h>

typedef struct {
    size_t columns;
    Counting counting;
    size_t classes; /* of each latency; the last is for all longer ones */
    /* Writes `slots` rows. The µops that entered the context stand before the step in memory, up to MOST_LOOK_BACK. */
    void (*write)(const Context *context, const Step *step, const Bounds *bounds, size_t slots, uint8_t *features);
    /* Inputs with one name count as one feature. */
    const char *(*name)(size_t input);
} FeatureSet;

/* The paper's has a row for the µop, and then one for each of its context, the latest first. The compact set has one
 * row, with a few of the context picked by their role. */
extern const FeatureSet PAPER_FEATURES, COMPACT_FEATURES;

enum { MOST_LOOK_BACK = 1024 };

ALWAYS_INLINE uint8_t flag_feature(bool is_set) {
    return is_set * INPUT_ONE;
}

ALWAYS_INLINE uint8_t count_feature(Cycle count, Cycle step) {
    return (uint8_t)earlier(later(count * step, 0), UINT8_MAX);
}

ALWAYS_INLINE int32_t held_within(int32_t value, int32_t most) {
    return value < 0 ? 0 : value > most ? most : value;
}

/* Sixteen steps for each doubling of one more than the span, read off the bits of a float; 0 if it is negative. */
ALWAYS_INLINE uint8_t span_feature(int32_t span) {
    enum { FRACTION_BITS = 4, MANTISSA_BITS = 23, EXPONENT_BIAS = 127 };
    float number = (float)(held_within(span, LONGEST_LATENCY - 1) + 1);
    uint32_t bits;
    memcpy(&bits, &number, sizeof bits);
    return (uint8_t)((bits >> (MANTISSA_BITS - FRACTION_BITS)) - (EXPONENT_BIAS << FRACTION_BITS));
}
