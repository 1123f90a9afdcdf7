/* Li et al.: orthogonal arrays to start from, and then the designs on which two AdaBoost.RT committees disagree. */
#include "base/math/random.h"
#include "base/numbers.h"
#include "ml/orthogonal_array.h"
#include "study/method.h"
#include "study/surrogate/acquisition.h"
#include "study/surrogate/candidates.h"
#include "study/surrogate/model_search.h"

#include <math.h>
#include <string.h>

/* The first two phases of Li et al.: a two-level orthogonal array ranks the parameters, and a larger array, with more
 * levels for those that matter more, gives the first designs to learn from. */

/* The values of one axis that an array's levels stand for. */
typedef struct {
    size_t count;
    uint64_t choices[MOST_ARRAY_LEVELS];
} Levels;

typedef struct {
    double *shares;  /* for each axis: its contribution to the variance, the largest over the metrics */
    size_t *ranked;  /* the axes, by the sum of their ranks over the metrics */
    bool *is_pruned; /* down to its lowest and highest value */
    Levels *levels;
} Screening;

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

/* Evaluates at most `most` designs. If that is too few for the array, or they fail, every axis counts the same. */
static Screening screening_run(ModelSearch *search, size_t most) {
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

static void screening_free(Screening *screening) {
    free(screening->shares);
    free(screening->ranked);
    free(screening->is_pruned);
    free(screening->levels);
}

/* Adds the designs of the larger array that have not been tried, up to `most`. */
static void screening_pick_array(const Screening *screening, ModelSearch *search, size_t most, Candidates *picks) {
    OrthogonalArray array = array_for(search, screening->levels, TRAINING_RUNS);
    pick_runs(search, &array, screening->levels, most, picks);
    orthogonal_array_free(&array);
}

/* Moves the design's pruned parameters to one of the values left to them, unless that is not allowed. */
static void screening_prune(const Screening *screening, Design *design, Random *random) {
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

enum {
    /* The paper's N, W over N, and pool. */
    CHOSEN = 4,
    AMBIGUOUS_FOR_A_PICK = 4,
    POOLED_FOR_A_PICK = 25,
    UNLABELLED = 3000,
    FAIR_PART = 5,       /* of each batch is random, for an honest error estimate */
    PAPERS_TRIALS = 320, /* beyond which batches grow, or fitting would take longer than simulating */
    FIRST_TRIALS = 64,   /* a study that has so many needs no array to start from */
};

typedef struct {
    bool has_started;
    Screening screening; /* zeroed where there was none */
    Candidates pool;
    size_t drawn; /* from the unlabelled designs */
} ActBoost;

static void report_screening(const Screening *screening, const Space *space, Findings *findings) {
    if (screening->shares[screening->ranked[0]] <= 0)
        return;
    json_t *list = json_array();
    for (size_t rank = 0; rank < space->axis_count; rank++) {
        size_t axis = screening->ranked[rank];
        const char *key = space->columns.items[axis].parameter->key;
        bool is_pruned = screening->is_pruned[axis];
        json_array_append_new(list, json_pack("{ss sf sb}", "parameter", key, "contribution", screening->shares[axis],
                                              "pruned", is_pruned));
        findings_remark(findings, rank ? "" : "Screening",
                        format_text("%4.1f%% %s%s", 100 * screening->shares[axis], key, is_pruned ? ", pruned" : ""));
    }
    findings_set(findings, "screening", list);
}

/* A start that was cut short is taken up again; results from elsewhere take the place of the arrays. */
static void start(ActBoost *actboost, ModelSearch *search, size_t most) {
    Exploration *exploration = search->exploration;
    actboost->has_started = true;
    if (exploration->trials.all.count >= FIRST_TRIALS)
        return;
    uint64_t room = exploration_room(exploration);
    actboost->screening = screening_run(search, most);
    report_screening(&actboost->screening, exploration->space, &exploration->result.findings);
    Candidates picks = {.trials = &exploration->trials};
    screening_pick_array(&actboost->screening, search, most - (room - exploration_room(exploration)), &picks);
    model_search_offer(search, &picks);
    candidates_free(&picks);
}

/* Designs that were not chosen stay, and new ones take the places of those that were. */
static void replenish(ActBoost *actboost, ModelSearch *search, size_t size) {
    Candidates pool = {.trials = &search->exploration->trials};
    candidates_add_some(&pool, &actboost->pool, size, &search->random);
    const Candidates *unlabelled = model_search_pool(search, max_u64(UNLABELLED, 2 * (actboost->drawn + size)));
    for (size_t i = 0; i < unlabelled->all.count && pool.all.count < size; i++) {
        Design design = design_copy(unlabelled->all.items[actboost->drawn++ % unlabelled->all.count]);
        if (actboost->screening.levels)
            screening_prune(&actboost->screening, &design, &search->random);
        candidates_add_allowed(&pool, &design);
        design_free(&design);
    }
    candidates_free(&actboost->pool);
    actboost->pool = pool;
}

static void pick_ambiguous(ActBoost *actboost, ModelSearch *search, const Surrogate *model, size_t count,
                           Candidates *picks) {
    replenish(actboost, search, POOLED_FOR_A_PICK * count);
    size_t *order = order_by_disagreement(model, &actboost->pool);
    size_t left = min_u64(actboost->pool.all.count, AMBIGUOUS_FOR_A_PICK * count);
    while (left && picks->all.count < count) {
        size_t *chosen = &order[random_below(&search->random, left)];
        candidates_add_allowed(picks, actboost->pool.all.items[*chosen]);
        *chosen = order[--left];
    }
    free(order);
}

static void choose(ModelSearch *search, size_t most, void *context) {
    ActBoost *actboost = context;
    uint64_t room = exploration_room(search->exploration);
    if (!actboost->has_started)
        start(actboost, search, most);
    if (exploration_room(search->exploration) < room)
        return;
    size_t tried = search->exploration->trials.all.count;
    size_t batch = model_search_batch(search, tried < PAPERS_TRIALS ? CHOSEN + 1 : tried / 8, most);
    const Surrogate *model = model_search_quick_model(search);
    Candidates picks = {0};
    if (model)
        pick_ambiguous(actboost, search, model, batch - model_search_part(search, batch, FAIR_PART), &picks);
    model_search_offer(search, &picks);
    model_search_offer_fair(search, batch - picks.all.count);
    candidates_free(&picks);
}

static void run_method(Exploration *exploration) {
    ActBoost actboost = {0};
    Strategy strategy = {REGRESSOR_ACTBOOST, REGRESSOR_ACTBOOST, .choose = choose, .context = &actboost};
    model_search_run(exploration, &strategy);
    screening_free(&actboost.screening);
    candidates_free(&actboost.pool);
}

const Method actboost_methods[] = {
    {"actboost", USUAL_BUDGET, .uses_seed = true, .reads_trials = true, .search = run_method},
    {0},
};
