#include "study/search/guide.h"

#include "design/cause.h"
#include "machine/cost/cost.h"
#include "machine/machine_metrics.h"
#include "study/search/local_search.h"
#include "study/space/steps.h"
#include "study/trials.h"

#include <math.h>
#include <string.h>

/* A first-order forecast for the designs near a trial, from its critical path: each cause's cycles grow with the delays
 * behind it and shrink with the resources that relieve it. It only ranks moves, and is never reported. */
typedef struct {
    const Trial *trial;
    Config config;
    double shares[CAUSE_COUNT]; /* of the cycles */
} PathForecast;

/* False if the trial has no critical path. */
static bool path_forecast_open(PathForecast *forecast, const Trial *trial) {
    forecast->trial = trial;
    double cycles = 0;
    for (PathCause cause = 0; cause < CAUSE_COUNT; cause++) {
        forecast->shares[cause] = fmax(critical_path_metric(&trial->metrics, cause), 0);
        cycles += forecast->shares[cause];
    }
    for (PathCause cause = 0; cycles > 0 && cause < CAUSE_COUNT; cause++)
        forecast->shares[cause] /= cycles;
    return cycles > 0 && design_resolve(&trial->design, &forecast->config);
}

/* Of the causes in the set, which must not be empty, the one with the most cycles. */
static PathCause path_forecast_largest(const PathForecast *forecast, CauseSet causes) {
    PathCause largest = __builtin_ctzll(causes);
    for (PathCause cause = largest; cause < CAUSE_COUNT; cause++)
        if ((causes & CAUSE_BIT(cause)) && forecast->shares[cause] > forecast->shares[largest])
            largest = cause;
    return largest;
}

/* What more associativity is worth, relative to more capacity: it removes only the conflict misses. */
static const double WORTH_OF_WAYS = 0.25;

/* A resource that is not on the critical path may be close to it, so shrinking one is never forecast to be free. */
static const double LURKING_SHARE = 0.01;

/* Of each cause. */
typedef struct {
    double delays_before;
    double delays_after;
    double growth; /* the logarithm of what a resource grows by; of several, the one that changes most */
} CauseChange;

static double setting_in(const Config *config, const Parameter *parameter) {
    return (double)*config_setting((Config *)config, parameter);
}

/* A cache that has missed fewer lines than it holds has evicted next to nothing: its misses are first touches, which
 * no size would spare. */
static double avoidable_misses(const PathForecast *forecast, const Config *config, Level level) {
    char name[32];
    snprintf(name, sizeof name, "%s.misses", LEVEL_NAMES[level]);
    const CacheConfig *cache = &forecast->config.caches[level];
    double missed_bytes = metrics_get(&forecast->trial->metrics, name) * (double)cache->line;
    return fmax(0, 1 - (double)min_u64(cache->size, config->caches[level].size) / missed_bytes);
}

static double worth_of_growth(const PathForecast *forecast, const Config *config, const Parameter *parameter) {
    const Setting *setting = config_setting((Config *)config, parameter);
    for (Level level = LEVEL_L1I; level < LEVEL_MEMORY; level++) {
        if (setting == &config->caches[level].size)
            return avoidable_misses(forecast, config, level);
        if (setting == &config->caches[level].ways)
            return WORTH_OF_WAYS * avoidable_misses(forecast, config, level);
    }
    return 1;
}

static void add_change(CauseChange *change, const PathForecast *forecast, const Config *config,
                       const Parameter *parameter) {
    if (parameter->kind != PARAMETER_DELAY && parameter->kind != PARAMETER_NUMBER)
        return;
    double before = setting_in(&forecast->config, parameter);
    double after = setting_in(config, parameter);
    if (parameter->kind == PARAMETER_DELAY) {
        change->delays_before += before;
        change->delays_after += after;
    } else if (before > 0 && after > 0 && before != after) {
        double growth = log(after / before) * worth_of_growth(forecast, config, parameter);
        change->growth = fabs(growth) > fabs(change->growth) ? growth : change->growth;
    }
}

/* Relief goes with the square root of growth, as a cache's misses do by the usual rule of thumb. A queue or a width
 * could do better, but soon meets the next bottleneck. */
static double stretch_of_cycles(const PathForecast *forecast, const Config *config) {
    CauseChange changes[CAUSE_COUNT] = {0};
    const Parameter *parameter;
    for (size_t i = 0; (parameter = parameter_at(i)); i++)
        for (CauseSet rest = parameter->relieves; rest; rest &= rest - 1)
            add_change(&changes[__builtin_ctzll(rest)], forecast, config, parameter);
    double stretch = 0;
    for (PathCause cause = 0; cause < CAUSE_COUNT; cause++) {
        const CauseChange *change = &changes[cause];
        double delay = fmax(change->delays_after, 1) / fmax(change->delays_before, 1);
        double scarcity = exp(-change->growth / 2);
        stretch += forecast->shares[cause] * delay * scarcity + LURKING_SHARE * fmax(scarcity - 1, 0);
    }
    return stretch;
}

static double stretch_of_metric(const char *name, double cycles, double time) {
    const char *dot = strrchr(name, '.');
    name = dot ? dot + 1 : name;
    if (!strcmp(name, "cycles") || !strcmp(name, "cpi"))
        return cycles;
    if (!strcmp(name, "time_s") || !strcmp(name, "edp"))
        return time;
    if (!strcmp(name, "ipc"))
        return 1 / cycles;
    return !strcmp(name, "instructions_per_ns") ? 1 / time : 1;
}

static double foresee_metric(const PathForecast *forecast, const Config *config, const char *name, double cycles) {
    if (!strcmp(name, "area_mm2"))
        return static_cost(config).area_mm2;
    if (!strcmp(name, "peak_power_w"))
        return static_cost(config).peak_power_w;
    double time = cycles * (double)forecast->config.clock / (double)config->clock;
    return metrics_get(&forecast->trial->metrics, name) * stretch_of_metric(name, cycles, time);
}

/* Gives the costs, as in a Trial. False if the simulator would refuse the design. */
static bool path_forecast_costs(const PathForecast *forecast, const Design *design, double *costs) {
    Config config;
    if (!design_resolve(design, &config))
        return false;
    double cycles = stretch_of_cycles(forecast, &config);
    Metrics metrics = {0};
    for (size_t i = 0; i < design->space->goal.objectives.count; i++) {
        const Objective *objective = &design->space->goal.objectives.items[i];
        for (size_t term = 0; term < objective->expression.terms.count; term++) {
            const char *name = objective->expression.terms.items[term].reference.metric;
            if (name)
                metrics_set(&metrics, name, foresee_metric(forecast, &config, name, cycles));
        }
        costs[i] = objective_cost(objective, design, &metrics);
    }
    metrics_free(&metrics);
    return true;
}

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

/* Where a move breaks a constraint, such as one on area, this shrinks the other parameter whose forecast loss is least.
 */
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
