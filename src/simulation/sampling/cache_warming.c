#include "simulation/sampling/cache_warming.h"

#include "machine/history/warming/pages.h"
#include "machine/history/warming/warm.h"
#include "simulation/groups/design_group.h"
#include "workload/checkpoints/checkpoint_reader.h"

struct CacheWarming {
    const Checkpoints *checkpoints;
    CheckpointReader *reader;
    Warmer warmer;
    WarmPages pages[MOST_GROUP_HISTORIES];
    AccessPass *borrowers[MOST_GROUP_HISTORIES];
    size_t borrower_count;
};

CacheWarming *cache_warming_new(const Checkpoints *checkpoints) {
    CacheWarming *warming = allocate(1, sizeof *warming);
    warming->checkpoints = checkpoints;
    warming->reader = checkpoint_reader_open(checkpoints);
    return warming;
}

void cache_warming_free(CacheWarming *warming) {
    if (!warming)
        return;
    checkpoint_reader_close(warming->reader);
    warmer_free(&warming->warmer);
    for (size_t i = 0; i < MOST_GROUP_HISTORIES; i++)
        warm_pages_free(&warming->pages[i]);
    free(warming);
}

static bool rebuild_caches(CacheWarming *warming, AccessPass *accesses, const CheckpointSource *source, Error *error) {
    warmer_start(&warming->warmer, accesses);
    for (uint32_t piece = source->end_piece; piece-- > source->first_piece;) {
        const LineList *lines = checkpoint_reader_lines(warming->reader, piece, error);
        if (!lines)
            return false;
        if (!warmer_add(&warming->warmer, lines))
            break;
    }
    warmer_finish(&warming->warmer);
    return true;
}

static void warn_of_large_caches(const Config *config, const char *path, uint64_t most) {
    char text[QUANTITY_TEXT];
    for (Level level = LEVEL_L1I; level < LEVEL_MEMORY; level++)
        if ((uint64_t)config->caches[level].size > most)
            warning("%s: checkpoints warm caches of up to %s; %s is larger, so its misses may be overestimated", path,
                    format_quantity((double)most, UNIT_BYTES, text), LEVEL_NAMES[level]);
}

bool cache_warming_start(CacheWarming *warming, History *history, const Config *design, CacheWarmup warmup,
                         Error *error) {
    const CheckpointTable *table = checkpoints_table(warming->checkpoints);
    const CheckpointSource *source = &table->sources[warmup.checkpoint];
    AccessPass *accesses = history_accesses(history);
    warn_of_large_caches(design, workload_info(checkpoints_workload(warming->checkpoints))->path,
                         table->summary.cache_bytes);
    warm_pages_give(&warming->pages[warming->borrower_count], accesses, design, table, source->pages);
    warming->borrowers[warming->borrower_count++] = accesses;
    return !warmup.uses_live_cache || rebuild_caches(warming, accesses, source, error);
}

void cache_warming_end(CacheWarming *warming) {
    for (size_t i = 0; i < warming->borrower_count; i++)
        warm_pages_take_back(&warming->pages[i], warming->borrowers[i]);
    warming->borrower_count = 0;
}
