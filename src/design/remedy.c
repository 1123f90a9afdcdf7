#include "design/remedy.h"

#include "design/widths.h"

#include <fnmatch.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

static const char STRONGEST_PREDICTOR[] = "tage-sc-l";
static const char *const PREFETCHERS[] = {"stream", "stride", "next-line"};

#define UNITS (PATH(MULTIPLIERS) | PATH(FP_MULTIPLIERS) | PATH(SIMD_UNITS))
#define FETCH_STOPS (PATH(TAKEN_BRANCHES) | PATH(FETCH_BLOCKS))
#define BELOW_L2 (PATH(L3_MISSES) | PATH(L3_MSHRS) | PATH(MEMORY_LATENCY) | PATH(MEMORY_BANDWIDTH))
#define BELOW_L1 (PATH(L2_MISSES) | PATH(L2_MSHRS) | PATH(CACHE_BANDWIDTH) | BELOW_L2)
#define DATA_MISSES (PATH(L1D_MISSES) | PATH(L1D_MSHRS) | BELOW_L1)

/* What a change may relieve besides the causes that the table of parameters gives it. The first match counts. */
static const struct {
    const char *keys;
    CauseSet causes;
} SIDE_EFFECTS[] = {
    {"core.width", UNITS | FETCH_STOPS},
    {"core.fetch_width", FETCH_STOPS},
    {"l1d.prefetch*", DATA_MISSES},
    {"l1i.prefetch*", PATH(L1I_MISSES) | PATH(L1I_MSHRS)},
    {"l2.prefetch*", BELOW_L1 | PATH(L1D_MSHRS)},
    {"l3.prefetch*", BELOW_L2 | PATH(L1D_MSHRS) | PATH(L2_MSHRS)},
    {"l1d.size", PATH(L1D_MSHRS) | PATH(CACHE_BANDWIDTH)},
    {"l[23].size", PATH(L1D_MSHRS) | PATH(L2_MSHRS)},
};

static bool matches(const Parameter *parameter, const char *keys) {
    return fnmatch(keys, parameter->key, 0) == 0;
}

static CauseSet causes_relieved(const Parameter *parameter) {
    for (size_t i = 0; i < COUNT_OF(SIDE_EFFECTS); i++)
        if (matches(parameter, SIDE_EFFECTS[i].keys))
            return parameter->relieves | SIDE_EFFECTS[i].causes;
    return parameter->relieves;
}

/* Whether the design has the part that the parameter describes. A size of 0 or auto needs no test here. */
static bool has_part(const Parameter *parameter, const Config *given, const Config *resolved) {
    const CoreConfig *core = &resolved->core;
    for (Level level = LEVEL_L1I; level < LEVEL_MEMORY; level++) {
        const CacheConfig *cache = &resolved->caches[level];
        if (strncmp(parameter->key, LEVEL_NAMES[level], strlen(LEVEL_NAMES[level])) == 0)
            return cache->size && (!matches(parameter, "*.prefetch_degree") || strcmp(cache->prefetcher, "none") != 0);
    }
    if (matches(parameter, "core.*_regs"))
        return core->kind == CORE_OUT_OF_ORDER && !isnan(config_number(given, parameter));
    if (matches(parameter, "core.store_sets"))
        return core->kind == CORE_OUT_OF_ORDER && core->disambiguation == DISAMBIGUATION_STORE_SETS;
    if (matches(parameter, "core.rob") || matches(parameter, "core.*iq") || matches(parameter, "core.branches") ||
        matches(parameter, "core.commit_width"))
        return core->kind == CORE_OUT_OF_ORDER;
    if (matches(parameter, "branch.*"))
        return strcmp(resolved->branch.predictor, "perfect") != 0;
    if (matches(parameter, "dram.*"))
        return resolved->memory.model == MEMORY_DRAM;
    if (matches(parameter, "chip.*"))
        return resolved->cores > 1;
    if (matches(parameter, "stlb.*") || matches(parameter, "walk.*"))
        return resolved->itlb.entries || resolved->dtlb.entries;
    /* The page size is the operating system's choice. */
    return !matches(parameter, "memory.page_size");
}

bool remedy_apply(const Remedy *remedy, const Config *given, Config *resolved, Error *error) {
    *resolved = *given;
    resolved->timing.traces_critical_path = false;
    return config_set_parameter(resolved, remedy->parameter, remedy->to, error) && config_resolve(resolved, error);
}

static void add_if_legal(Remedies *remedies, const Config *given, Remedy remedy, const char *to) {
    Config changed;
    Error illegal;
    snprintf(remedy.to, sizeof remedy.to, "%s", to);
    if (strcmp(remedy.from, to) != 0 && remedy_apply(&remedy, given, &changed, &illegal))
        *ARRAY_ADD(*remedies) = remedy;
}

/* Or as far as its range goes. */
static void add_doubling(Remedies *remedies, const Config *given, const Config *resolved, Remedy remedy) {
    const Parameter *parameter = remedy.parameter;
    double now = matches(parameter, "core.width") ? (double)width_now(given) : config_number(resolved, parameter);
    char to[QUANTITY_TEXT];
    if (!(now > 0))
        return;
    format_quantity(now, parameter->unit, remedy.from);
    add_if_legal(remedies, given, remedy, format_quantity(fmin(2 * now, (double)parameter->most), parameter->unit, to));
}

Remedies list_remedies(const Config *given) {
    Remedies remedies = {0};
    Config resolved = *given;
    Error never;
    config_resolve(&resolved, &never);
    const Parameter *parameter;
    for (size_t i = 0; (parameter = parameter_at(i)); i++) {
        Remedy remedy = {parameter, .relieves = causes_relieved(parameter)};
        if (!remedy.relieves || !has_part(parameter, given, &resolved))
            continue;
        config_text(&resolved, parameter, remedy.from);
        if (parameter->kind == PARAMETER_NUMBER)
            add_doubling(&remedies, given, &resolved, remedy);
        else if (matches(parameter, "branch.predictor"))
            add_if_legal(&remedies, given, remedy, STRONGEST_PREDICTOR);
        else if (matches(parameter, "*.prefetcher") && strcmp(remedy.from, "none") == 0)
            for (size_t kind = 0; kind < COUNT_OF(PREFETCHERS); kind++)
                add_if_legal(&remedies, given, remedy, PREFETCHERS[kind]);
    }
    return remedies;
}

char *remedy_text(const Remedy *remedy) {
    const Parameter *parameter = remedy->parameter;
    const char *verb = parameter->kind == PARAMETER_NUMBER  ? "enlarge"
                       : matches(parameter, "*.prefetcher") ? "turn on"
                                                            : "try a stronger";
    return format_text("%s %s (now %s)", verb, parameter->key, remedy->from);
}
