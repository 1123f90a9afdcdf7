#include "design/auto_latencies.h"

#include "design/part_delay.h"

#include <inttypes.h>
#include <math.h>

/* The first failure is kept, and the arithmetic goes on with whatever it has. */
typedef struct {
    const Config *config;
    Error *error;
    bool has_failed;
} Deriving;

static double delay_of(Deriving *deriving, Part part) {
    double nanoseconds = 0;
    if (!deriving->has_failed)
        deriving->has_failed = !part_delay(deriving->config, part, &nanoseconds, deriving->error);
    return nanoseconds;
}

static double period_ns(const Config *config) {
    return 1e9 / (double)config->clock;
}

/* What fits exactly is not given a cycle more by rounding. */
static Setting rounded_up(double cycles) {
    return (Setting)fmax(1, ceil(fmin(cycles, INT32_MAX) - 1e-9));
}

static Setting lookup_cycles(Deriving *deriving, Part part) {
    if (!part_shape(deriving->config, part).size)
        return 0;
    return rounded_up(delay_of(deriving, part) / period_ns(deriving->config));
}

/* Logic is cut into stages, each of which pays for a latch. */
static Setting stages_for(Deriving *deriving, double nanoseconds) {
    double latch = delay_of(deriving, PART_LATCH);
    double useful = period_ns(deriving->config) - latch;
    if (useful <= 0 && !deriving->has_failed) {
        error_set(deriving->error, "a latch takes %.0fps, which leaves no time for logic at this clock", 1000 * latch);
        deriving->has_failed = true;
    }
    return useful > 0 ? rounded_up(nanoseconds / useful) : 1;
}

static Setting stages_of(Deriving *deriving, Part part) {
    return stages_for(deriving, delay_of(deriving, part));
}

/* An in-order core has none of these stages. */
static Setting window_stages_of(Deriving *deriving, Part part) {
    return deriving->config->core.kind == CORE_IN_ORDER ? 0 : stages_of(deriving, part);
}

/* A first level is looked up side by side with its TLB. */
static Setting first_level_cycles(Deriving *deriving, Part cache, Part tlb) {
    Setting cycles = lookup_cycles(deriving, cache);
    return (Setting)max_u64(cycles, lookup_cycles(deriving, tlb));
}

static Setting unit_stages(Deriving *deriving, OpClass op) {
    double unit = delay_of(deriving, unit_part(op));
    return stages_for(deriving, unit + delay_of(deriving, PART_BYPASS));
}

static Setting frontend_stages(Deriving *deriving) {
    Setting decode = stages_of(deriving, PART_DECODE);
    Setting rename = window_stages_of(deriving, PART_RENAME);
    return decode + rename + window_stages_of(deriving, PART_ROB);
}

/* The out-of-order core starts a µop's work as it issues. So the reading of its registers, which comes between, is
 * charged where it shows: on the way to a redirect and to commit. */
static Setting derive(Deriving *deriving, size_t offset) {
    bool is_in_order = deriving->config->core.kind == CORE_IN_ORDER;
    switch (offset) {
    case offsetof(Config, caches[LEVEL_L1I].latency):
        return first_level_cycles(deriving, PART_L1I, PART_ITLB);
    case offsetof(Config, caches[LEVEL_L1D].latency):
        return first_level_cycles(deriving, PART_L1D, PART_DTLB);
    case offsetof(Config, caches[LEVEL_L2].latency):
        return lookup_cycles(deriving, PART_L2);
    case offsetof(Config, caches[LEVEL_L3].latency):
        return lookup_cycles(deriving, PART_L3);
    case offsetof(Config, itlb.latency):
        return lookup_cycles(deriving, PART_ITLB);
    case offsetof(Config, dtlb.latency):
        return lookup_cycles(deriving, PART_DTLB);
    case offsetof(Config, stlb.latency):
        return lookup_cycles(deriving, PART_STLB);
    case offsetof(Config, core.decode_depth):
        return stages_of(deriving, PART_DECODE);
    case offsetof(Config, core.frontend_depth):
        return frontend_stages(deriving);
    case offsetof(Config, core.issue_delay):
        return stages_of(deriving, is_in_order ? PART_REGISTERS : PART_WAKEUP_SELECT);
    case offsetof(Config, core.wakeup_latency):
        return window_stages_of(deriving, PART_WAKEUP_SELECT);
    case offsetof(Config, core.redirect_delay):
        return window_stages_of(deriving, PART_REGISTERS) + 1;
    case offsetof(Config, core.commit_delay):
        return is_in_order ? 1 : stages_of(deriving, PART_REGISTERS) + stages_of(deriving, PART_ROB);
    case offsetof(Config, core.search_latency):
        return stages_of(deriving, PART_LOAD_STORE_SEARCH);
    default:
        return unit_stages(deriving, (offset - offsetof(Config, core.latency)) / sizeof(Setting));
    }
}

static bool resolve_one(Config *config, const Parameter *parameter, Error *error) {
    Deriving deriving = {.config = config, .error = error};
    Setting cycles = (Setting)max_u64(derive(&deriving, parameter->offset), parameter->least);
    *config_setting(config, parameter) = cycles;
    if (deriving.has_failed)
        return FAIL_AT(error, "%s is auto", parameter->key);
    return cycles <= parameter->most ||
           FAIL(error, "%s is auto, which is %" PRId64 " cycles at this clock; the most is %" PRId64, parameter->key,
                cycles, parameter->most);
}

/* No µop can follow the one it waits for sooner than the issue queue can wake and select it. */
static void stretch_to_wakeup(Config *config) {
    Setting *latency = config->core.latency;
    Setting loop = config->core.wakeup_latency;
    for (OpClass op = OP_ALU; op < OP_BRANCH; op++)
        latency[op] = (Setting)max_u64(latency[op], loop);
    if (latency[OP_LOAD] + config->caches[LEVEL_L1D].latency < loop)
        latency[OP_LOAD] = loop - config->caches[LEVEL_L1D].latency;
}

bool resolve_auto_latencies(Config *config, Error *error) {
    bool is_resolved = true;
    Error later;
    for (const ParameterGroup *const *group = PARAMETER_GROUPS; *group; group++) {
        for (size_t i = 0; i < (*group)->count; i++) {
            const Parameter *parameter = &(*group)->parameters[i];
            if (parameter->auto_with && *config_setting(config, parameter) == SETTING_AUTO)
                is_resolved &= resolve_one(config, parameter, is_resolved ? error : &later);
        }
    }
    stretch_to_wakeup(config);
    return is_resolved;
}
