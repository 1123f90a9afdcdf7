/* ChampSim's JSON configuration. What it leaves out takes ChampSim's defaults. The delays follow from the order in
 * which ChampSim operates its stages and caches within a cycle. */
#include "design/import/branch.h"
#include "design/import/context.h"

#include <math.h>
#include <string.h>

typedef struct {
    CoreImport *import;
    const json_t *root;
    const json_t *cpu;
    double megahertz;
} ChampSimFile;

typedef struct {
    const char *name;
    double sets, ways, mshrs, latency;
} CacheDefaults;

typedef struct {
    const json_t *object;
    double entries, ways, hit_latency, fill_latency;
} ChampSimTlb;

static const CacheDefaults CACHES[CACHE_LEVELS] = {
    [LEVEL_L1I] = {"L1I", 64, 8, 8, 4},
    [LEVEL_L1D] = {"L1D", 64, 12, 16, 5},
    [LEVEL_L2] = {"L2C", 1024, 8, 32, 10},
    [LEVEL_L3] = {"LLC", 2048, 16, 64, 20},
};

/* A core's key may also stand at the top, for every core. */
static const json_t *holder_of(const ChampSimFile *source, const char *key) {
    return json_object_get(source->cpu, key) ? source->cpu : source->root;
}

static double core_number(const ChampSimFile *source, const char *key, double fallback) {
    return import_number(source->import, holder_of(source, key), key, fallback);
}

/* A part is written in place, or named there and written in the list of caches. */
static const json_t *find_part(const ChampSimFile *source, const char *key) {
    const json_t *part = json_object_get(holder_of(source, key), key);
    if (json_is_object(part))
        return part;
    const char *name = json_is_string(part) ? json_string_value(part) : key;
    const json_t *caches = json_object_get(source->root, "caches");
    for (size_t i = 0; i < json_array_size(caches); i++)
        if (strcmp(import_text(json_array_get(caches, i), "name"), name) == 0)
            return json_array_get(caches, i);
    return NULL;
}

static void import_sizes(const ChampSimFile *source) {
    CoreImport *import = source->import;
    double execute_width = core_number(source, "execute_width", 4);
    double width = fmin(core_number(source, "dispatch_width", 6), core_number(source, "dib_inorder_width", 5));
    import_set_number(import, "core.fetch_width", core_number(source, "fetch_width", 6));
    import_set_number(import, "core.dispatch_width", fmin(width, core_number(source, "decode_width", 6)));
    import_set_number(import, "core.issue_width", execute_width);
    import_set_number(import, "core.commit_width", core_number(source, "retire_width", 5));
    import_set_number(import, "core.alus", execute_width);
    import_set_number(import, "core.multipliers", execute_width);
    import_set_number(import, "core.fpus", execute_width);
    import_set_number(import, "core.load_ports", core_number(source, "lq_width", 2));
    /* A store takes from sq_width twice: when it executes, and when it is written. */
    import_set_number(import, "core.store_ports", ceil(core_number(source, "sq_width", 2) / 2));
    import_set_number(import, "core.rob", core_number(source, "rob_size", 352));
    import_set_number(import, "core.iq", core_number(source, "scheduler_size", 128));
    import_set_number(import, "core.lq", core_number(source, "lq_size", 128));
    import_set_number(import, "core.sq", core_number(source, "sq_size", 72));
    import_set_number(import, "core.int_regs", core_number(source, "register_file_size", 128));
    import_set_number(import, "core.int_arch_regs", 0);
    import_set_number(import, "core.fetch_queue",
                      core_number(source, "ifetch_buffer_size", 64) + core_number(source, "decode_buffer_size", 32) +
                          core_number(source, "dispatch_buffer_size", 32));
    const json_t *dib = find_part(source, "DIB");
    double ways = import_number(import, dib, "ways", 8);
    import_set_number(import, "uop_cache.entries", ways * import_number(import, dib, "sets", 32));
    import_set_number(import, "uop_cache.ways", ways);
    import_set_number(import, "uop_cache.window", import_number(import, dib, "window_size", 16));
}

static void import_pipeline(const ChampSimFile *source) {
    CoreImport *import = source->import;
    double to_decode = 2 + fmax(core_number(source, "decode_latency", 1), 1);
    double penalty = core_number(source, "mispredict_penalty", 1);
    double execute = fmax(core_number(source, "execute_latency", 0), 1);
    import_set(import, "core.fetch", "decoupled");
    import_set_number(import, "core.decode_depth", to_decode + penalty - 1);
    import_set_number(import, "core.frontend_depth", to_decode + fmax(core_number(source, "dispatch_latency", 1), 1));
    import_set_number(import, "core.issue_delay", 1 + fmax(core_number(source, "schedule_latency", 0), 1));
    import_set_number(import, "core.commit_delay", 1);
    import_set_number(import, "core.redirect_delay", penalty);
    import_set_number(import, "core.release_delay", 0);
    import_set_number(import, "latency.alu", execute);
    import_set_number(import, "latency.branch", execute);
    import_set_number(import, "latency.load_address", 1 + core_number(source, "execute_latency", 0));
    import_set_number(import, "latency.store_address", 1 + core_number(source, "execute_latency", 0));
    import_set(import, "core.cracking", "champsim");
    import_set(import, "core.wrong_path", "false");
    import_set(import, "core.disambiguation", "perfect");
    import_set(import, "core.split_stores", "false");
    import_set(import, "core.stores_finish_in_order", "true");
    import_set(import, "core.store_holds_entry", "false");
    import_set(import, "core.forward_until_written", "false");
    import_set_number(import, "core.forward_latency", 0);
    import_set_number(import, "core.store_delay", 0);
}

/* ChampSim spends half of a latency on the lookup, and the other half only on a fill. */
static ChampSimTlb read_table(const ChampSimFile *source, CacheDefaults defaults, double entry_bytes) {
    CoreImport *import = source->import;
    const json_t *object = find_part(source, defaults.name);
    ChampSimTlb table = {object, .ways = import_number(import, object, "ways", defaults.ways)};
    double by_size = import_number(import, object, "size", defaults.sets * table.ways * entry_bytes) / entry_bytes;
    table.entries = table.ways * exp2(ceil(log2(import_number(import, object, "sets", by_size / table.ways))));
    double latency = fmax(import_number(import, object, "latency", defaults.latency), 2);
    double fill = import_number(import, object, "fill_latency", ceil(latency / 2));
    double scale = source->megahertz / import_number(import, object, "frequency", source->megahertz);
    table.hit_latency = ceil(scale * import_number(import, object, "hit_latency", latency - fill));
    table.fill_latency = ceil(scale * fill);
    return table;
}

static void import_modules(CoreImport *import, const json_t *cache, const char *level) {
    char key[64];
    const char *policy = import_text(cache, "replacement");
    Error unknown;
    snprintf(key, sizeof key, "%s.replacement", level);
    if (*policy && (is_plugin_path(policy) || !config_set(import->config, key, policy, &unknown)))
        import_note(import, "%s's replacement policy %s: lru stands in for it", level, policy);
    const char *prefetcher = import_text(cache, "prefetcher");
    snprintf(key, sizeof key, "%s.prefetcher", level);
    if (strncmp(prefetcher, "next_line", strlen("next_line")) == 0) {
        import_set(import, key, "next-line");
        import_set_in(import, level, "prefetch_degree", 1);
    } else if (strcasecmp(prefetcher, "ip_stride") == 0) {
        import_set(import, key, "stride");
        import_set_in(import, level, "prefetch_degree", 3);
    } else if (*prefetcher && strcasecmp(prefetcher, "no") != 0 && strcasecmp(prefetcher, "no_instr") != 0) {
        import_note(import, "%s's prefetcher %s: it has none", level, prefetcher);
    }
}

static void import_cache(const ChampSimFile *source, Level level, double line) {
    /* A reply reaches fetch a cycle after the lookup, and a load's dependents a cycle later still. */
    static const double TO_THE_CORE[CACHE_LEVELS] = {[LEVEL_L1I] = 1, [LEVEL_L1D] = 2};
    CoreImport *import = source->import;
    const char *name = LEVEL_NAMES[level];
    ChampSimTlb table = read_table(source, CACHES[level], line);
    import_set_in(import, name, "size", table.entries * line);
    import_set_in(import, name, "ways", table.ways);
    import_set_in(import, name, "line", line);
    import_set_in(import, name, "latency", fmax(table.hit_latency + TO_THE_CORE[level], 1));
    import_set_in(import, name, "fill_latency", table.fill_latency);
    import_set_in(import, name, "mshrs", import_number(import, table.object, "mshr_size", CACHES[level].mshrs));
    if (level == LEVEL_L1D) {
        /* It lets max_tag_check x hit_latency lookups be under way, and counts each for a cycle longer than that. */
        double lookups =
            import_number(import, table.object, "max_tag_check", import_number(import, table.object, "max_read", 2));
        import_set_in(import, name, "lookup_rate", round(100 * lookups * table.hit_latency / (table.hit_latency + 1)));
    }
    if (level >= LEVEL_L2) {
        import_set_in(import, name, "bus_width", line);
        import_set_in(import, name, "bus_latency", 1);
    }
    import_modules(import, table.object, name);
    if (json_object_get(table.object, "lower_level"))
        import_note(import, "%s's lower_level: the levels are always L1, L2C, LLC", CACHES[level].name);
}

static void import_translation(const ChampSimFile *source) {
    CoreImport *import = source->import;
    double page = import_number(import, source->root, "page_size", 4096);
    const char *const names[] = {"itlb", "dtlb", "stlb"};
    const CacheDefaults defaults[] = {{"ITLB", 16, 4, 8, 1}, {"DTLB", 16, 4, 8, 1}, {"STLB", 128, 12, 16, 8}};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        ChampSimTlb table = read_table(source, defaults[i], page);
        bool is_second_level = i == COUNT_OF(names) - 1;
        import_set_in(import, names[i], "entries", table.entries);
        import_set_in(import, names[i], "ways", table.ways);
        /* After a first-level miss, the cache's lookup starts again. */
        import_set_in(import, names[i], "latency", table.hit_latency + (is_second_level ? 0 : table.fill_latency + 2));
    }
    const json_t *walker = find_part(source, "PTW");
    const json_t *memory = json_object_get(source->root, "virtual_memory");
    import_set_number(import, "walk.cache_entries",
                      import_number(import, walker, "pscl2_set", 4) * import_number(import, walker, "pscl2_way", 8));
    import_set_number(import, "walk.walkers", import_number(import, find_part(source, "STLB"), "mshr_size", 16));
    import_set_number(import, "walk.levels", import_number(import, memory, "num_levels", 5));
    import_set_number(import, "walk.fault_latency", import_number(import, memory, "minor_fault_penalty", 200));
    import_set(import, "walk.extra_step", "true");
    import_set_number(import, "memory.page_size", page);
    import_set(import, "memory.page_placement",
               import_number(import, memory, "randomization", 1) ? "random" : "first-touch");
}

/* ChampSim takes a refresh to last tRAS times the square root of a rank's gibibits. */
static void import_refresh(CoreImport *import, const json_t *dram, double row_bytes_of_banks, double cycle_ns) {
    double rows = import_number(import, dram, "bank_rows", import_number(import, dram, "rows", 65536));
    double gibibits = 8 * floor(rows * row_bytes_of_banks / 0x1p30);
    double period_ms = import_number(import, dram, "refresh_period", 32);
    import_set(import, "dram.refresh_interval", "%.3fns",
               1000 * floor(1000 * period_ms / import_number(import, dram, "refreshes_per_period", 8192)));
    import_set(import, "dram.refresh_time", "%.3fns",
               sqrt(gibibits) * cycle_ns * import_number(import, dram, "tRAS", 52));
}

/* Before `data_rate` came in, `frequency` was the data rate and timings were in nanoseconds, not controller cycles. */
static void import_dram(const ChampSimFile *source, double line) {
    CoreImport *import = source->import;
    const json_t *dram = json_object_get(source->root, "physical_memory");
    bool is_old = json_object_get(dram, "turn_around_time") != NULL;
    double frequency = import_number(import, dram, "frequency", is_old ? 3200 : 1600);
    double rate = import_number(import, dram, "data_rate", is_old ? frequency : 2 * frequency);
    double cycle_ns = 2000 / rate;
    double unit_ns = is_old ? 1 : cycle_ns;
    double width = import_number(import, dram, "channel_width", 8);
    double channels = import_number(import, dram, "channels", 1);
    double banks = import_number(import, dram, "banks", 4) * import_number(import, dram, "bankgroups", is_old ? 1 : 8);
    double columns = import_number(import, dram, "bank_columns", 8 * import_number(import, dram, "columns", 128));
    import_set(import, "memory.model", "dram");
    import_set(import, "memory.bandwidth", "%.0fB/s", channels * width * rate * 1e6);
    /* The whole burst, and on average half a controller cycle to be noticed and one to be scheduled. */
    import_set(import, "memory.latency", "%.3fns", line / width * 1000 / rate + 1.5 * cycle_ns);
    import_set_number(import, "dram.channels", channels);
    import_set_number(import, "dram.banks", banks * import_number(import, dram, "ranks", 1));
    import_set_number(import, "dram.row_size", columns * width);
    import_set(import, "dram.mapping", "bank-first");
    if (is_old)
        import_set_number(import, "dram.refresh_interval", 0);
    else
        import_refresh(import, dram, columns * banks, cycle_ns);
    import_set(import, "dram.cas", "%.3fns", unit_ns * import_number(import, dram, "tCAS", 15 / unit_ns));
    import_set(import, "dram.rcd", "%.3fns", unit_ns * import_number(import, dram, "tRCD", 15 / unit_ns));
    import_set(import, "dram.rp", "%.3fns", unit_ns * import_number(import, dram, "tRP", 15 / unit_ns));
}

void import_champsim(CoreImport *import, const json_t *root) {
    ChampSimFile source = {import, root, import_child(import, root, "ooo_cpu"), 0};
    source.megahertz = core_number(&source, "frequency", 4000);
    double line = import_number(import, root, "block_size", 64);
    import_set(import, "clock", "%.6fMHz", source.megahertz);
    import_sizes(&source);
    import_pipeline(&source);
    import_champsim_branch(import, import_text(holder_of(&source, "branch_predictor"), "branch_predictor"),
                           import_text(holder_of(&source, "btb"), "btb"));
    for (Level level = LEVEL_L1I; level < LEVEL_MEMORY; level++)
        import_cache(&source, level, line);
    import_translation(&source);
    import_dram(&source, line);
    if (import_number(import, root, "num_cores", 1) > 1)
        import_note(import, "several cores: only the first is used");
    import_note(import, "the caches' queue sizes, lookups a cycle but L1D's, and virtual prefetching");
    import_note(import, "DRAM scheduling and bus turn-around");
}
