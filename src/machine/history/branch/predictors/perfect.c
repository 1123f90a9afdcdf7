/* Never wrong. The branch unit gives it perfect targets too. */
#include "base/memory.h"
#include "machine/history/branch/direction.h"

static void *create(const BranchConfig *config, Error *error) {
    (void)config;
    (void)error;
    return allocate(1, 1);
}

static void run(void *state, Branches *branches) {
    (void)state;
    (void)branches;
}

const DirectionPredictor perfect_predictor = {"perfect", {0}, create, free, run, NULL, {0}};
