/* A space's designs in a seeded random order, none twice, in constant memory. A copy carries on from the same place. */
#pragma once

#include "study/space/design.h"

typedef struct {
    uint64_t numbers; /* how many the numbered axes have between them */
    size_t numbered;
    uint64_t shuffle_seed;
    uint64_t drawn;
    Random random;
} RandomOrder;

RandomOrder random_order(const Space *space, uint64_t seed);
/* Sets the design's choices, without updating it or checking the constraints. False once none is left. */
bool random_order_next(RandomOrder *order, Design *design);
