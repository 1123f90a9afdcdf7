#include "study/search/local_search.h"

#include "study/method.h"
#include "study/space/steps.h"

#include <math.h>

const Trial *local_search_visit(LocalSearch *search, const Trial *from, Design *design, Reason reason) {
    Exploration *exploration = search->exploration;
    const Trial *trial = trials_find(&exploration->trials, design);
    if (!trial && exploration->result.ending <= END_BUDGET) {
        exploration_offer(exploration, design);
        exploration_evaluate(exploration);
        trial = trials_find(&exploration->trials, design);
    }
    if (trial && trajectory_add(&search->trajectory, from, trial, reason))
        *ARRAY_ADD(search->seen) = trial;
    return trial;
}

const Trial *local_search_best(const LocalSearch *search) {
    return scalarized_best(&search->scalarization, search->seen.items, search->seen.count);
}

static bool start_tracing(Exploration *exploration) {
    exploration->evaluator->traces = true;
    if (exploration->evaluator->can_trace)
        return true;
    exploration->result.ending = END_FAILED;
    return FAIL_USAGE(exploration->error,
                      "--method %s needs the critical path, which the evaluator of %s does not give; try --method auto",
                      exploration->settings.method->name, exploration->space->path);
}

void local_search_run(Exploration *exploration, bool is_guided, void (*strategy)(LocalSearch *search)) {
    if (is_guided && !start_tracing(exploration))
        return;
    exploration->racing = RACING_EACH_BATCH;
    LocalSearch search = {exploration,
                          is_guided,
                          {exploration->settings.seed},
                          .scalarization = scalarization_create(exploration->space)};
    strategy(&search);
    if (search.seen.count && search.scalarization.count == 1 && local_search_best(&search)->is_feasible)
        trajectory_report(&search.trajectory, local_search_best(&search), &exploration->result.findings);
    if (exploration->result.ending == END_NONE)
        method_find("random", exploration->error)->search(exploration);
    trajectory_free(&search.trajectory);
    scalarization_free(&search.scalarization);
    free(search.seen.items);
}

enum { MOST_DRAWS = 100000, TRIES_FOR_EACH_AXIS = 8, DRAWS_FOR_A_NEIGHBOUR = 32 };

bool move_along(Design *design, size_t axis, Direction direction, uint64_t stride) {
    Design start = design_copy(design);
    Design stepped = design_copy(design);
    bool has_moved = false;
    while (!has_moved && design_stride(&stepped, axis, direction, stride)) {
        design_assign(design, &stepped);
        design_outgrow(design, axis + 1);
        has_moved = !designs_are_equal(design, &start);
    }
    design_free(&start);
    design_free(&stepped);
    return has_moved;
}

bool move_anywhere(Design *design, Random *random) {
    for (size_t i = 0; i < MOST_DRAWS; i++) {
        design_draw(design, random);
        if (design_broken_constraint(design, NULL))
            continue;
        design_outgrow(design, random_below(random, design->space->axis_count));
        if (design_is_allowed(design))
            return true;
    }
    return false;
}

static bool change_word(Design *design, size_t axis, Random *random) {
    uint64_t count = design->space->columns.items[axis].axis.count;
    if (count < 2)
        return false;
    design->choices[axis] = (design->choices[axis] + 1 + random_below(random, count - 1)) % count;
    design_update(design);
    design_outgrow(design, axis + 1);
    return true;
}

static bool change_one_axis(Design *design, Random *random) {
    size_t axis = random_below(random, design->space->axis_count);
    if (!is_ordered_axis(design->space, axis))
        return change_word(design, axis, random);
    Direction direction = random_below(random, 2) ? STEP_UP : STEP_DOWN;
    return move_along(design, axis, direction, 1 + random_below(random, longest_stride(design->space, axis)));
}

static double distance_between(const Design *a, const Design *b) {
    double distance = 0;
    for (size_t axis = 0; axis < a->space->axis_count; axis++) {
        double gap = fabs((double)a->choices[axis] - (double)b->choices[axis]);
        distance += gap / (double)a->space->columns.items[axis].axis.count;
    }
    return distance;
}

static bool move_nearby(Design *design, const Design *start, Random *random) {
    Design drawn = design_copy(start);
    double nearest = INFINITY;
    for (size_t i = 0; i < DRAWS_FOR_A_NEIGHBOUR && move_anywhere(&drawn, random); i++) {
        double distance = distance_between(start, &drawn);
        if (distance > 0 && distance < nearest) {
            nearest = distance;
            design_assign(design, &drawn);
        }
    }
    design_free(&drawn);
    return isfinite(nearest);
}

bool move_at_random(Design *design, Random *random) {
    Design start = design_copy(design);
    bool has_moved = false;
    for (size_t i = 0; !has_moved && i < TRIES_FOR_EACH_AXIS * design->space->axis_count; i++) {
        has_moved = change_one_axis(design, random) && design_is_allowed(design);
        if (!has_moved)
            design_assign(design, &start);
    }
    has_moved = has_moved || move_nearby(design, &start, random);
    design_free(&start);
    return has_moved;
}
