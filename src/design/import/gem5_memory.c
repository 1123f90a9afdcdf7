/* gem5's classic caches, crossbars and memory, found by following the processor's ports. */
#include "design/import/context.h"

#include <math.h>
#include <string.h>

enum { MOST_HOPS = 8 };

typedef struct {
    CoreImport *import;
    double period; /* of the core */
    double line;
} System;

/* The way from a port to the next cache or memory. */
typedef struct {
    const json_t *crossbar;
    const json_t *end;
} Hop;

static const json_t *owner_of(const CoreImport *import, const char *port) {
    const char *end = port + strcspn(port, " ");
    while (end > port && *end != '.')
        end--;
    return json_object_getn(import->objects, port, end - port);
}

static bool is_cache(const json_t *object) {
    return json_object_get(object, "mshrs") && json_object_get(object, "assoc");
}

static bool is_memory(const json_t *object) {
    return import_type_has(object, "SimpleMemory") || import_type_has(object, "DRAM") ||
           import_type_has(object, "MemCtrl") || import_type_has(object, "HBMCtrl");
}

/* The caches and memories that a crossbar leads to: their number, and the first. */
static size_t find_below(const CoreImport *import, const json_t *crossbar, const json_t **first) {
    size_t count = 0;
    const char *path;
    json_t *object;
    json_object_foreach(import->objects, path, object) {
        const char *port = import_text(object, is_cache(object) ? "cpu_side" : "port");
        bool serves_devices = strstr(path, "iocache") || strstr(path, "realview");
        if ((is_cache(object) || is_memory(object)) && !serves_devices && owner_of(import, port) == crossbar &&
            !count++)
            *first = object;
    }
    return count;
}

static Hop follow(CoreImport *import, const json_t *from, const char *port) {
    const char *peer = import_text(from, port);
    Hop hop = {.end = owner_of(import, peer)};
    if (*peer && !hop.end)
        import_fail(import, "%s.%s leads to %s, which is not there: is the file whole?", import_text(from, "path"),
                    port, peer);
    for (int hops = 0; hops < MOST_HOPS && import_type_has(hop.end, "CommMonitor"); hops++) {
        const char *onward = json_object_get(hop.end, "master") ? "master" : "mem_side_port";
        hop.end = owner_of(import, import_text(hop.end, onward));
    }
    if (hop.end && !is_cache(hop.end) && !is_memory(hop.end)) {
        hop = (Hop){.crossbar = hop.end};
        find_below(import, hop.crossbar, &hop.end);
    }
    return hop;
}

/* An object's own cycles, as the core's. */
static double core_cycles(const System *system, const json_t *object, double cycles) {
    return ceil(cycles * gem5_period(system->import, object) / system->period);
}

static void set_component(CoreImport *import, const char *level, const char *name, const char *value) {
    char key[64];
    snprintf(key, sizeof key, "%s.%s", level, name);
    import_set(import, key, "%s", value);
}

static void import_replacement(CoreImport *import, const json_t *cache, const char *level) {
    const json_t *policy = import_child(import, cache, "replacement_policy");
    const char *type = import_text(policy ? policy : import_child(import, cache, "tags"), "type");
    const char *ours = "lru";
    if (strstr(type, "TreePLRU"))
        ours = "plru";
    else if (strstr(type, "Random"))
        ours = "random";
    else if (strstr(type, "SHiP"))
        ours = "ship";
    else if (strstr(type, "DRRIP") || strstr(type, "Dueling"))
        ours = "drrip";
    else if (strstr(type, "RRIP"))
        ours = "srrip";
    set_component(import, level, "replacement", ours);
    bool is_same =
        !*type || !strcmp(type, "LRU") || !strcmp(type, "LRURP") || !strcmp(ours, "plru") || !strcmp(ours, "random");
    if (!is_same)
        import_note(import, "%s's %s: %s stands in for it", level, type, ours);
}

static void import_prefetcher(CoreImport *import, const json_t *cache, const char *level) {
    const json_t *prefetcher = import_child(import, cache, "prefetcher");
    if (!prefetcher)
        return;
    const char *ours = import_type_has(prefetcher, "Tagged") ? "next-line" : "stride";
    set_component(import, level, "prefetcher", ours);
    import_set_in(import, level, "prefetch_degree", fmin(fmax(import_number(import, prefetcher, "degree", 2), 1), 16));
    import_note(import, "%s's %s: %s stands in for it", level, import_text(prefetcher, "type"), ours);
}

static void import_cache(const System *system, const json_t *cache, Level level) {
    CoreImport *import = system->import;
    const char *name = LEVEL_NAMES[level];
    double tag = import_number(import, cache, "tag_latency", import_number(import, cache, "hit_latency", 1));
    double data = import_number(import, cache, "data_latency", tag);
    double lookup = import_number(import, cache, "sequential_access", 0) ? tag + data : fmax(tag, data);
    double response = import_number(import, cache, "response_latency", tag);
    import_set_in(import, name, "size", import_number(import, cache, "size", 0));
    import_set_in(import, name, "ways", import_number(import, cache, "assoc", 1));
    import_set_in(import, name, "line", system->line);
    import_set_in(import, name, "mshrs", import_number(import, cache, "mshrs", 1));
    import_set_in(import, name, "latency", fmax(core_cycles(system, cache, lookup), 1));
    /* A miss goes on after the tag lookup alone, so the rest of a hit's time comes off the way back. */
    import_set_in(import, name, "fill_latency", core_cycles(system, cache, fmax(response - (lookup - tag), 0)));
    import_replacement(import, cache, name);
    import_prefetcher(import, cache, name);
    if (strcmp(import_text(cache, "clusivity"), "mostly_excl") == 0)
        import_note(import, "%s being exclusive", name);
    if (import_child(import, cache, "compressor") || import_child(import, cache, "write_allocator"))
        import_note(import, "%s's compressor or write allocator", name);
}

static void import_crossbar(const System *system, const json_t *crossbar, Level level) {
    CoreImport *import = system->import;
    const char *name = LEVEL_NAMES[level];
    import_set_in(import, name, "bus_width", import_number(import, crossbar, "width", 0));
    if (!crossbar)
        return;
    double there = import_number(import, crossbar, "frontend_latency", 0) +
                   import_number(import, crossbar, "forward_latency", 0) +
                   import_number(import, import_child(import, crossbar, "snoop_filter"), "lookup_latency", 0);
    double back = import_number(import, crossbar, "response_latency", 0);
    import_set_in(import, name, "bus_latency", core_cycles(system, crossbar, there + back));
    import_set_in(import, name, "bus_clock", 1e12 / gem5_period(import, crossbar));
    import_set_in(import, name, "bus_overhead", import_number(import, crossbar, "header_latency", 1));
}

static void import_dram(CoreImport *import, const json_t *controller, double channels) {
    const json_t *dram = import_child(import, controller, "dram");
    dram = dram ? dram : controller;
    double devices = import_number(import, dram, "devices_per_rank", 8);
    double burst_bytes = devices * import_number(import, dram, "burst_length", 8) *
                         import_number(import, dram, "device_bus_width", 8) / 8;
    double burst = import_number(import, dram, "tBURST", 5000);
    double pipeline = import_number(import, controller, "static_frontend_latency", 10000) +
                      import_number(import, controller, "static_backend_latency", 10000);
    import_set(import, "memory.model", "dram");
    import_set(import, "memory.latency", "%.0fps", pipeline + burst);
    import_set(import, "memory.bandwidth", "%.0fB/s", channels * burst_bytes * 1e12 / burst);
    import_set_number(import, "dram.channels", channels);
    import_set_number(import, "dram.banks",
                      import_number(import, dram, "banks_per_rank", 8) *
                          import_number(import, dram, "ranks_per_channel", 1));
    import_set_number(import, "dram.row_size", devices * import_number(import, dram, "device_rowbuffer_size", 1024));
    import_set(import, "dram.cas", "%.0fps", import_number(import, dram, "tCL", 13750));
    import_set(import, "dram.rcd", "%.0fps", import_number(import, dram, "tRCD", 13750));
    import_set(import, "dram.rp", "%.0fps", import_number(import, dram, "tRP", 13750));
    import_set(import, "dram.refresh_interval", "%.0fps", import_number(import, dram, "tREFI", 7800000));
    import_set(import, "dram.refresh_time", "%.0fps", import_number(import, dram, "tRFC", 260000));
    import_note(import, "DRAM scheduling, page policy, and timings other than tCL, tRCD, tRP, tBURST, tREFI and tRFC");
}

static void import_main_memory(const System *system, Hop hop) {
    CoreImport *import = system->import;
    const json_t *first;
    double channels = hop.crossbar ? (double)find_below(import, hop.crossbar, &first) : 1;
    import_crossbar(system, hop.crossbar, LEVEL_MEMORY);
    if (!hop.end) {
        import_note(import, "this kind of main memory: the default's stands in for it");
    } else if (import_type_has(hop.end, "SimpleMemory")) {
        double ticks_a_byte = fmax(import_number(import, hop.end, "bandwidth", 73), 1);
        import_set(import, "memory.latency", "%.0fps", import_number(import, hop.end, "latency", 30000));
        import_set(import, "memory.bandwidth", "%.0fB/s", channels * 1e12 / ticks_a_byte);
    } else {
        import_dram(import, hop.end, channels);
    }
}

/* A processor that is switched to later has no ports of its own: it takes those of the one that starts. */
static const json_t *find_connected_cpu(const CoreImport *import, const json_t *cpu) {
    const char *path;
    json_t *object;
    json_object_foreach(import->objects, path, object) {
        if (!*import_text(cpu, "dcache_port") && *import_text(object, "dcache_port"))
            return object;
    }
    return cpu;
}

static void import_translation(CoreImport *import) {
    if (import_number(import, json_object_get(import->objects, "root"), "full_system", 0)) {
        import_note(import, "the operating system, and gem5's TLBs: the default's stand in for them");
        return;
    }
    /* Without an operating system, gem5 charges nothing for translation. */
    import_set_number(import, "itlb.entries", 0);
    import_set_number(import, "dtlb.entries", 0);
    import_set(import, "memory.page_placement", "linear-code");
    import_set(import, "memory.page_traps", "true");
}

void import_gem5_memory(CoreImport *import, const json_t *cpu, double cycle_ticks) {
    const json_t *whole = import_child(import, cpu, "system");
    System system = {import, cycle_ticks, import_number(import, whole, "cache_line_size", 64)};
    import_translation(import);
    cpu = find_connected_cpu(import, cpu);
    Hop instructions = follow(import, cpu, "icache_port");
    Hop hop = follow(import, cpu, "dcache_port");
    if (!is_cache(instructions.end) || !is_cache(hop.end)) {
        import_note(import,
                    "a memory system without classic first-level caches, such as Ruby: the default's stands in for it");
        return;
    }
    import_cache(&system, instructions.end, LEVEL_L1I);
    import_cache(&system, hop.end, LEVEL_L1D);
    import_set(import, "l1d.blocking", "true");
    import_set_number(import, "l2.size", 0);
    import_note(import, "the caches' limits on targets an MSHR and on write buffers");
    hop = follow(import, hop.end, "mem_side");
    for (int level = LEVEL_L2; level < MOST_HOPS && is_cache(hop.end); level++) {
        if (level < LEVEL_MEMORY) {
            import_crossbar(&system, hop.crossbar, level);
            import_cache(&system, hop.end, level);
        } else {
            import_note(import, "caches below the third level");
        }
        hop = follow(import, hop.end, "mem_side");
    }
    import_main_memory(&system, hop);
}
