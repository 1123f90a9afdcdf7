#include "design/chip.h"

#include <inttypes.h>

static Setting given_or(Setting given, Setting otherwise) {
    return given == SETTING_AUTO ? otherwise : given;
}

static Setting in_proportion(Setting entries, const Config *config, Setting most) {
    return (Setting)min_u64(divide_up(entries * config->chip.little.width, config->core.dispatch_width), most);
}

static void forget_what_width_decides(CoreConfig *core) {
    Setting *const followers[] = {
        &core->fetch_width, &core->dispatch_width, &core->issue_width, &core->commit_width,
        &core->alus,        &core->multipliers,    &core->fpus,        &core->load_ports,
        &core->store_ports, &core->fetch_queue,    &core->int_regs,    &core->fp_regs,
    };
    for (size_t i = 0; i < COUNT_OF(followers); i++)
        *followers[i] = SETTING_AUTO;
    core->fp_multipliers = 0;
    core->simd_units = 0;
}

static Config unresolved_little(const Config *resolved) {
    const LittleConfig *little = &resolved->chip.little;
    Config config = *resolved;
    CoreConfig *core = &config.core;
    config.cores = little->cores;
    config.chip.little.cores = 0;
    forget_what_width_decides(core);
    core->kind = little->kind;
    core->smt = little->smt;
    core->width = little->width;
    core->rob = given_or(little->rob, in_proportion(core->rob, resolved, MAX_WINDOW));
    core->iq = given_or(little->iq, in_proportion(core->iq, resolved, MAX_WINDOW));
    core->fp_iq = in_proportion(core->fp_iq, resolved, MAX_WINDOW);
    core->lq = given_or(little->lq, in_proportion(core->lq, resolved, MAX_WINDOW));
    core->sq = given_or(little->sq, in_proportion(core->sq, resolved, MAX_STORE_QUEUE));
    config.caches[LEVEL_L1I].size = given_or(little->l1i_size, config.caches[LEVEL_L1I].size);
    config.caches[LEVEL_L1D].size = given_or(little->l1d_size, config.caches[LEVEL_L1D].size);
    config.caches[LEVEL_L2].size = given_or(little->l2_size, config.caches[LEVEL_L2].size);
    return config;
}

Config config_of_kind(const Config *resolved, KindOfCore kind) {
    if (kind == KIND_LITTLE) {
        Config little = unresolved_little(resolved);
        Error none;
        config_resolve(&little, &none);
        return little;
    }
    Config config = *resolved;
    config.cores -= config.chip.little.cores;
    config.chip.little.cores = 0;
    return config;
}

static bool check_little(const Config *config, Error *error) {
    const LittleConfig *little = &config->chip.little;
    if (little->cores >= config->cores)
        return FAIL(error,
                    "little.cores is %" PRId64 ", but must be fewer than cores (%" PRId64 "), which counts both kinds",
                    little->cores, config->cores);
    if (little->l2_size != SETTING_AUTO && shared_level(config) != LEVEL_L3)
        return FAIL(error, "little.l2_size is set, but with no L3 the cores have no L2 of their own");
    Config own = unresolved_little(config);
    return config_resolve(&own, error) || FAIL_AT(error, "the little cores");
}

bool resolve_chip(Config *config, Error *error) {
    Setting hit = 0;
    for (Level level = LEVEL_L1D; level < LEVEL_MEMORY; level++)
        hit += config->caches[level].size ? config->caches[level].latency + config->caches[level].bus.latency : 0;
    config->chip.coherence_latency = given_or(config->chip.coherence_latency, hit);
    config->chip.banks = given_or(config->chip.banks, config->cores);
    return !config->chip.little.cores || check_little(config, error);
}
