#include "simulation/critical_path/advice.h"

#include "base/text/json.h"
#include "machine/machine_metrics.h"
#include "simulation/design_batch.h"

#include <math.h>
#include <string.h>

static const double LEAST_WORTH_CHANGING = 0.01;
/* More ways remove only conflict misses, so they wait behind the other changes to the same cache. */
static const double WEIGHT_OF_WAYS = 0.25;

static int larger_first(const void *first, const void *second) {
    const CauseShare *a = first;
    const CauseShare *b = second;
    return a->share != b->share ? (a->share < b->share) - (a->share > b->share) : (int)a->cause - (int)b->cause;
}

void rank_causes(const Metrics *metrics, CauseShare shares[CAUSE_COUNT]) {
    double cycles = metrics_get(metrics, "cycles");
    for (PathCause cause = 0; cause < CAUSE_COUNT; cause++)
        shares[cause] = (CauseShare){cause, critical_path_metric(metrics, cause) / cycles};
    qsort(shares, CAUSE_COUNT, sizeof *shares, larger_first);
}

static char *say_share(CauseShare share, const char *ending) {
    return format_text("%.0f%% of the cycles go to %s%s", 100 * share.share, CAUSES[share.cause].phrase, ending);
}

char *path_advice(const CauseShare shares[CAUSE_COUNT]) {
    bool is_of_threads = shares[0].cause == CAUSE_WAITING || shares[0].cause == CAUSE_COHERENCE;
    return say_share(shares[0],
                     is_of_threads ? ": the limit is how the threads divide their work and their data." : ".");
}

typedef struct {
    const Remedy *remedy;
    double share; /* of the cycles, that it bears on */
} RankedRemedy;

static double share_relieved(const Remedy *remedy, const CauseShare shares[CAUSE_COUNT]) {
    double sum = 0;
    for (size_t i = 0; i < CAUSE_COUNT; i++)
        sum += remedy->relieves & CAUSE_BIT(shares[i].cause) ? shares[i].share : 0;
    return strstr(remedy->parameter->key, ".ways") ? WEIGHT_OF_WAYS * sum : sum;
}

static int likelier_first(const void *first, const void *second) {
    const RankedRemedy *a = first;
    const RankedRemedy *b = second;
    if (a->share != b->share)
        return a->share > b->share ? -1 : 1;
    return (a->remedy > b->remedy) - (a->remedy < b->remedy);
}

static void choose_changes(const AdviceQuestion *question, const CauseShare shares[CAUSE_COUNT], Advice *advice) {
    Remedies remedies = list_remedies(question->given);
    RankedRemedy *candidates = allocate(remedies.count + 1, sizeof *candidates);
    for (size_t i = 0; i < remedies.count; i++)
        candidates[i] = (RankedRemedy){&remedies.items[i], share_relieved(&remedies.items[i], shares)};
    qsort(candidates, remedies.count, sizeof *candidates, likelier_first);
    bool tries_all = question->most_changes >= remedies.count;
    /* The likeliest is tried whatever its share, so that even the advice to change nothing rests on a simulation. */
    for (size_t i = 0; i < remedies.count && i < question->most_changes; i++)
        if (tries_all || i == 0 || candidates[i].share >= LEAST_WORTH_CHANGING)
            *ARRAY_ADD(advice->changes) = (TriedChange){.remedy = *candidates[i].remedy};
    free(candidates);
    free(remedies.items);
}

/* Where checkpoints are used, the changed design's answer has its speed-up on the same samples. */
static Estimate saving_of(const Answer *changed, const Answer *own) {
    Estimate speedup = changed->speedup;
    if (speedup.value > 0)
        return (Estimate){1 - 1 / speedup.value, 1 - 1 / speedup.low, 1 - 1 / speedup.high};
    double saving = 1 - metrics_get(&changed->metrics, "cycles") / metrics_get(&own->metrics, "cycles");
    return estimate_within(saving, own->stage == STAGE_EXACT ? 0 : NAN);
}

/* Of equal savings, the one that costs the least area. */
static int better_first(const void *first, const void *second) {
    const TriedChange *a = first;
    const TriedChange *b = second;
    if (a->saving.value != b->saving.value)
        return a->saving.value > b->saving.value ? -1 : 1;
    if (a->area_mm2 != b->area_mm2)
        return a->area_mm2 < b->area_mm2 ? -1 : 1;
    return strcmp(a->remedy.parameter->key, b->remedy.parameter->key) ?: strcmp(a->remedy.to, b->remedy.to);
}

static bool keep_waiting(void *context, const Answer *answer) {
    (void)answer;
    const Progress *progress = context;
    return progress->report(progress->context, 0);
}

/* A change whose design cannot be built, such as another predictor with this one's sizes, is dropped. */
static bool try_changes(Simulation *simulation, const AdviceQuestion *question, Advice *advice, Error *error) {
    size_t count = advice->changes.count;
    TriedChange *changes = advice->changes.items;
    Config *designs = allocate(count, sizeof *designs);
    Answer *answers = allocate(count, sizeof *answers);
    Config own = *question->given;
    own.timing.traces_critical_path = false;
    Progress progress = question->progress;
    bool is_done = true;
    for (size_t i = 0; is_done && i < count; i++)
        is_done = remedy_apply(&changes[i].remedy, question->given, &designs[i], error);
    is_done = is_done && config_resolve(&own, error) &&
              simulation_fix_samples(simulation, &own, (Observer){keep_waiting, &progress}, error) &&
              (simulate_designs(simulation, &own, designs, count, progress, answers) ||
               FAIL(error, "the simulation was cancelled"));
    advice->changes.count = 0;
    for (size_t i = 0; i < count; i++) {
        if (is_done && answers[i].metrics.count)
            changes[advice->changes.count++] = (TriedChange){
                changes[i].remedy, saving_of(&answers[i], question->answer),
                metrics_get(&answers[i].metrics, "area_mm2") - metrics_get(&question->answer->metrics, "area_mm2")};
        answer_free(&answers[i]);
    }
    qsort(changes, advice->changes.count, sizeof *changes, better_first);
    free(answers);
    free(designs);
    return is_done;
}

/* NULL if none is worth making. */
static const TriedChange *best_change(const Advice *advice) {
    const TriedChange *best = advice->changes.items;
    return advice->changes.count && best->saving.value >= LEAST_WORTH_CHANGING ? best : NULL;
}

static char *say_saving(const Advice *advice, const TriedChange *best) {
    Estimate saving = best->saving;
    if (!advice->is_estimate)
        return format_text("%.1f%% of the cycles", 100 * saving.value);
    if (isnan(saving.low))
        return format_text("an estimated %.1f%% of the cycles", 100 * saving.value);
    return format_text("an estimated %.1f%% of the cycles (%.1f%% to %.1f%%)", 100 * saving.value, 100 * saving.low,
                       100 * saving.high);
}

static char *say_outcome(const Advice *advice) {
    const TriedChange *best = best_change(advice);
    if (!advice->changes.count)
        return copy_text("No change was tried.");
    if (!best)
        return format_text("No change that was tried %s %.0f%% of the cycles by itself.",
                           advice->is_estimate ? "is estimated to save" : "saves", 100 * LEAST_WORTH_CHANGING);
    char *remedy = remedy_text(&best->remedy);
    char *saving = say_saving(advice, best);
    char *text = format_text("The best change tried: %s. With %s it saves %s.", remedy, best->remedy.to, saving);
    free(saving);
    free(remedy);
    return text;
}

bool advise(Simulation *simulation, const AdviceQuestion *question, Advice *advice, Error *error) {
    *advice = (Advice){.is_estimate = question->answer->stage != STAGE_EXACT};
    CauseShare shares[CAUSE_COUNT];
    rank_causes(&question->answer->metrics, shares);
    choose_changes(question, shares, advice);
    if (advice->changes.count && !try_changes(simulation, question, advice, error))
        return false;
    char *cause = path_advice(shares);
    char *outcome = say_outcome(advice);
    advice->text = format_text("%s\n%s", cause, outcome);
    free(outcome);
    free(cause);
    return true;
}

void advice_free(Advice *advice) {
    free(advice->changes.items);
    free(advice->text);
    *advice = (Advice){0};
}

static json_t *change_to_json(const TriedChange *change) {
    return json_pack("{ss so ss so so so so}", "parameter", change->remedy.parameter->key, "from",
                     json_any_text(change->remedy.from), "to", change->remedy.to, "saving",
                     json_quantity(change->saving.value), "saving_low", json_quantity(change->saving.low),
                     "saving_high", json_quantity(change->saving.high), "added_area_mm2",
                     json_quantity(change->area_mm2));
}

json_t *advice_to_json(const Advice *advice) {
    json_t *changes = json_array();
    for (size_t i = 0; i < advice->changes.count; i++)
        json_array_append_new(changes, change_to_json(&advice->changes.items[i]));
    const TriedChange *best = best_change(advice);
    return json_pack("{so sb so so}", "text", json_any_text(advice->text), "estimated", advice->is_estimate, "best",
                     best ? change_to_json(best) : json_null(), "changes", changes);
}
