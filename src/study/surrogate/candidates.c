#include "study/surrogate/candidates.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "study/space/steps.h"

#include <math.h>
#include <string.h>

enum { ALLOWED = 1, EXCLUDED };

bool memo_is_allowed(Memo *memo, const Design *design) {
    if (!memo)
        return design_is_allowed(design);
    uint64_t hash = design_hash(design);
    if (!map_get(&memo->verdicts, hash))
        map_put(&memo->verdicts, hash, design_is_allowed(design) ? ALLOWED : EXCLUDED);
    return map_get(&memo->verdicts, hash) == ALLOWED;
}

void memo_known_metrics(Memo *memo, const Design *design, Metrics *metrics) {
    const Names *names = &design->space->known;
    uint64_t place = memo ? map_get(&memo->places, design_hash(design)) : 0;
    if (place) {
        for (size_t i = 0; i < names->count; i++)
            metrics_set(metrics, names->items[i], memo->known.items[place - 1 + i]);
        return;
    }
    design_known_metrics(design, metrics);
    if (!memo)
        return;
    map_put(&memo->places, design_hash(design), memo->known.count + 1);
    for (size_t i = 0; i < names->count; i++)
        *ARRAY_ADD(memo->known) = metrics_get(metrics, names->items[i]);
}

void memo_free(Memo *memo) {
    map_free(&memo->verdicts);
    map_free(&memo->places);
    free(memo->known.items);
}

enum { TRIES_FOR_A_NEIGHBOUR = 4, DRAWS_FOR_A_DESIGN = 8, FEWEST_DRAWN = 256, MOST_DRAWS_FOR_THOSE = 1 << 17 };
enum { USUAL_AXES = 8 };
/* Outgrowing a design takes as long as checking dozens. */
enum { NEIGHBOURS_FOR_AN_OUTGROWING = 6 };

static bool is_new(Candidates *candidates, const Design *design) {
    uint64_t hash = design_hash(design);
    if (map_get(&candidates->seen, hash))
        return false;
    map_put(&candidates->seen, hash, 1);
    return !candidates->trials || !trials_find(candidates->trials, design);
}

static bool take(Candidates *candidates, const Design *design) {
    Design *copy = allocate(1, sizeof *copy);
    *copy = design_copy(design);
    *ARRAY_ADD(candidates->all) = copy;
    return true;
}

bool candidates_add(Candidates *candidates, const Design *design) {
    return is_new(candidates, design) && memo_is_allowed(candidates->memo, design) && take(candidates, design);
}

bool candidates_add_allowed(Candidates *candidates, const Design *design) {
    return is_new(candidates, design) && take(candidates, design);
}

/* Pruning leaves very few designs, but each that it drops leads to one that it keeps. */
static void add_or_outgrow(Candidates *candidates, Design *design, Random *random) {
    design_update(design);
    if (design->space->prunes && !design_broken_constraint(design, NULL)) {
        design_outgrow(design, random_below(random, design->space->axis_count));
        candidates_add_allowed(candidates, design);
    } else {
        candidates_add(candidates, design);
    }
}

/* Strides are spread evenly over their orders of magnitude, so that long axes are both crossed and tuned. */
static uint64_t move_along(uint64_t choice, uint64_t count, Random *random) {
    bool rises = choice == 0 || (choice + 1 < count && random_below(random, 2));
    uint64_t room = rises ? count - 1 - choice : choice;
    uint64_t stride = min_u64(room, (uint64_t)pow((double)room + 1, random_unit(random)));
    return rises ? choice + stride : choice - stride;
}

void candidates_add_neighbours(Candidates *candidates, const Design *design, size_t count, Random *random) {
    const Space *space = design->space;
    Design neighbour = design_copy(design);
    size_t enough = candidates->all.count + count;
    size_t tries = space->prunes ? divide_up(count, NEIGHBOURS_FOR_AN_OUTGROWING) : count * TRIES_FOR_A_NEIGHBOUR;
    for (size_t i = 0; i < tries && candidates->all.count < enough; i++) {
        memcpy(neighbour.choices, design->choices, space->axis_count * sizeof *design->choices);
        for (size_t moves = 1 + random_below(random, 3); moves > 0; moves--) {
            size_t axis = random_below(random, space->axis_count);
            neighbour.choices[axis] = move_along(design->choices[axis], space->columns.items[axis].axis.count, random);
        }
        if (!map_get(&candidates->seen, design_hash(&neighbour)))
            add_or_outgrow(candidates, &neighbour, random);
    }
    design_free(&neighbour);
}

static bool wants_more(const Candidates *candidates, size_t count, uint64_t draws, bool prunes) {
    size_t found = candidates->all.count;
    if (prunes && found)
        return draws < count;
    return found < count &&
           (draws < DRAWS_FOR_A_DESIGN * count || (found < FEWEST_DRAWN && draws < MOST_DRAWS_FOR_THOSE));
}

bool candidates_draw_on(Candidates *candidates, const Space *space, size_t count, RandomOrder *order) {
    Design design = design_create(space);
    while (wants_more(candidates, count, order->drawn, space->prunes) && random_order_next(order, &design))
        add_or_outgrow(candidates, &design, &(Random){order->drawn});
    RandomOrder rest = *order;
    bool has_ended = !random_order_next(&rest, &design);
    design_free(&design);
    return has_ended;
}

bool candidates_draw(Candidates *candidates, const Space *space, size_t count, uint64_t seed) {
    RandomOrder order = random_order(space, seed);
    return candidates_draw_on(candidates, space, count, &order);
}

bool candidates_survey(Candidates *candidates, const Space *space, size_t most, uint64_t seed) {
    if (space_size(space) > DRAWS_FOR_A_DESIGN * most && space->axis_count > USUAL_AXES)
        most = most * USUAL_AXES / space->axis_count;
    return candidates_draw(candidates, space, most, seed);
}

void candidates_add_some(Candidates *candidates, const Candidates *from, size_t count, Random *random) {
    size_t start = random_below(random, from->all.count);
    size_t enough = candidates->all.count + count;
    for (size_t i = 0; i < from->all.count && candidates->all.count < enough; i++)
        candidates_add_allowed(candidates, from->all.items[(start + i) % from->all.count]);
}

void candidates_free(Candidates *candidates) {
    for (size_t i = 0; i < candidates->all.count; i++) {
        design_free(candidates->all.items[i]);
        free(candidates->all.items[i]);
    }
    free(candidates->all.items);
    map_free(&candidates->seen);
    *candidates = (Candidates){0};
}

static double score_at(const double *scores, size_t index) {
    return isnan(scores[index]) ? -INFINITY : scores[index];
}

static int by_score(const void *left, const void *right, void *scores) {
    size_t a = *(const size_t *)left;
    size_t b = *(const size_t *)right;
    if (score_at(scores, a) != score_at(scores, b))
        return score_at(scores, a) > score_at(scores, b) ? -1 : 1;
    return (a > b) - (a < b);
}

size_t *order_by_score(const double *scores, size_t count) {
    size_t *order = allocate(count, sizeof *order);
    for (size_t i = 0; i < count; i++)
        order[i] = i;
    qsort_r(order, count, sizeof *order, by_score, (void *)scores);
    return order;
}

size_t highest_score(const double *scores, size_t count) {
    size_t best = 0;
    for (size_t i = 1; i < count; i++)
        if (score_at(scores, i) > score_at(scores, best))
            best = i;
    return best;
}
