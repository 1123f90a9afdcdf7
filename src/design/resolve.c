/* From the values that a user gave to the ones that the simulator runs with. */
#include "design/auto_latencies.h"
#include "design/chip.h"

#include <inttypes.h>

static void fill_auto(Setting *setting, Setting value) {
    if (*setting == SETTING_AUTO)
        *setting = value;
}

static Setting clamp(Setting value, Setting least, Setting most) {
    return value < least ? least : (Setting)min_u64(value, most);
}

static void resolve_core(CoreConfig *core) {
    fill_auto(&core->fetch_width, core->width);
    fill_auto(&core->dispatch_width, core->width);
    fill_auto(&core->issue_width, core->width);
    fill_auto(&core->commit_width, core->width);
    fill_auto(&core->alus, clamp(core->issue_width - core->issue_width / 4, 1, MAX_WIDTH));
    fill_auto(&core->multipliers, clamp(core->alus / 3, 1, MAX_WIDTH));
    fill_auto(&core->fpus, (core->issue_width + 1) / 2);
    fill_auto(&core->load_ports, (core->issue_width + 1) / 2);
    fill_auto(&core->store_ports, (core->issue_width + 3) / 4);
    fill_auto(&core->int_regs, core->smt * core->int_arch_regs + UOP_TARGETS * core->rob);
    fill_auto(&core->fp_regs, core->smt * core->fp_arch_regs + UOP_TARGETS * core->rob);
}

static void resolve_caches(Config *config) {
    CacheConfig *caches = config->caches;
    fill_auto(&caches[LEVEL_L2].line, (Setting)max_u64(64, max_u64(caches[LEVEL_L1I].line, caches[LEVEL_L1D].line)));
    fill_auto(&caches[LEVEL_L3].line, caches[LEVEL_L2].line);
    fill_auto(&caches[LEVEL_L2].bus.clock, config->clock);
    fill_auto(&caches[LEVEL_L3].bus.clock, config->clock);
    fill_auto(&config->memory.bus.clock, config->clock);
}

static void resolve_from_latencies(Config *config) {
    const CacheConfig *caches = config->caches;
    fill_auto(&config->core.forward_latency, (Setting)max_u64(caches[LEVEL_L1D].latency, config->core.search_latency));
    Setting stages = config->core.frontend_depth + caches[LEVEL_L1I].latency;
    fill_auto(&config->core.fetch_queue, 32 + config->core.fetch_width * stages);
}

/* A time that is a hair over a whole number of cycles, as 1ns at 3.003GHz, is not given a cycle more. */
static Setting time_in_cycles(Setting picoseconds, Setting hertz) {
    Setting hundredths = (Setting)((__int128)picoseconds * hertz / 10000000000);
    return (hundredths + 99) / 100;
}

static bool resolve_times(Config *config, Error *error) {
    const Parameter *parameter;
    for (size_t i = 0; (parameter = parameter_at(i)); i++) {
        Setting *delay = parameter->kind == PARAMETER_DELAY ? config_setting(config, parameter) : NULL;
        if (!delay || *delay == SETTING_AUTO || !(*delay & SETTING_IS_TIME))
            continue;
        *delay = (Setting)max_u64(time_in_cycles(*delay ^ SETTING_IS_TIME, config->clock), parameter->least);
        if (*delay > parameter->most)
            return FAIL(error, "%s is %" PRId64 " cycles at this clock; the most is %" PRId64, parameter->key, *delay,
                        parameter->most);
    }
    return true;
}

static bool check_power_of_two(const char *group, const char *name, Setting value, Error *error) {
    return is_power_of_two(value) ||
           FAIL(error, "%s.%s is %" PRId64 ", which is not a power of two", group, name, value);
}

static bool check_registers(const char *kind, Setting physical, Setting architectural, Error *error) {
    if (physical >= architectural + UOP_TARGETS)
        return true;
    return FAIL(error,
                "core.%s_regs is %" PRId64 ", which leaves too few to rename into: it counts the %" PRId64
                " architectural registers (core.%s_arch_regs) too, and must be at least %" PRId64,
                kind, physical, architectural, kind, architectural + UOP_TARGETS);
}

static bool check_core(const CoreConfig *core, Error *error) {
    return check_registers("int", core->int_regs, core->smt * core->int_arch_regs, error) &&
           check_registers("fp", core->fp_regs, core->smt * core->fp_arch_regs, error) &&
           check_power_of_two("core", "fetch_block", core->fetch_block, error) &&
           check_power_of_two("core", "alias_granule", core->alias_granule, error) &&
           check_power_of_two("uop_cache", "window", core->uop_cache_window, error);
}

static bool check_cache(const Config *config, Level level, Error *error) {
    const CacheConfig *cache = &config->caches[level];
    const char *name = LEVEL_NAMES[level];
    if (!cache->size)
        return true;
    if (!check_power_of_two(name, "line", cache->line, error))
        return false;
    if (cache->size < cache->ways * cache->line)
        return FAIL(error, "%s.size is %" PRId64 " bytes, less than one set of %" PRId64 " ways of %" PRId64 " bytes",
                    name, cache->size, cache->ways, cache->line);
    if (cache->size / cache->line > 1 << 24)
        return FAIL(error, "%s has %" PRId64 " lines; the most is %d", name, cache->size / cache->line, 1 << 24);
    for (Level above = LEVEL_L1I; level >= LEVEL_L2 && above < level; above++)
        if (config->caches[above].size && config->caches[above].line > cache->line)
            return FAIL(error, "%s.line (%" PRId64 ") is shorter than %s.line (%" PRId64 ")", name, cache->line,
                        LEVEL_NAMES[above], config->caches[above].line);
    return true;
}

bool config_resolve(Config *config, Error *error) {
    if (!config_read_delays(config, error) || !resolve_times(config, error))
        return false;
    resolve_core(&config->core);
    resolve_caches(config);
    bool has_latencies = resolve_auto_latencies(config, error);
    resolve_from_latencies(config);
    if (!has_latencies)
        return false;
    for (Level level = LEVEL_L1I; level < LEVEL_MEMORY; level++)
        if (!check_cache(config, level, error))
            return false;
    const MemoryConfig *memory = &config->memory;
    if (memory->model == MEMORY_DRAM && memory->refresh_interval && memory->refresh_time >= memory->refresh_interval)
        return FAIL(error, "dram.refresh_time is no shorter than dram.refresh_interval, which leaves no time to read");
    return check_core(&config->core, error) &&
           check_power_of_two("memory", "page_size", config->memory.page_size, error) && resolve_chip(config, error);
}
