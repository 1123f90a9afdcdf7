/* Li et al.: orthogonal arrays to start from, and then the designs on which two AdaBoost.RT committees disagree. */
#include "base/numbers.h"
#include "study/method.h"
#include "study/surrogate/disagreement.h"
#include "study/surrogate/screening.h"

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

const Method actboost_method = {.name = "actboost",
                                .default_budget = USUAL_BUDGET,
                                .uses_seed = true,
                                .reads_trials = true,
                                .run_method = run_method};
