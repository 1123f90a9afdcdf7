#include "study/exploration.h"

#include "base/hash.h"
#include "study/evaluators/early_stopping.h"
#include "study/method.h"
#include "study/unfinished.h"

#include <math.h>
#include <string.h>

void findings_set(Findings *findings, const char *key, json_t *value) {
    if (!findings->keys)
        findings->keys = json_object();
    json_object_set_new(findings->keys, key, value);
}

void findings_remark(Findings *findings, const char *label, char *text) {
    Remark *remark = ARRAY_ADD(findings->remarks);
    remark->label = label;
    remark->text = text;
}

void findings_free(Findings *findings) {
    for (size_t i = 0; i < findings->remarks.count; i++)
        free(findings->remarks.items[i].text);
    free(findings->remarks.items);
    json_decref(findings->keys);
    *findings = (Findings){0};
}

/* Effort is counted rather than timed, so that a study gives up at the same place on any host. Its unit is about one
 * term of an expression: the limit comes to a second or two. */
enum {
    BATCH_DESIGNS = 1024,
    MOST_EFFORT = 200000000,
    BATCH_EFFORT = MOST_EFFORT / 20,
    EFFORT_OF_AUTO = 500,
};

/* Which designs have been offered, and those of them that wait for the next batch. */
struct OfferQueue {
    Map known;     /* hashes of design keys */
    Map positions; /* in the study's order, that earlier runs used */
    uint64_t next_position;
    ARRAY(Design) batch;
    ARRAY(uint64_t) batch_positions;
    Trial **batch_trials;
    uint64_t batch_start;   /* how many designs had been evaluated when the batch began */
    uint64_t design_effort; /* of checking one design against the constraints */
    uint64_t batch_effort;  /* spent on excluded designs since the batch began */
};

static uint64_t hash_key(const char *key) {
    return hash_bytes(key, strlen(key), 0);
}

static uint64_t designs_taken(const Exploration *exploration) {
    return exploration->result.resumed + exploration->queue->batch_start + exploration->queue->batch.count;
}

uint64_t exploration_room(const Exploration *exploration) {
    return exploration->settings.budget - min_u64(exploration->settings.budget, designs_taken(exploration));
}

static void commit(Exploration *exploration, bool is_optional) {
    if (!(is_optional ? store_offer_commit : store_commit)(exploration->store, exploration->error))
        exploration->result.ending = END_FAILED;
}

static bool report(void *context, double designs_done) {
    Exploration *exploration = context;
    commit(exploration, true);
    double expected = (double)fminl(exploration->settings.budget, space_size(exploration->space));
    if (exploration->result.ending != END_NONE)
        expected = (double)designs_taken(exploration);
    double fraction =
        ((double)(exploration->result.resumed + exploration->queue->batch_start) + designs_done) / fmax(expected, 1);
    Progress progress = exploration->progress;
    if (progress.report && !progress.report(progress.context, fraction) && exploration->result.ending != END_FAILED)
        exploration->result.ending = END_INTERRUPTED;
    return exploration->result.ending < END_INTERRUPTED;
}

static bool receive(void *context, size_t index, const Outcome *outcome) {
    Exploration *exploration = context;
    OfferQueue *queue = exploration->queue;
    if (store_add(exploration->store, queue->batch_positions.items[index], &queue->batch.items[index], outcome,
                  exploration->error))
        exploration->result.evaluated++;
    else
        exploration->result.ending = END_FAILED;
    if (!exploration->evaluator->delivers_in_bursts)
        commit(exploration, true);
    if (exploration->settings.method->reads_trials)
        queue->batch_trials[index] = trial_new(&queue->batch.items[index], outcome);
    return exploration->result.ending != END_FAILED;
}

bool exploration_evaluate(Exploration *exploration) {
    OfferQueue *queue = exploration->queue;
    queue->batch_trials = allocate(queue->batch.count, sizeof(Trial *));
    Evaluator *evaluator = exploration->evaluator;
    Receiver receiver = {receive, report, exploration};
    evaluator->has_more_rounds = exploration->settings.method->reads_trials;
    if (evaluator->may_stop_early)
        evaluator->cost_to_beat = exploration->is_training_batch ? INFINITY : least_cost(&exploration->trials);
    if (report(exploration, 0) && queue->batch.count &&
        !evaluator->evaluate(evaluator, queue->batch.items, queue->batch.count, receiver, exploration->error))
        exploration->result.ending = END_FAILED;
    commit(exploration, true);
    for (size_t i = 0; i < queue->batch.count; i++) {
        design_free(&queue->batch.items[i]);
        if (queue->batch_trials[i])
            trials_add(&exploration->trials, queue->batch_trials[i]);
    }
    free(queue->batch_trials);
    queue->batch.count = queue->batch_positions.count = 0;
    queue->batch_start = exploration->result.evaluated;
    queue->batch_effort = 0;
    return exploration->result.ending == END_NONE;
}

/* Taking the lowest free position fills the gaps that a killed run left, so the order is as if it had never stopped. */
static void enqueue(Exploration *exploration, const Design *design) {
    OfferQueue *queue = exploration->queue;
    char *key = design_key(design);
    uint64_t hash = hash_key(key);
    free(key);
    if (map_get(&queue->known, hash))
        return;
    if (!exploration_room(exploration)) {
        exploration->result.ending = END_BUDGET;
        return;
    }
    map_put(&queue->known, hash, 1);
    while (map_get(&queue->positions, queue->next_position))
        queue->next_position++;
    *ARRAY_ADD(queue->batch_positions) = queue->next_position++;
    *ARRAY_ADD(queue->batch) = design_copy(design);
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
    for (size_t i = 0; i < space->goal.constraints.count; i++)
        effort += effort_of_expression(space, &space->goal.constraints.items[i].expression);
    return effort;
}

bool exploration_offer(Exploration *exploration, Design *design) {
    OfferQueue *queue = exploration->queue;
    design_update(design);
    exploration->result.excluding = design_broken_constraint(design, NULL);
    if (exploration->result.excluding) {
        queue->batch_effort += queue->design_effort;
        if (++exploration->result.excluded_in_a_row * queue->design_effort >= MOST_EFFORT)
            exploration->result.ending =
                designs_taken(exploration) && designs_taken(exploration) >= exploration->settings.budget ? END_BUDGET
                                                                                                         : END_GAVE_UP;
    } else {
        exploration->result.excluded_in_a_row = 0;
        if (design_is_allowed(design))
            enqueue(exploration, design);
        else
            queue->batch_effort += queue->design_effort + EFFORT_OF_AUTO;
    }
    /* Where allowed designs are rare, a short batch starts the work. */
    size_t most = exploration->evaluator->batch ? exploration->evaluator->batch : BATCH_DESIGNS;
    if (queue->batch.count >= most || queue->batch_effort >= BATCH_EFFORT)
        exploration_evaluate(exploration);
    return exploration->result.ending == END_NONE;
}

typedef struct {
    Exploration *exploration;
    Design design;
} Resumption;

static void resume_result(void *context, const StoredResult *result) {
    Resumption *resumption = context;
    Exploration *exploration = resumption->exploration;
    map_put(&exploration->queue->known, hash_key(result->key), 1);
    map_put(&exploration->queue->positions, result->position, 1);
    if (!design_from_json(&resumption->design, result->design) || !design_is_allowed(&resumption->design))
        return;
    exploration->result.resumed++;
    if (exploration->settings.method->reads_trials)
        trials_add(&exploration->trials, trial_new(&resumption->design, &result->outcome));
}

static bool report_finishing(void *context, double fraction) {
    Exploration *exploration = context;
    Progress progress = exploration->progress;
    if (progress.report && !progress.report(progress.context, fraction))
        exploration->result.ending = END_INTERRUPTED;
    return exploration->result.ending != END_INTERRUPTED;
}

static void finish_earlier_results(Exploration *exploration, bool takes_all) {
    Finishing finishing = {exploration->space,
                           exploration->evaluator,
                           exploration->store,
                           {.report = report_finishing, .context = exploration}};
    if (exploration->result.ending < END_INTERRUPTED && !finish_results(&finishing, takes_all, exploration->error))
        exploration->result.ending = END_FAILED;
}

bool exploration_run(Exploration *exploration, Error *error) {
    OfferQueue queue = {0};
    exploration->queue = &queue;
    exploration->error = error;
    queue.design_effort = effort_of_design(exploration->space);
    Resumption resumption = {exploration, design_create(exploration->space)};
    finish_earlier_results(exploration, exploration->settings.finishes_stopped);
    if (exploration->result.ending != END_FAILED && !store_each(exploration->store, resume_result, &resumption, error))
        exploration->result.ending = END_FAILED;
    if (exploration->result.ending == END_NONE)
        exploration->settings.method->search(exploration);
    if (exploration->result.ending == END_NONE)
        exploration->result.ending = END_EXHAUSTED;
    exploration_evaluate(exploration);
    /* Only now is it known whether `auto` chose the grid. */
    if (!exploration->settings.method->reads_trials)
        finish_earlier_results(exploration, true);
    commit(exploration, false);
    design_free(&resumption.design);
    trials_free(&exploration->trials);
    map_free(&queue.known);
    map_free(&queue.positions);
    free(queue.batch.items);
    free(queue.batch_positions.items);
    exploration->queue = NULL;
    return exploration->result.ending != END_FAILED;
}

/* A list of designs, as design_to_json gives them. What cannot be read as one is passed over, and nothing is lost. */
static const char BATCH_NOTE[] = "batch";

void exploration_evaluate_noted(Exploration *exploration) {
    json_t *designs = json_array();
    for (size_t i = 0; i < exploration->queue->batch.count; i++)
        json_array_append_new(designs, design_to_json(&exploration->queue->batch.items[i]));
    char *text = json_dumps(designs, JSON_COMPACT);
    if (exploration->result.ending == END_NONE &&
        !store_put_note(exploration->store, BATCH_NOTE, text, exploration->error))
        exploration->result.ending = END_FAILED;
    free(text);
    json_decref(designs);
    exploration_evaluate(exploration);
}

void exploration_finish_noted(Exploration *exploration) {
    char *text = NULL;
    if (!store_get_note(exploration->store, BATCH_NOTE, &text, exploration->error))
        exploration->result.ending = END_FAILED;
    json_t *designs = text ? json_loads(text, 0, NULL) : NULL;
    Design design = design_create(exploration->space);
    for (size_t i = 0; i < json_array_size(designs) && exploration_room(exploration); i++)
        if (design_from_json(&design, json_array_get(designs, i)) && !exploration_offer(exploration, &design))
            break;
    exploration_evaluate(exploration);
    design_free(&design);
    json_decref(designs);
    free(text);
}
