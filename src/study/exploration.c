#include "study/exploration.h"

#include "base/hash.h"
#include "study/evaluators/early_stopping.h"
#include "study/method.h"
#include "study/unfinished.h"

#include <math.h>
#include <string.h>

/* Effort is counted rather than timed, so that a study gives up at the same place on any host. Its unit is about one
 * term of an expression: the limit comes to a second or two. */
enum {
    BATCH_DESIGNS = 1024,
    MOST_EFFORT = 200000000,
    BATCH_EFFORT = MOST_EFFORT / 20,
    EFFORT_OF_AUTO = 500,
};

static uint64_t hash_key(const char *key) {
    return hash_bytes(key, strlen(key), 0);
}

static uint64_t designs_taken(const Exploration *exploration) {
    return exploration->resumed + exploration->batch_start + exploration->batch.count;
}

uint64_t exploration_room(const Exploration *exploration) {
    return exploration->budget - min_u64(exploration->budget, designs_taken(exploration));
}

static void commit(Exploration *exploration, bool is_optional) {
    if (!(is_optional ? store_offer_commit : store_commit)(exploration->store, exploration->error))
        exploration->ending = END_FAILED;
}

static bool report(void *context, double designs_done) {
    Exploration *exploration = context;
    commit(exploration, true);
    double expected = (double)fminl(exploration->budget, space_size(exploration->space));
    if (exploration->ending != END_NONE)
        expected = (double)designs_taken(exploration);
    double fraction = ((double)(exploration->resumed + exploration->batch_start) + designs_done) / fmax(expected, 1);
    Progress progress = exploration->progress;
    if (progress.report && !progress.report(progress.context, fraction) && exploration->ending != END_FAILED)
        exploration->ending = END_INTERRUPTED;
    return exploration->ending < END_INTERRUPTED;
}

static bool receive(void *context, size_t index, const Outcome *outcome) {
    Exploration *exploration = context;
    if (store_add(exploration->store, exploration->batch_positions.items[index], &exploration->batch.items[index],
                  outcome, exploration->error))
        exploration->evaluated++;
    else
        exploration->ending = END_FAILED;
    if (!exploration->evaluator->delivers_in_bursts)
        commit(exploration, true);
    if (exploration->method->reads_trials)
        exploration->batch_trials[index] = trial_new(&exploration->batch.items[index], outcome);
    return exploration->ending != END_FAILED;
}

bool exploration_evaluate(Exploration *exploration) {
    exploration->batch_trials = allocate(exploration->batch.count, sizeof(Trial *));
    Evaluator *evaluator = exploration->evaluator;
    Receiver receiver = {receive, report, exploration};
    evaluator->has_more_rounds = exploration->method->reads_trials;
    if (evaluator->may_stop_early)
        evaluator->cost_to_beat = exploration->is_training_batch ? INFINITY : least_cost(&exploration->trials);
    if (report(exploration, 0) && exploration->batch.count &&
        !evaluator->evaluate(evaluator, exploration->batch.items, exploration->batch.count, receiver,
                             exploration->error))
        exploration->ending = END_FAILED;
    commit(exploration, true);
    for (size_t i = 0; i < exploration->batch.count; i++) {
        design_free(&exploration->batch.items[i]);
        if (exploration->batch_trials[i])
            trials_add(&exploration->trials, exploration->batch_trials[i]);
    }
    free(exploration->batch_trials);
    exploration->batch.count = exploration->batch_positions.count = 0;
    exploration->batch_start = exploration->evaluated;
    exploration->batch_effort = 0;
    return exploration->ending == END_NONE;
}

/* Taking the lowest free position fills the gaps that a killed run left, so the order is as if it had never stopped. */
static void queue(Exploration *exploration, const Design *design) {
    char *key = design_key(design);
    uint64_t hash = hash_key(key);
    free(key);
    if (map_get(&exploration->known, hash))
        return;
    if (!exploration_room(exploration)) {
        exploration->ending = END_BUDGET;
        return;
    }
    map_put(&exploration->known, hash, 1);
    while (map_get(&exploration->positions, exploration->next_position))
        exploration->next_position++;
    *ARRAY_ADD(exploration->batch_positions) = exploration->next_position++;
    *ARRAY_ADD(exploration->batch) = design_copy(design);
}

static uint64_t effort_of_expression(const Space *space, const Expression *expression) {
    uint64_t effort = expression->terms.count;
    for (size_t i = 0; i < expression->terms.count; i++) {
        const Reference *reference = &expression->terms.items[i].reference;
        if ((reference->is_known && !space->rows) ||
            (reference->parameter && space->columns.items[reference->column].may_be_auto))
            effort += EFFORT_OF_AUTO;
    }
    return effort;
}

static uint64_t effort_of_design(const Space *space) {
    uint64_t effort = 0;
    for (size_t i = 0; i < space->columns.count; i++)
        effort += 2 + effort_of_expression(space, &space->columns.items[i].formula);
    for (size_t i = 0; i < space->constraints.count; i++)
        effort += effort_of_expression(space, &space->constraints.items[i].expression);
    return effort;
}

bool exploration_offer(Exploration *exploration, Design *design) {
    design_update(design);
    exploration->excluding = design_broken_constraint(design, NULL);
    if (exploration->excluding) {
        exploration->batch_effort += exploration->design_effort;
        if (++exploration->excluded_in_a_row * exploration->design_effort >= MOST_EFFORT)
            exploration->ending = designs_taken(exploration) && designs_taken(exploration) >= exploration->budget
                                      ? END_BUDGET
                                      : END_GAVE_UP;
    } else {
        exploration->excluded_in_a_row = 0;
        if (design_is_allowed(design))
            queue(exploration, design);
        else
            exploration->batch_effort += exploration->design_effort + EFFORT_OF_AUTO;
    }
    /* Where allowed designs are rare, a short batch starts the work. */
    size_t most = exploration->evaluator->batch ? exploration->evaluator->batch : BATCH_DESIGNS;
    if (exploration->batch.count >= most || exploration->batch_effort >= BATCH_EFFORT)
        exploration_evaluate(exploration);
    return exploration->ending == END_NONE;
}

typedef struct {
    Exploration *exploration;
    Design design;
} Resumption;

static void resume_result(void *context, const StoredResult *result) {
    Resumption *resumption = context;
    Exploration *exploration = resumption->exploration;
    map_put(&exploration->known, hash_key(result->key), 1);
    map_put(&exploration->positions, result->position, 1);
    if (!design_from_json(&resumption->design, result->design) || !design_is_allowed(&resumption->design))
        return;
    exploration->resumed++;
    if (exploration->method->reads_trials)
        trials_add(&exploration->trials, trial_new(&resumption->design, &result->outcome));
}

static bool report_finishing(void *context, double fraction) {
    Exploration *exploration = context;
    Progress progress = exploration->progress;
    if (progress.report && !progress.report(progress.context, fraction))
        exploration->ending = END_INTERRUPTED;
    return exploration->ending != END_INTERRUPTED;
}

static void finish_earlier_results(Exploration *exploration, bool takes_all) {
    Finishing finishing = {exploration->space,
                           exploration->evaluator,
                           exploration->store,
                           {.report = report_finishing, .context = exploration}};
    if (exploration->ending < END_INTERRUPTED && !finish_results(&finishing, takes_all, exploration->error))
        exploration->ending = END_FAILED;
}

bool exploration_run(Exploration *exploration, Error *error) {
    exploration->error = error;
    exploration->design_effort = effort_of_design(exploration->space);
    Resumption resumption = {exploration, design_create(exploration->space)};
    finish_earlier_results(exploration, exploration->finishes_stopped);
    if (exploration->ending != END_FAILED && !store_each(exploration->store, resume_result, &resumption, error))
        exploration->ending = END_FAILED;
    if (exploration->ending == END_NONE)
        exploration->method->search(exploration);
    if (exploration->ending == END_NONE)
        exploration->ending = END_EXHAUSTED;
    exploration_evaluate(exploration);
    /* Only now is it known whether `auto` chose the grid. */
    if (!exploration->method->reads_trials)
        finish_earlier_results(exploration, true);
    commit(exploration, false);
    design_free(&resumption.design);
    trials_free(&exploration->trials);
    map_free(&exploration->known);
    map_free(&exploration->positions);
    free(exploration->batch.items);
    free(exploration->batch_positions.items);
    return exploration->ending != END_FAILED;
}
