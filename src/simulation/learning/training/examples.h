/* What a network is trained on: µops with the context that the teacher's own times give them, and its latencies. */
#pragma once

#include "simulation/learning/training/data_split.h"

typedef struct {
    Latencies latencies; /* as the network counts them */
    Latencies whole;     /* as the paper does */
    uint16_t questions;
} Answers;

/* Duplicates are stored once, but stand in `draws` as often as they came, so that the odds stay the teacher's. */
typedef struct {
    size_t inputs;
    ARRAY(uint8_t) rows; /* the inputs, then the Answers */
    size_t distinct;
    ARRAY(uint32_t) draws;
    uint32_t beyond_rob; /* the most µops that were in the processor, less the ROB's size */
    LatencyCaps caps;
} ExampleSet;

static inline size_t example_bytes(const ExampleSet *set) {
    return set->inputs + sizeof(Answers);
}

static inline const uint8_t *example_at(const ExampleSet *set, size_t draw) {
    return set->rows.items + set->draws.items[draw] * example_bytes(set);
}

static inline Answers example_answers(const ExampleSet *set, const uint8_t *example) {
    Answers answers;
    memcpy(&answers, example + set->inputs, sizeof answers);
    return answers;
}

/* The teacher's Sizes.depth. */
bool measure_depth(const LessonPortion *reading, uint32_t *depth, Error *error);

typedef struct {
    size_t most;
    /* Misses are few, but hold most of the cycles. As the network sees which they are, the odds that it learns stay
     * true. */
    bool favours_misses;
    uint64_t seed;
    size_t threads;
} Drawing;

/* Draws µops at random, an equal share from each lesson. Free the set even on failure. */
bool examples_gather(ExampleSet *set, const Model *model, const LessonPortion *reading, Drawing drawing, Error *error);
void examples_free(ExampleSet *set);
