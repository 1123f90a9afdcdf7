/* Designs in a seeded random order, none twice. A larger budget carries the same order on. */
#include "study/method.h"

#include "study/space/random_order.h"

static void run_method(Exploration *exploration) {
    RandomOrder order = random_order(exploration->space, exploration->settings.seed);
    Design design = design_create(exploration->space);
    while (random_order_next(&order, &design) && exploration_offer(exploration, &design))
        continue;
    design_free(&design);
}

const Method random_method = {
    .name = "random", .default_budget = USUAL_BUDGET, .uses_seed = true, .run_method = run_method};
