/* The methods that learn nothing from results. */
#include "study/method.h"
#include "study/space/random_order.h"

/* Moves to the next design that differs in the first `reach` axes. False if there is none. */
static bool advance(Design *design, size_t reach) {
    const Space *space = design->space;
    for (size_t axis = space->axis_count; axis-- > 0;) {
        if (axis < reach && ++design->choices[axis] < space->columns.items[axis].axis.count)
            return true;
        design->choices[axis] = 0;
    }
    return false;
}

/* A broken constraint stays broken until an axis that it reads changes, so all designs up to then are passed over. */
static void offer_product(Exploration *exploration, Design *design) {
    while (exploration_offer(exploration, design) &&
           advance(design, exploration->result.excluding ? exploration->result.excluding->reach
                                                         : exploration->space->axis_count))
        continue;
}

static void offer_rows(Exploration *exploration, Design *design) {
    for (uint64_t number = 0; number < space_size(exploration->space); number++) {
        design_take_number(design, number);
        if (!exploration_offer(exploration, design))
            return;
    }
}

/* Every design in turn, the last axis changing fastest; a table's in the order of its rows. */
static void run_grid(Exploration *exploration) {
    Design design = design_create(exploration->space);
    (exploration->space->rows ? offer_rows : offer_product)(exploration, &design);
    design_free(&design);
}

/* Designs in a seeded random order, none twice. A larger budget carries the same order on. */
static void run_random(Exploration *exploration) {
    RandomOrder order = random_order(exploration->space, exploration->settings.seed);
    Design design = design_create(exploration->space);
    while (random_order_next(&order, &design) && exploration_offer(exploration, &design))
        continue;
    design_free(&design);
}

const Method sweep_methods[] = {
    {"grid", NO_BUDGET, .search = run_grid},
    {"random", USUAL_BUDGET, .uses_seed = true, .search = run_random},
    {0},
};
