#include "study/surrogate/incumbents.h"

#include "base/numbers.h"
#include "ml/hypervolume.h"

#include <math.h>

TrialList trial_list(const Trials *trials) {
    TrialList list = {0};
    for (size_t i = 0; i < trials->all.count; i++)
        *ARRAY_ADD(list) = trials->all.items[i];
    return list;
}

static int by_costs(const void *left, const void *right, void *trials) {
    size_t places[] = {*(const size_t *)left, *(const size_t *)right};
    const Trial *a = ((const Trial **)trials)[places[0]];
    const Trial *b = ((const Trial **)trials)[places[1]];
    for (size_t i = 0; i < a->design.space->goal.objectives.count; i++)
        if (a->costs[i] != b->costs[i])
            return a->costs[i] < b->costs[i] ? -1 : 1;
    return (places[0] > places[1]) - (places[0] < places[1]);
}

static TrialList feasible_in_order(const TrialList *trials) {
    size_t *places = allocate(trials->count, sizeof *places);
    size_t count = 0;
    for (size_t i = 0; i < trials->count; i++)
        if (trials->items[i]->is_feasible)
            places[count++] = i;
    qsort_r(places, count, sizeof *places, by_costs, trials->items);
    TrialList sorted = {0};
    for (size_t i = 0; i < count; i++)
        *ARRAY_ADD(sorted) = trials->items[places[i]];
    free(places);
    return sorted;
}

static bool is_as_good(const Trial *trial, const Trial *other) {
    for (size_t i = 0; i < trial->design.space->goal.objectives.count; i++)
        if (trial->costs[i] > other->costs[i])
            return false;
    return true;
}

TrialList front_of(const TrialList *trials) {
    TrialList front = feasible_in_order(trials);
    size_t kept = 0;
    for (size_t i = 0; i < front.count; i++) {
        bool is_beaten = false;
        for (size_t j = kept; j-- > 0 && !is_beaten;)
            is_beaten = is_as_good(front.items[j], front.items[i]);
        if (!is_beaten)
            front.items[kept++] = front.items[i];
    }
    front.count = kept;
    return front;
}

TrialList top_trials(const TrialList *trials, size_t most) {
    bool has_front = trials->count && trials->items[0]->design.space->goal.objectives.count > 1;
    TrialList top = has_front ? front_of(trials) : feasible_in_order(trials);
    for (size_t i = 1; has_front && top.count > most && i < most; i++)
        top.items[i] = top.items[i * (top.count - 1) / (most - 1)];
    top.count = min_u64(top.count, most);
    return top;
}

/* How far the reference lies beyond the front, in the front's own extent. It sets the worth of stretching the ends. */
static const double REFERENCE_MARGIN = 0.5;
/* An early front has only a point or two, so its extent is taken to be at least this fraction of all the trials'. */
static const double LEAST_EXTENT = 0.1;

typedef struct {
    double sign; /* that every cost has; 0 if they differ */
    double unit;
} Scale;

typedef struct {
    double low;
    double high;
} CostRange;

struct Incumbents {
    size_t objectives;
    Scale *scales;
    double *reference;
    double *point; /* scratch */
    Hypervolume *volume;
};

static double scaled(Scale scale, double cost) {
    const double tiny = 1e-30;
    double size = scale.sign * cost;
    return (scale.sign == 0 ? cost : scale.sign * log(size > tiny ? size : tiny)) / scale.unit;
}

static CostRange range_of(const TrialList *trials, size_t objective, Scale scale) {
    CostRange range = {INFINITY, -INFINITY};
    for (size_t i = 0; i < trials->count; i++) {
        double cost = trials->items[i]->costs[objective];
        if (isfinite(cost) && (scale.sign == 0 || scale.sign * cost > 0)) {
            range.low = fmin(range.low, scaled(scale, cost));
            range.high = fmax(range.high, scaled(scale, cost));
        }
    }
    return range;
}

/* Gives the hypervolume's reference point. */
static double choose_scale(Incumbents *incumbents, size_t objective, const TrialList *trials, const TrialList *front) {
    Scale *scale = &incumbents->scales[objective];
    *scale = (Scale){.unit = 1};
    CostRange all = range_of(trials, objective, *scale);
    if (all.low > all.high)
        return 1;
    if (all.low > 0 || (all.high <= 0 && all.low < 0))
        scale->sign = all.low > 0 ? 1 : -1;
    all = range_of(trials, objective, *scale);
    CostRange best = range_of(front, objective, *scale);
    if (best.low > best.high || incumbents->objectives == 1)
        best = all;
    double extent = fmax(best.high - best.low, LEAST_EXTENT * (all.high - all.low));
    extent = extent > 0 ? extent : 1;
    if (incumbents->objectives > 1 || scale->sign == 0)
        scale->unit = extent;
    /* Whatever lies beyond the reference is worth nothing, and a front's true end may be far from the part found. */
    return fmax(best.high + REFERENCE_MARGIN * extent, all.high + LEAST_EXTENT * extent) / scale->unit;
}

Incumbents *incumbents_new(const Space *space, const TrialList *trials, uint64_t seed) {
    size_t objectives = space->goal.objectives.count;
    Incumbents *incumbents = allocate(1, sizeof *incumbents);
    *incumbents = (Incumbents){
        .objectives = objectives,
        .scales = allocate(objectives, sizeof(Scale)),
        .reference = allocate(objectives, sizeof(double)),
        .point = allocate(objectives, sizeof(double)),
    };
    TrialList front = front_of(trials);
    for (size_t i = 0; i < objectives; i++)
        incumbents->reference[i] = choose_scale(incumbents, i, trials, &front);
    incumbents->volume = hypervolume_new(incumbents->reference, objectives, seed);
    free(front.items);
    return incumbents;
}

void incumbents_free(Incumbents *incumbents) {
    hypervolume_free(incumbents->volume);
    free(incumbents->scales);
    free(incumbents->reference);
    free(incumbents->point);
    free(incumbents);
}

static bool place_point(const Incumbents *incumbents, const double *costs) {
    for (size_t i = 0; i < incumbents->objectives; i++) {
        if (!isfinite(costs[i]))
            return false;
        incumbents->point[i] = scaled(incumbents->scales[i], costs[i]);
    }
    return true;
}

void incumbents_add(Incumbents *incumbents, const double *costs) {
    if (place_point(incumbents, costs))
        hypervolume_add(incumbents->volume, incumbents->point);
}

double incumbents_shortfall(const Incumbents *incumbents, const double *costs) {
    if (!place_point(incumbents, costs))
        return INFINITY;
    double sum = 0;
    for (size_t i = 0; i < incumbents->objectives; i++)
        sum += exp(incumbents->point[i] - incumbents->reference[i]);
    return sum;
}

double incumbents_gain(const Incumbents *incumbents, const double *costs) {
    return place_point(incumbents, costs) ? hypervolume_gain(incumbents->volume, incumbents->point) : 0;
}
