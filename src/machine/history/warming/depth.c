#include "machine/history/warming/depth.h"

#include "base/numbers.h"
#include "machine/history/plugin/plugin.h"
#include "workload/checkpoints/line_stack.h"

#include <math.h>
#include <string.h>

enum { MOST_MISSES = 1 << 22, MOST_LINES = 1 << 25, MOST_CACHEFULS_LISTED = 16 };

/* In cachefuls. What a shallow replay gets wrong is a share of the sample's misses, and that share falls with the
 * depth, so a depth in proportion to the rate of misses leaves about the same error in every CPI. */
typedef struct {
    double for_each_miss; /* at a rate of one miss in each instruction */
    double fewest_misses;
    double most_misses;
    double fewest_lines;
} Memory;

static const Memory OF_BUILT_IN_PREFETCHER = {128, 0.25, 1.5, 0};
static const Memory SHORT = {256, 0.5, 8, 2};
/* Bimodal insertion replaces a line once in 32 misses, and nothing is known of a plugin. */
static const Memory LONG = {4096, 2, 32, 4};

static bool is_named(const char *name, const char *other) {
    return strcmp(name, other) == 0;
}

/* NULL if the order of last use says everything. */
static const Memory *memory_of(const CacheConfig *cache) {
    if (is_plugin_path(cache->prefetcher))
        return &LONG;
    if (is_named(cache->replacement, "lru"))
        return is_named(cache->prefetcher, "none") ? NULL : &OF_BUILT_IN_PREFETCHER;
    return is_named(cache->replacement, "plru") || is_named(cache->replacement, "srrip") ? &SHORT : &LONG;
}

WarmingDepth warming_depth(const Config *config, const Features *unit, uint64_t footprint) {
    WarmingDepth depth = {.guesses_repeats = true, .guesses_prefetches = true, .reuses = 4};
    for (Level level = LEVEL_L1I; level < LEVEL_MEMORY; level++) {
        const CacheConfig *cache = &config->caches[level];
        /* A third more than it holds, since lines fall unevenly into its sets. */
        size_t held = cache->size >> LINE_SHIFT;
        depth.most_lines = max_u64(depth.most_lines, held + held / 3);
        const Memory *memory = cache->size ? memory_of(cache) : NULL;
        if (!memory)
            continue;
        /* Any policy keeps a line that is reused within a quarter of the cache. */
        double rate = unit->signals[SIGNAL_REUSE + max_u64(line_reach(cache->size / 4), 1) - 1];
        double cachefuls = fmin(fmax(rate * memory->for_each_miss, memory->fewest_misses), memory->most_misses);
        double lines = (double)(min_u64(cache->size, footprint) >> LINE_SHIFT);
        /* A prefetcher may need as long to learn in a small cache as in a large one. */
        double learning = is_plugin_path(cache->prefetcher) ? fmax(lines, 1 << 14) : lines;
        depth.misses = max_u64(depth.misses, (size_t)fmin(cachefuls * learning, MOST_MISSES));
        depth.lacks_misses |= cachefuls * learning > 2 * MOST_MISSES;
        if (!is_named(cache->replacement, "lru"))
            depth.lines[level] = 1 + (size_t)fmin(fmax(cachefuls, memory->fewest_lines) * lines, MOST_LINES);
        depth.most_lines = max_u64(depth.most_lines, min_u64(depth.lines[level], MOST_CACHEFULS_LISTED * held));
    }
    return depth;
}
