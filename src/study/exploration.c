#include "study/exploration.h"

#include "base/hash.h"
#include "base/system/clock.h"
#include "study/method.h"
#include "study/racing/race.h"
#include "study/time_estimate.h"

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

/* RACING_NOW_AND_THEN waits for so many designs, and then until they have grown so many times. */
enum { FIRST_RACE = 64, GROWTH_BETWEEN_RACES = 8 };
/* A shorter wait is not worth announcing. */
static const double LEAST_ANNOUNCED_SECONDS = 2;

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
    Race *race;
    bool is_racing;    /* the batch enters the race */
    bool is_race_due;  /* once the batch is in */
    TimeEstimate time; /* of the new designs */
    TimeEstimate revision_time;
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

static void announce(const Exploration *exploration, double seconds, double designs, const char *work,
                     const char *addition) {
    if (!exploration->announcer.say || !(seconds >= LEAST_ANNOUNCED_SECONDS))
        return;
    char count[QUANTITY_TEXT];
    char *duration = describe_duration(seconds);
    char *text = format_text("Estimated time: about %s %s %s more design%s%s.", duration, work,
                             format_grouped((uint64_t)fmin(designs, 0x1p63), count), designs > 1 ? "s" : "", addition);
    exploration->announcer.say(exploration->announcer.context, text);
    free(text);
    free(duration);
}

/* Choosing the samples took one design in full, which tells what each finalist of a race will take. */
static void estimate_time(Exploration *exploration, double done, double expected) {
    OfferQueue *queue = exploration->queue;
    double seconds =
        time_estimate_update(&queue->time, clock_seconds(), done, expected, exploration->evaluator->delivers_in_bursts);
    if (seconds == 0)
        return;
    bool is_certain = exploration->result.ending != END_NONE;
    char *each = describe_duration(queue->time.preparation);
    char *addition = format_text(", and then about %s for each that leads", each);
    const char *works[2][2] = {{"for up to", "for"}, {"for a first look at up to", "for a first look at"}};
    announce(exploration, seconds, ceil(expected - done), works[queue->is_racing][is_certain],
             queue->is_racing ? addition : "");
    free(addition);
    free(each);
}

static bool report(void *context, double designs_done) {
    Exploration *exploration = context;
    commit(exploration, true);
    double expected = (double)fminl(exploration->settings.budget, space_size(exploration->space));
    if (exploration->result.ending != END_NONE)
        expected = (double)designs_taken(exploration);
    double done = (double)(exploration->result.resumed + exploration->queue->batch_start) + designs_done;
    if (exploration->queue->batch.count)
        estimate_time(exploration, done, expected);
    Progress progress = exploration->progress;
    if (progress.report && !progress.report(progress.context, done / fmax(expected, 1)) &&
        exploration->result.ending != END_FAILED)
        exploration->result.ending = END_INTERRUPTED;
    return exploration->result.ending < END_INTERRUPTED;
}

static bool receive(void *context, size_t index, const Outcome *given) {
    Exploration *exploration = context;
    OfferQueue *queue = exploration->queue;
    uint64_t position = queue->batch_positions.items[index];
    const Design *design = &queue->batch.items[index];
    Outcome outcome = *given;
    if (queue->is_racing)
        outcome.metrics = race_enter(queue->race, position, design, given);
    if (store_add(exploration->store, position, design, &outcome, exploration->error))
        exploration->result.evaluated++;
    else
        exploration->result.ending = END_FAILED;
    if (queue->is_race_due && exploration->result.evaluated == queue->batch_start + queue->batch.count &&
        !race_begin(queue->race, exploration->racing == RACING_EACH_BATCH, exploration->error))
        exploration->result.ending = END_FAILED;
    if (!exploration->evaluator->delivers_in_bursts)
        commit(exploration, true);
    if (exploration->settings.method->reads_trials)
        queue->batch_trials[index] = trial_new(design, &outcome);
    if (queue->is_racing)
        metrics_free(&outcome.metrics);
    return exploration->result.ending != END_FAILED;
}

static bool is_race_due(const Exploration *exploration) {
    uint64_t enough = max_u64(FIRST_RACE, GROWTH_BETWEEN_RACES * race_last_size(exploration->queue->race));
    return exploration->racing == RACING_EACH_BATCH ||
           (exploration->racing == RACING_NOW_AND_THEN && designs_taken(exploration) >= enough);
}

static void run_race(Exploration *exploration, bool (*run)(Race *race, Error *error)) {
    if (exploration->result.ending < END_INTERRUPTED && !run(exploration->queue->race, exploration->error))
        exploration->result.ending = END_FAILED;
}

bool exploration_can_race(const Exploration *exploration) {
    return race_is_possible(exploration->queue->race);
}

void exploration_conclude_race(Exploration *exploration) {
    run_race(exploration, race_conclude);
}

static void evaluate_batch(Exploration *exploration) {
    OfferQueue *queue = exploration->queue;
    Evaluator *evaluator = exploration->evaluator;
    queue->is_racing = exploration->racing != RACING_NEVER && exploration_can_race(exploration);
    queue->is_race_due = queue->is_racing && is_race_due(exploration);
    evaluator->has_more_rounds = exploration->settings.method->reads_trials || queue->is_racing;
    if (report(exploration, 0) && queue->batch.count &&
        !((!queue->is_racing || race_first_look(queue->race, &evaluator->effort, exploration->error)) &&
          evaluator->evaluate(evaluator, queue->batch.items, queue->batch.count,
                              (Receiver){receive, report, exploration}, exploration->error)))
        exploration->result.ending = END_FAILED;
    evaluator->effort = (Effort){0};
}

bool exploration_evaluate(Exploration *exploration) {
    OfferQueue *queue = exploration->queue;
    queue->batch_trials = allocate(queue->batch.count, sizeof(Trial *));
    bool has_designs = queue->batch.count;
    evaluate_batch(exploration);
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
    /* A method that has spent its budget goes on to report, so its results must be final. */
    if (has_designs && queue->is_racing)
        run_race(exploration, exploration_room(exploration) ? race_run : race_conclude);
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

static bool report_revision(void *context, double designs_done, size_t count, bool is_foreseen) {
    Exploration *exploration = context;
    if (is_foreseen)
        announce(exploration,
                 time_estimate_update(&exploration->queue->revision_time, clock_seconds(), designs_done, (double)count,
                                      exploration->evaluator->delivers_in_bursts),
                 ceil((double)count - designs_done), "to finish", "");
    Progress progress = exploration->progress;
    if (progress.report && !progress.report(progress.context, designs_done / (double)count))
        exploration->result.ending = END_INTERRUPTED;
    return exploration->result.ending != END_INTERRUPTED;
}

static void replace_trial(void *context, const Design *design, const Outcome *outcome) {
    Exploration *exploration = context;
    if (trials_find(&exploration->trials, design))
        trials_put(&exploration->trials, trial_new(design, outcome));
}

/* A race that an earlier run left, or that a new goal calls for, comes before the method sees any result. A sweep will
 * finish every design anyway. */
static void take_up_earlier_results(Exploration *exploration, Revision *revision) {
    OfferQueue *queue = exploration->queue;
    if (!add_missing_paths(revision, exploration->error) || !(queue->race = race_open(revision, exploration->error)))
        exploration->result.ending = END_FAILED;
    if (exploration->settings.method->reads_trials)
        run_race(exploration, race_run);
    Resumption resumption = {exploration, design_create(exploration->space)};
    if (exploration->result.ending != END_FAILED &&
        !store_each(exploration->store, resume_result, &resumption, exploration->error))
        exploration->result.ending = END_FAILED;
    design_free(&resumption.design);
}

bool exploration_run(Exploration *exploration, Error *error) {
    OfferQueue queue = {0};
    exploration->queue = &queue;
    exploration->error = error;
    queue.design_effort = effort_of_design(exploration->space);
    Revision revision = {exploration->space, exploration->evaluator, exploration->store,
                         report_revision,    replace_trial,          .context = exploration};
    take_up_earlier_results(exploration, &revision);
    if (exploration->result.ending == END_NONE)
        exploration->settings.method->search(exploration);
    if (exploration->result.ending == END_NONE)
        exploration->result.ending = END_EXHAUSTED;
    if (queue.race)
        exploration_evaluate(exploration);
    /* Only now is it known whether `auto` chose the grid. */
    bool is_sweep = !exploration->settings.method->reads_trials && exploration->racing == RACING_NEVER;
    run_race(exploration, is_sweep ? race_finish_all : race_conclude);
    commit(exploration, false);
    race_close(queue.race);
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
