#include "study/search/guide.h"

#include "study/search/moves.h"
#include "study/search/path_forecast.h"
#include "study/space/pruning.h"

#include <math.h>

typedef struct {
    PathForecast forecast;
    const Scalarization *scalarization;
    const Design *start;
    double *costs;
    GuidedMoves moves;
} Guide;

static bool guide_open(Guide *guide, const Trial *trial, const Scalarization *scalarization) {
    guide->scalarization = scalarization;
    guide->moves = (GuidedMoves){0};
    if (!trial->is_feasible || !path_forecast_open(&guide->forecast, trial))
        return false;
    guide->costs = allocate(scalarization->count, sizeof *guide->costs);
    return true;
}

static double forecast_worsening(Guide *guide, const Design *design) {
    if (!path_forecast_costs(&guide->forecast, design, guide->costs))
        return INFINITY;
    double worsening = worsening_of_costs(guide->scalarization, guide->forecast.trial->costs, guide->costs);
    return isnan(worsening) ? INFINITY : worsening;
}

/* Where a move breaks a budget, another parameter gives way: the one that promises the least loss. */
static bool make_room(Guide *guide, Design *design, size_t moved_axis) {
    Design too_large = design_copy(design);
    Design smaller = design_copy(design);
    double least = INFINITY;
    for (size_t axis = 0; axis < design->space->axis_count; axis++) {
        design_assign(&smaller, &too_large);
        if (axis == moved_axis || !is_ordered_axis(design->space, axis) || !design_step(&smaller, axis, STEP_DOWN) ||
            design_broken_constraint(&smaller, NULL))
            continue;
        design_outgrow(&smaller, moved_axis);
        double worsening = forecast_worsening(guide, &smaller);
        if (worsening < least) {
            least = worsening;
            design_assign(design, &smaller);
        }
    }
    design_free(&too_large);
    design_free(&smaller);
    return isfinite(least);
}

static void consider(Guide *guide, Design *design, size_t axis, Reason reason) {
    if (design_broken_constraint(design, NULL) && !make_room(guide, design, axis))
        return;
    if (designs_are_equal(design, guide->start) || !design_is_allowed(design))
        return;
    reason.share = guide->forecast.shares[reason.cause];
    GuidedMove move = {.reason = reason, .worsening = forecast_worsening(guide, design)};
    if (!isfinite(move.worsening))
        return;
    move.design = design_copy(design);
    ARRAY_RESERVE(guide->moves, guide->moves.count + 1);
    size_t place = guide->moves.count++;
    for (; place && move.worsening < guide->moves.items[place - 1].worsening; place--)
        guide->moves.items[place] = guide->moves.items[place - 1];
    guide->moves.items[place] = move;
}

/* Each delay's cycles beyond those in `before`, as a part of them. Main memory cannot be made to keep up. */
static double added_depth(const Design *design, Config *before) {
    Config after;
    if (!design_resolve(design, &after))
        return INFINITY;
    double added = 0;
    const Parameter *parameter;
    for (size_t i = 0; (parameter = parameter_at(i)); i++) {
        if (parameter->kind != PARAMETER_DELAY)
            continue;
        double cycles = (double)*config_setting(before, parameter);
        added += fmax((double)*config_setting(&after, parameter) - cycles, 0) / fmax(cycles, 1);
    }
    return added;
}

/* Shrinks each resource by one step if that helps its stage to fit the depth that it had. */
static void keep_depths(Design *design, Config *before) {
    double added = added_depth(design, before);
    for (size_t axis = 0; axis < design->space->axis_count; axis++) {
        if (!is_resource_axis(design->space, axis) || !design_step(design, axis, STEP_DOWN))
            continue;
        double added_if_smaller = added_depth(design, before);
        if (added_if_smaller < added)
            added = added_if_smaller;
        else
            design_step(design, axis, STEP_UP);
    }
}

static void consider_clock(Guide *guide, Design *design, size_t axis, Direction direction) {
    Reason reason = {direction == STEP_UP ? WHY_MOST_CRITICAL : WHY_LEAST_CRITICAL, .cause = CAUSE_DEPENDENCES};
    uint64_t stride = longest_stride(design->space, axis);
    design_assign(design, guide->start);
    if (move_along(design, axis, direction, stride))
        consider(guide, design, axis, reason);
    Config before;
    design_assign(design, guide->start);
    if (direction == STEP_DOWN || !design_resolve(design, &before) || !design_stride(design, axis, direction, stride))
        return;
    keep_depths(design, &before);
    design_outgrow(design, 0);
    consider(guide, design, axis, reason);
}

static void consider_resource(Guide *guide, Design *design, size_t axis, Direction direction) {
    const Parameter *parameter = design->space->columns.items[axis].parameter;
    bool gives_relief = (direction == STEP_UP) != (parameter->kind == PARAMETER_DELAY);
    Reason reason = {gives_relief ? WHY_MOST_CRITICAL : WHY_LEAST_CRITICAL,
                     .cause = path_forecast_largest(&guide->forecast, parameter->relieves)};
    design_assign(design, guide->start);
    if (move_along(design, axis, direction, longest_stride(design->space, axis)))
        consider(guide, design, axis, reason);
}

GuidedMoves guide_list(const Trial *trial, const Design *start, const Scalarization *scalarization) {
    Guide guide;
    if (!guide_open(&guide, trial, scalarization))
        return guide.moves;
    guide.start = start;
    const Space *space = start->space;
    Design design = design_copy(start);
    for (size_t axis = 0; axis < space->axis_count; axis++) {
        bool is_clock = axis == space->clock_column;
        if (!is_ordered_axis(space, axis) || !(is_clock || space->columns.items[axis].parameter->relieves))
            continue;
        (is_clock ? consider_clock : consider_resource)(&guide, &design, axis, STEP_UP);
        (is_clock ? consider_clock : consider_resource)(&guide, &design, axis, STEP_DOWN);
    }
    design_free(&design);
    free(guide.costs);
    return guide.moves;
}

void guided_moves_free(GuidedMoves *moves) {
    for (size_t i = 0; i < moves->count; i++)
        design_free(&moves->items[i].design);
    free(moves->items);
}

bool guide_move(const Trial *trial, const Scalarization *scalarization, const Trajectory *trajectory, Design *design,
                Reason *reason) {
    GuidedMoves moves = guide_list(trial, design, scalarization);
    size_t best = 0;
    while (best < moves.count && trajectory_has(trajectory, &moves.items[best].design))
        best++;
    bool has_move = best < moves.count;
    if (has_move) {
        design_assign(design, &moves.items[best].design);
        *reason = moves.items[best].reason;
    }
    guided_moves_free(&moves);
    return has_move;
}

bool guide_prefers_mate(const Trial *parent, const Trial *mate, size_t axis, const Scalarization *scalarization,
                        bool otherwise) {
    Guide guide;
    if (parent->design.choices[axis] == mate->design.choices[axis] || !guide_open(&guide, parent, scalarization))
        return otherwise;
    Design design = design_copy(&parent->design);
    design.choices[axis] = mate->design.choices[axis];
    design_update(&design);
    double worsening = forecast_worsening(&guide, &design);
    design_free(&design);
    free(guide.costs);
    return fabs(worsening) < 1e-9 ? otherwise : worsening < 0;
}
