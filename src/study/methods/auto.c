/* The best that there is for the space and the budget. */
#include "study/method.h"
#include "study/surrogate/bayesian.h"

enum { MOST_COUNTED = 1 << 17 };

/* Whether the constraints leave so few designs that all of them will be evaluated anyway. */
static bool allowed_designs_fit(const Exploration *exploration) {
    long double size = space_size(exploration->space);
    if (size > MOST_COUNTED)
        return false;
    Design design = design_create(exploration->space);
    uint64_t allowed = 0;
    for (uint64_t number = 0; number < size && allowed <= exploration->settings.budget; number++) {
        design_take_number(&design, number);
        allowed += design_is_allowed(&design);
    }
    design_free(&design);
    return allowed <= exploration->settings.budget;
}

static void run_method(Exploration *exploration) {
    if (space_size(exploration->space) <= exploration->settings.budget || allowed_designs_fit(exploration)) {
        exploration->settings.method = &grid_method;
        exploration->settings.method->run_method(exploration);
    } else {
        bayesian_search(exploration);
    }
}

const Method auto_method = {
    .name = "auto", .default_budget = USUAL_BUDGET, .uses_seed = true, .reads_trials = true, .run_method = run_method};
