#include "study/search/path_forecast.h"

#include "machine/cost/cost.h"
#include "machine/machine_metrics.h"
#include "study/space/steps.h"

#include <math.h>
#include <string.h>

bool path_forecast_open(PathForecast *forecast, const Trial *trial) {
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

PathCause path_forecast_largest(const PathForecast *forecast, CauseSet causes) {
    PathCause largest = __builtin_ctzll(causes);
    for (PathCause cause = largest; cause < CAUSE_COUNT; cause++)
        if ((causes & CAUSE_BIT(cause)) && forecast->shares[cause] > forecast->shares[largest])
            largest = cause;
    return largest;
}

/* Beside that of size: ways remove only the conflicts among the misses. */
static const double WORTH_OF_WAYS = 0.25;

/* A resource that is off the path may be just off it, so shrinking one is never thought free. */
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

bool path_forecast_costs(const PathForecast *forecast, const Design *design, double *costs) {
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
