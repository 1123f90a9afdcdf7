#include "study/store/ranking.h"

#include <math.h>
#include <string.h>

typedef struct {
    Ranking *ranking;
    size_t most;
    Design design;
    double *objectives;
} Ranker;

/* Above zero where `a` is the better in that objective. */
static double advantage(const Space *space, size_t objective, const double *a, const double *b) {
    return space->goal.objectives.items[objective].is_maximized ? a[objective] - b[objective]
                                                                : b[objective] - a[objective];
}

static bool comes_before(const Space *space, const double *a, const double *b) {
    for (size_t i = 0; i < space->goal.objectives.count; i++)
        if (a[i] != b[i])
            return advantage(space, i, a, b) > 0;
    return false;
}

static bool dominates(const Space *space, const double *a, const double *b) {
    for (size_t i = 0; i < space->goal.objectives.count; i++)
        if (advantage(space, i, a, b) < 0)
            return false;
    return comes_before(space, a, b);
}

static void free_ranked(Ranked *ranked) {
    design_free(&ranked->design);
    metrics_free(&ranked->metrics);
    free(ranked->objectives);
}

static void insert(Ranker *ranker, size_t place, const Metrics *metrics) {
    size_t count = ranker->design.space->goal.objectives.count;
    Ranked ranked = {.design = design_copy(&ranker->design), .objectives = allocate(count, sizeof(double))};
    memcpy(ranked.objectives, ranker->objectives, count * sizeof(double));
    ranked.metrics = metrics_copy(metrics);
    Ranking *ranking = ranker->ranking;
    ARRAY_RESERVE(ranking->designs, ranking->designs.count + 1);
    Ranked *slot = &ranking->designs.items[place];
    memmove(slot + 1, slot, (ranking->designs.count++ - place) * sizeof *slot);
    *slot = ranked;
}

/* In this order a design can be dominated only by those before it, and dominate only those after. */
static void place_on_front(Ranker *ranker, size_t place, const Metrics *metrics) {
    const Space *space = ranker->design.space;
    Ranking *ranking = ranker->ranking;
    for (size_t i = place; i-- > 0;)
        if (dominates(space, ranking->designs.items[i].objectives, ranker->objectives))
            return;
    size_t kept = place;
    for (size_t i = place; i < ranking->designs.count; i++) {
        if (dominates(space, ranker->objectives, ranking->designs.items[i].objectives))
            free_ranked(&ranking->designs.items[i]);
        else
            ranking->designs.items[kept++] = ranking->designs.items[i];
    }
    ranking->designs.count = kept;
    insert(ranker, place, metrics);
}

/* A design whose few samples equal another's gets that one's estimate, but is less certain. */
static bool goes_before(const Ranker *ranker, const Metrics *metrics, const Ranked *other) {
    const Space *space = ranker->design.space;
    return comes_before(space, ranker->objectives, other->objectives) ||
           (!comes_before(space, other->objectives, ranker->objectives) &&
            metrics_get(metrics, "samples") > metrics_get(&other->metrics, "samples"));
}

static void rank(Ranker *ranker, const Metrics *metrics) {
    const Space *space = ranker->design.space;
    Ranking *ranking = ranker->ranking;
    size_t place = ranking->designs.count;
    while (place && goes_before(ranker, metrics, &ranking->designs.items[place - 1]))
        place--;
    if (space->goal.objectives.count > 1) {
        place_on_front(ranker, place, metrics);
    } else if (place < ranker->most) {
        insert(ranker, place, metrics);
        if (ranking->designs.count > ranker->most)
            free_ranked(&ranking->designs.items[--ranking->designs.count]);
    }
}

static bool score(Ranker *ranker, const Metrics *metrics) {
    const Space *space = ranker->design.space;
    for (size_t i = 0; i < space->goal.objectives.count; i++) {
        ranker->objectives[i] =
            design_evaluate(&ranker->design, &space->goal.objectives.items[i].expression, metrics).number;
        if (!isfinite(ranker->objectives[i]))
            return false;
    }
    return !design_broken_constraint(&ranker->design, metrics);
}

static void rank_result(void *context, const StoredResult *result) {
    Ranker *ranker = context;
    Ranking *ranking = ranker->ranking;
    if (!design_from_json(&ranker->design, result->design) || design_broken_constraint(&ranker->design, NULL)) {
        ranking->outside++;
        return;
    }
    ranking->evaluations++;
    if (result->outcome.failure) {
        if (!ranking->failed++)
            ranking->first_failure = copy_text(result->outcome.failure);
    } else if (score(ranker, &result->outcome.metrics)) {
        rank(ranker, &result->outcome.metrics);
    } else {
        ranking->infeasible++;
    }
}

bool ranking_build(Ranking *ranking, Store *store, const Space *space, size_t most, Error *error) {
    *ranking = (Ranking){0};
    Ranker ranker = {ranking, most, design_create(space), allocate(space->goal.objectives.count, sizeof(double))};
    bool is_built = store_each(store, rank_result, &ranker, error);
    design_free(&ranker.design);
    free(ranker.objectives);
    return is_built;
}

void ranking_free(Ranking *ranking) {
    for (size_t i = 0; i < ranking->designs.count; i++)
        free_ranked(&ranking->designs.items[i]);
    free(ranking->designs.items);
    free(ranking->first_failure);
    *ranking = (Ranking){0};
}
