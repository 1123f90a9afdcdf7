/* A design: a value for every parameter. The parameters_*.c files say what each field means. */
#pragma once

#include "design/branch_config.h"
#include "design/chip_config.h"
#include "design/circuits/delay_table.h"
#include "workload/isa/uop.h"

/* The enumerations follow the order of each parameter's choices. */
enum { CORE_OUT_OF_ORDER, CORE_IN_ORDER };
enum { FETCH_PIPELINED, FETCH_BUFFERED, FETCH_DECOUPLED };
enum { DISAMBIGUATION_STORE_SETS, DISAMBIGUATION_PERFECT, DISAMBIGUATION_WAIT };
enum { WRITE_BACK, WRITE_THROUGH };
enum { MEMORY_FIXED, MEMORY_DRAM };
enum { MAPPING_ROW_FIRST, MAPPING_BANK_FIRST };
enum { PAGES_FIRST_TOUCH, PAGES_RANDOM, PAGES_LINEAR_CODE };

/* Where a line can be found. */
typedef enum { LEVEL_L1I, LEVEL_L1D, LEVEL_L2, LEVEL_L3, LEVEL_MEMORY } Level;
enum { CACHE_LEVELS = LEVEL_MEMORY };
extern const char *const LEVEL_NAMES[];

enum { MAX_WIDTH = 64, MAX_WINDOW = 16384, MAX_STORE_QUEUE = 4096 };

typedef struct {
    Setting kind, smt;
    Setting width, fetch_width, dispatch_width, issue_width, commit_width;
    Setting rob, iq, fp_iq, lq, sq, branches;
    Setting int_regs, fp_regs, int_arch_regs, fp_arch_regs;
    Setting alus, multipliers, fpus, fp_multipliers, simd_units, load_ports, store_ports;
    Setting latency[OP_COUNT];
    Setting pipelined_divide, pipelined_simd_divide;
    Setting fetch, fetch_block, fetch_queue;
    Setting decode_depth, frontend_depth, issue_delay, commit_delay, redirect_delay, release_delay, retire_delay,
        squash_width;
    Setting wakeup_latency, search_latency;
    Setting cracking, wrong_path, iq_holds_accesses;
    Setting disambiguation, alias_granule, store_sets, store_set_period, split_stores, stores_finish_in_order;
    Setting forward_latency, forward_until_written, store_delay, store_holds_entry, ordered_stores;
    Setting uop_cache_entries, uop_cache_ways, uop_cache_window;
} CoreConfig;

/* What joins a level to the one above it. */
typedef struct {
    Setting width, clock, latency, overhead;
} BusConfig;

typedef struct {
    Setting size, ways, line, latency, fill_latency, mshrs, blocking, lookup_rate, write_policy;
    ComponentName replacement, prefetcher;
    Setting prefetch_degree;
    BusConfig bus;
} CacheConfig;

typedef struct {
    Setting entries, ways, latency;
} TlbConfig;

typedef struct {
    Setting levels, cache_entries, walkers, fault_latency, extra_step;
} WalkConfig;

typedef struct {
    Setting model, latency, bandwidth, page_size, page_placement, page_traps;
    Setting channels, banks, row_size, mapping, cas, rcd, rp, refresh_interval, refresh_time;
    BusConfig bus;
} MemoryConfig;

typedef struct {
    Setting node, auto_latencies;
    ComponentName delays;
    const DelayTable *table; /* what that file held, once it has been read */
} TechnologyConfig;

enum { WIDTH_STAGES = 4, WIDTH_FOLLOWERS = 11 };

/* The core that the earlier layers of settings left, from which core.width scales stages and units (widths.h). */
typedef struct {
    Setting width;
    Setting followers[WIDTH_FOLLOWERS];
    bool is_kept[WIDTH_FOLLOWERS];
    bool resets_stages; /* for the base of a study whose setup has version 1: stages turn auto, and units stay */
} WidthScaling;

enum { MOST_CONFIG_BYTES = 8192 };

/* How the values were set, which decides what a later setting changes with it. */
typedef struct {
    WidthScaling scaling;
    uint8_t set_in_layer[MOST_CONFIG_BYTES / sizeof(Setting) / 8]; /* a bit for each Setting since config_begin_layer */
} ConfigLayers;

/* How the design is to be simulated. */
typedef struct {
    bool traces_critical_path;   /* charges each cycle to a cause */
    const struct Engine *engine; /* a learned engine, or NULL for the analytic one */
} TimingMode;

typedef struct {
    Setting clock, cores;
    CoreConfig core;
    BranchConfig branch;
    CacheConfig caches[CACHE_LEVELS];
    TlbConfig itlb, dtlb, stlb;
    WalkConfig walk;
    MemoryConfig memory;
    TechnologyConfig technology;
    ChipConfig chip;
    /* The rest are no parameters, and travel with them. */
    ConfigLayers layers;
    TimingMode timing;
} Config;

_Static_assert(sizeof(Config) <= MOST_CONFIG_BYTES, "set_in_layer covers every Setting");

enum { SETTING_TEXT = sizeof(ComponentName) };

/* The preset `default`. */
void config_init(Config *config);

/* Settings come in layers: a core, then --set, then one design of a space. Setting core.width scales the stage widths
 * and units of earlier layers, but not those of its own, so that the order within a layer does not matter.
 * technology.auto_latencies likewise switches only the latencies of earlier layers. */
void config_begin_layer(Config *config);
/* Of the Setting at that offset. */
bool config_is_set_in_layer(const Config *config, size_t offset);

/* An error names the key, the value and what is allowed; the caller adds the file and line. */
bool config_set(Config *config, const char *key, const char *text, Error *error);
/* This one only names a table of delays: config_read_delays reads it, or else config_resolve does. */
bool config_set_parameter(Config *config, const Parameter *parameter, const char *text, Error *error);

/* Does nothing if the design has no table of delays, or it has been read. */
bool config_read_delays(Config *config, Error *error);

/* The one spelling of the value, which config_set reads back. Returns `text`. */
const char *config_text(const Config *config, const Parameter *parameter, char text[SETTING_TEXT]);
/* The value in bytes, hertz, bytes a second, or cycles (nanoseconds if it was given as a time); NaN for a word. */
double config_number(const Config *config, const Parameter *parameter);

/* Of all that a resolved design's cycles depend on, which leaves out the technology. Studies store it. */
uint64_t config_hash(const Config *resolved, uint64_t seed);

static inline Setting *config_setting(Config *config, const Parameter *parameter) {
    return (Setting *)((char *)config + parameter->offset);
}

/* Whether a component's name is the path of a user's C file. */
bool is_plugin_path(const char *name);
/* Whether a value is the path of a plugin or of a table of delays. */
bool is_users_file(const Parameter *parameter, const char *text);
bool config_has_plugin(const Config *config);

/* Gives every "auto" its value (but those of branch.*, which each predictor chooses), turns times into cycles, and
 * checks that the values fit together. The simulator takes only resolved configurations. */
bool config_resolve(Config *config, Error *error);
