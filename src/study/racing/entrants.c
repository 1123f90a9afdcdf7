#include "study/racing/entrants.h"

#include "base/hash.h"
#include "simulation/answer.h"
#include "study/unfinished.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static size_t count_in(const Metrics *metrics, const char *name) {
    return (size_t)fmin(fmax(metrics_get(metrics, name), 0), UINT32_MAX);
}

size_t samples_in(const Space *space, const Metrics *metrics, size_t workload) {
    char name[SETTING_TEXT];
    snprintf(name, sizeof name, "workload%zu.samples", workload + 1);
    return count_in(metrics, space->evaluation.workloads.count > 1 ? name : "samples");
}

size_t most_samples_in(const Space *space, const Metrics *metrics) {
    size_t most = 0;
    for (size_t i = 0; i < space->evaluation.workloads.count; i++)
        most = max_u64(most, samples_in(space, metrics, i));
    return most;
}

static void free_trial_of(Entrant *entrant) {
    design_free(&entrant->trial.design);
    free(entrant->trial.costs);
}

static Entrant *add_entrant(Entrants *entrants, uint64_t position, const Design *design) {
    Entrant *entrant = *ARRAY_ADD(entrants->all) = allocate(1, sizeof *entrant);
    char *key = design_key(design);
    *entrant = (Entrant){
        .trial = {design_copy(design), .costs = allocate(design->space->goal.objectives.count, sizeof(double))},
        .name = hash_bytes(key, strlen(key), 0),
        .position = position,
        .samples = allocate(design->space->evaluation.workloads.count, sizeof(size_t)),
    };
    free(key);
    map_put(&entrants->by_design, design_hash(design), (uintptr_t)entrant);
    return entrant;
}

void entrants_put(Entrants *entrants, uint64_t position, const Design *design, const Outcome *outcome) {
    Entrant *entrant = (Entrant *)(uintptr_t)map_get(&entrants->by_design, design_hash(design))
                           ?: add_entrant(entrants, position, design);
    const Metrics *metrics = outcome->failure ? &(Metrics){0} : &outcome->metrics;
    trial_judge(&entrant->trial, outcome);
    entrant->next_round = count_in(metrics, CONTENDING);
    entrant->is_stopped = count_in(metrics, STOPPED_EARLY);
    entrant->is_raced = !isnan(metrics_get(metrics, STOPPED_EARLY));
    entrant->has_path = has_critical_path(metrics);
    Estimate cpi = {metrics_get(metrics, "cpi"), metrics_get(metrics, "cpi_low"), metrics_get(metrics, "cpi_high")};
    entrant->cpi_error = estimate_margin(cpi) / cpi.value;
    for (size_t i = 0; i < design->space->evaluation.workloads.count; i++)
        entrant->samples[i] = samples_in(design->space, metrics, i);
}

static int by_position(const void *first, const void *second) {
    const Entrant *a = *(Entrant *const *)first;
    const Entrant *b = *(Entrant *const *)second;
    return (a->position > b->position) - (a->position < b->position);
}

void entrants_sort(Entrants *entrants) {
    if (entrants->all.count)
        qsort(entrants->all.items, entrants->all.count, sizeof *entrants->all.items, by_position);
}

void entrants_free(Entrants *entrants) {
    for (size_t i = 0; i < entrants->all.count; i++) {
        free_trial_of(entrants->all.items[i]);
        free(entrants->all.items[i]->samples);
        free(entrants->all.items[i]);
    }
    free(entrants->all.items);
    map_free(&entrants->by_design);
}

static bool may_hold(const Constraint *constraint, const Design *design, const Outcome *outcome) {
    bool holds = !constraint->needs_metrics;
    for (size_t i = 0; !holds && i <= EXTREMES; i++)
        holds = is_true(
            design_evaluate(design, &constraint->expression, i ? &outcome->extremes[i - 1] : &outcome->metrics));
    return holds;
}

bool find_best_case(const Design *design, const Outcome *outcome, double *costs) {
    const Goal *goal = &design->space->goal;
    bool may_qualify = true;
    for (size_t i = 0; i < goal->objectives.count; i++) {
        costs[i] = objective_cost(&goal->objectives.items[i], design, &outcome->metrics);
        for (size_t extreme = 0; extreme < EXTREMES; extreme++)
            costs[i] = fmin(costs[i], objective_cost(&goal->objectives.items[i], design, &outcome->extremes[extreme]));
        may_qualify &= !isnan(costs[i]);
    }
    for (size_t i = 0; i < goal->constraints.count; i++)
        may_qualify = may_qualify && may_hold(&goal->constraints.items[i], design, outcome);
    return may_qualify;
}
