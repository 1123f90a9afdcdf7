#include "study/surrogate/screening.h"

#include "base/math/random.h"
#include "base/numbers.h"
#include "ml/anova.h"
#include "study/surrogate/scores.h"

#include <math.h>
#include <string.h>

enum { TRAINING_RUNS = 64, MOST_BALANCED_RUNS = 100, MOST_LEVELS = 8, REPAIR_NEIGHBOURS = 64, REPAIR_POOL = 4096 };

static const double LEAST_SHARE = 0.01;

static void take_if_nearer(const Coding *coding, const Design *wanted, const Candidates *candidates,
                           const Design **nearest) {
    double least = *nearest ? coding_distance(coding, wanted, *nearest) : INFINITY;
    for (size_t i = 0; i < candidates->all.count; i++) {
        double distance = coding_distance(coding, wanted, candidates->all.items[i]);
        if (distance < least) {
            least = distance;
            *nearest = candidates->all.items[i];
        }
    }
}

/* Constraints take designs out of an array; the nearest one that is allowed stands in. */
static void repair(ModelSearch *search, Design *design, Random *random) {
    Candidates neighbours = {0};
    candidates_add_neighbours(&neighbours, design, REPAIR_NEIGHBOURS, random);
    const Design *nearest = NULL;
    take_if_nearer(&search->coding, design, &neighbours, &nearest);
    take_if_nearer(&search->coding, design, model_search_pool(search, REPAIR_POOL), &nearest);
    if (nearest)
        memcpy(design->choices, nearest->choices, design->space->axis_count * sizeof *design->choices);
    design_update(design);
    candidates_free(&neighbours);
}

/* The same for a seed whatever has been tried, so that a resumed study finds its arrays in the trials. */
static Design design_of_run(ModelSearch *search, const OrthogonalArray *array, size_t run, const Levels *levels) {
    Design design = design_create(search->coding.space);
    for (size_t axis = 0; axis < array->factors; axis++)
        design.choices[axis] = levels[axis].choices[array_level(array, run, axis)];
    design_update(&design);
    if (!design_is_allowed(&design))
        repair(search, &design, &(Random){design_hash(&design)});
    return design;
}

static OrthogonalArray array_for(const ModelSearch *search, const Levels *levels, size_t fewest_runs) {
    size_t axes = search->coding.space->axis_count;
    size_t *counts = allocate(axes, sizeof *counts);
    for (size_t i = 0; i < axes; i++)
        counts[i] = levels[i].count;
    OrthogonalArray array =
        orthogonal_array(counts, axes, fewest_runs, MOST_BALANCED_RUNS, search->exploration->settings.seed);
    free(counts);
    return array;
}

/* In a random order, since a small budget may take only some, and the array's first runs are much alike. */
static void pick_runs(ModelSearch *search, const OrthogonalArray *array, const Levels *levels, size_t most,
                      Candidates *picks) {
    for (size_t i = 0; i < array->runs && picks->all.count < most; i++) {
        Design design =
            design_of_run(search, array, shuffled(i, array->runs, search->exploration->settings.seed), levels);
        candidates_add(picks, &design);
        design_free(&design);
    }
}

static void set_levels(Levels *levels, const Coding *coding, size_t axis, size_t most) {
    levels->count = coding_spread(coding, axis, most, levels->choices);
}

/* Adds the metric's ranks to the merits. */
static void analyse(Screening *screening, const OrthogonalArray *array, const Trial *const *trials, const char *metric,
                    double *merits) {
    double *responses = allocate(array->runs, sizeof *responses);
    for (size_t run = 0; run < array->runs; run++)
        responses[run] = trials[run] ? metrics_get(&trials[run]->metrics, metric) : NAN;
    double *shares = allocate(array->factors, sizeof *shares);
    anova_contributions(array, responses, shares);
    size_t *order = order_by_score(shares, array->factors);
    for (size_t rank = 0; rank < array->factors; rank++) {
        merits[order[rank]] -= (double)rank;
        screening->shares[order[rank]] = fmax(screening->shares[order[rank]], shares[order[rank]]);
    }
    free(order);
    free(shares);
    free(responses);
}

static void rank_axes(Screening *screening, ModelSearch *search, const OrthogonalArray *array) {
    const Trials *all = &search->exploration->trials;
    const Trial **trials = allocate(array->runs, sizeof(Trial *));
    size_t sound = 0;
    for (size_t run = 0; run < array->runs; run++) {
        Design design = design_of_run(search, array, run, screening->levels);
        trials[run] = trials_find(all, &design);
        sound += trials[run] && !trials[run]->has_failed;
        design_free(&design);
    }
    double *merits = allocate(array->factors, sizeof *merits);
    Unknowns unknowns = unknowns_find(search->coding.space, all, NULL);
    for (size_t i = 0; 4 * sound >= 3 * array->runs && i < unknowns.metrics.count; i++)
        analyse(screening, array, trials, unknowns.metrics.items[i], merits);
    screening->ranked = order_by_score(merits, array->factors);
    unknowns_free(&unknowns);
    free(merits);
    free(trials);
}

/* As in the paper's table, the first third has eight levels and the rest four. Choices have no ends that could speak
 * for the others, so they keep their levels. */
static void choose_levels(Screening *screening, const Coding *coding) {
    size_t axes = coding->space->axis_count;
    bool is_ranked = screening->shares[highest_score(screening->shares, axes)] > 0;
    for (size_t rank = 0; rank < axes; rank++) {
        size_t axis = screening->ranked[rank];
        bool is_choice = coding->inputs[axis].kind == INPUT_NOMINAL;
        screening->is_pruned[axis] = is_ranked && !is_choice && screening->shares[axis] < LEAST_SHARE;
        size_t most = is_choice || 3 * rank < axes + 1 ? MOST_LEVELS : MOST_LEVELS / 2;
        set_levels(&screening->levels[axis], coding, axis, screening->is_pruned[axis] ? 2 : most);
    }
}

Screening screening_run(ModelSearch *search, size_t most) {
    size_t axes = search->coding.space->axis_count;
    Screening screening = {
        .shares = allocate(axes, sizeof(double)),
        .is_pruned = allocate(axes, sizeof(bool)),
        .levels = allocate(axes, sizeof(Levels)),
    };
    for (size_t axis = 0; axis < axes; axis++)
        set_levels(&screening.levels[axis], &search->coding, axis, 2);
    OrthogonalArray array = array_for(search, screening.levels, 16);
    Candidates picks = {.trials = &search->exploration->trials};
    pick_runs(search, &array, screening.levels, most, &picks);
    model_search_offer(search, &picks);
    exploration_evaluate(search->exploration);
    rank_axes(&screening, search, &array);
    choose_levels(&screening, &search->coding);
    candidates_free(&picks);
    orthogonal_array_free(&array);
    return screening;
}

void screening_free(Screening *screening) {
    free(screening->shares);
    free(screening->ranked);
    free(screening->is_pruned);
    free(screening->levels);
}

void screening_pick_array(const Screening *screening, ModelSearch *search, size_t most, Candidates *picks) {
    OrthogonalArray array = array_for(search, screening->levels, TRAINING_RUNS);
    pick_runs(search, &array, screening->levels, most, picks);
    orthogonal_array_free(&array);
}

void screening_prune(const Screening *screening, Design *design, Random *random) {
    for (size_t axis = 0; axis < design->space->axis_count; axis++) {
        if (!screening->is_pruned[axis])
            continue;
        uint64_t before = design->choices[axis];
        design->choices[axis] = screening->levels[axis].choices[random_below(random, screening->levels[axis].count)];
        design_update(design);
        if (!design_is_allowed(design))
            design->choices[axis] = before;
    }
    design_update(design);
}
