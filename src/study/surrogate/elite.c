#include "study/surrogate/elite.h"

#include "base/numbers.h"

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
