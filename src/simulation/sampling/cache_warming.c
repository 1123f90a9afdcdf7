#include "simulation/sampling/cache_warming.h"

#include "base/hash.h"
#include "base/math/random.h"
#include "machine/history/warming/pages.h"
#include "machine/history/warming/warm.h"
#include "simulation/groups/design_group.h"
#include "workload/checkpoints/checkpoint_reader.h"

enum {
    PAGE_LINES = 1 << (SMALL_PAGE_SHIFT - LINE_SHIFT),
    PAGES_AT_ONCE = 64,
    MOST_KEPT_PIECES = 48,
    /* Once pieces have listed each line so often, older ones are taken to hold few others. */
    MOST_REPEATS = 6,
};

typedef struct {
    LineList lines;
    Bytes states;
} KeptPiece;

struct CacheWarming {
    const CheckpointTable *table;
    const char *path;
    CheckpointReader *reader;
    Warmer warmer;
    RunPages pages[MOST_GROUP_HISTORIES];
    bool is_lent[MOST_GROUP_HISTORIES];
    /* The histories of one sample read the same pieces, so the second keeps them for the rest. */
    size_t histories;
    KeptPiece pieces[MOST_KEPT_PIECES]; /* the latest first */
    size_t piece_count;
};

CacheWarming *cache_warming_new(const Checkpoints *checkpoints) {
    CacheWarming *warming = allocate(1, sizeof *warming);
    warming->table = checkpoints_table(checkpoints);
    warming->path = workload_info(checkpoints_workload(checkpoints))->path;
    warming->reader = checkpoint_reader_open(checkpoints);
    return warming;
}

void cache_warming_free(CacheWarming *warming) {
    if (!warming)
        return;
    checkpoint_reader_close(warming->reader);
    warmer_free(&warming->warmer);
    for (size_t i = 0; i < MOST_GROUP_HISTORIES; i++)
        run_pages_free(&warming->pages[i]);
    for (size_t i = 0; i < MOST_KEPT_PIECES; i++) {
        free(warming->pieces[i].lines.numbers.items);
        free(warming->pieces[i].states.items);
    }
    free(warming);
}

static const PageTable *lend_pages(CacheWarming *warming, const Mmu *mmu) {
    size_t place = 0;
    while (place < MOST_GROUP_HISTORIES && !run_pages_suit(&warming->pages[place], mmu))
        place++;
    if (place == MOST_GROUP_HISTORIES) {
        for (place = 0; warming->is_lent[place];)
            place++;
        run_pages_lay_out(&warming->pages[place], mmu, warming->table);
    }
    warming->is_lent[place] = true;
    return &warming->pages[place].table;
}

/* Supposes that every line of every page was used before the lists begin, the latest page last. */
static void add_whole_pages(CacheWarming *warming, size_t pages, size_t most_lines) {
    uint8_t states[PAGES_AT_ONCE * PAGE_LINES];
    uint64_t numbers[COUNT_OF(states)];
    LineList lines = {.numbers.items = numbers, .states = memset(states, LINE_NEW, sizeof states)};
    do {
        lines.numbers.count = min_u64(pages, PAGES_AT_ONCE) * PAGE_LINES;
        pages -= lines.numbers.count / PAGE_LINES;
        for (size_t i = 0; i < lines.numbers.count; i++)
            numbers[i] = (warming->table->pages[pages + i / PAGE_LINES] >> LINE_SHIFT) + i % PAGE_LINES;
    } while (warmer_add(&warming->warmer, &lines) && pages > 0 && warming->warmer.listed_lines < most_lines);
}

/* `index` counts back from the checkpoint's last piece. */
static const LineList *read_piece(CacheWarming *warming, const CheckpointSource *source, size_t index, Error *error) {
    if (index < warming->piece_count)
        return &warming->pieces[index].lines;
    const LineList *lines = checkpoint_reader_lines(warming->reader, source->end_piece - 1 - index, error);
    if (!lines || warming->histories < 2 || index >= MOST_KEPT_PIECES)
        return lines;
    KeptPiece *kept = &warming->pieces[warming->piece_count++];
    size_t count = kept->lines.numbers.count = lines->numbers.count;
    memcpy(ARRAY_RESERVE(kept->lines.numbers, count), lines->numbers.items, count * sizeof *lines->numbers.items);
    kept->lines.states = memcpy(ARRAY_RESERVE(kept->states, count), lines->states, count);
    return lines;
}

/* A checkpoint's own pieces hold the recorder's stack. A cache that wants more goes on to those of earlier ones. */
static bool add_lines(CacheWarming *warming, const CheckpointSource *source, size_t most_lines, bool is_halved,
                      Error *error) {
    const size_t *listed = &warming->warmer.listed_lines;
    /* An older recording may have lost lines between two pieces without saying so. */
    bool are_gaps_marked = warming->table->summary.cache_bytes > WARM_CACHE_BYTES;
    size_t repeats = !is_halved ? MOST_REPEATS : are_gaps_marked ? MOST_REPEATS / 2 : 0;
    size_t read = 0;
    for (uint32_t piece = source->end_piece; piece-- > 0;) {
        if (piece < source->first_piece) {
            if (*listed < STACK_LINES || max_u64(*listed, STACK_LINES) >= most_lines)
                break;
            if (read >= repeats * *listed || !checkpoint_reader_has_piece(warming->reader, piece)) {
                if (is_halved)
                    add_whole_pages(warming, source->pages, most_lines);
                break;
            }
        }
        const LineList *lines = read_piece(warming, source, source->end_piece - 1 - piece, error);
        if (!lines)
            return false;
        read += lines->numbers.count;
        if (!warmer_add(&warming->warmer, lines))
            break;
    }
    return true;
}

void warn_of_large_caches(const CacheWarming *warming, const Config *config) {
    const CheckpointSummary *summary = &warming->table->summary;
    uint64_t most = summary->cache_bytes + summary->cache_bytes / 4;
    char text[QUANTITY_TEXT];
    for (Level level = LEVEL_L1I; level < LEVEL_MEMORY; level++)
        if (min_u64(config->caches[level].size, (uint64_t)summary->pages << SMALL_PAGE_SHIFT) > most)
            warning(
                "%s: its checkpoints are sure to fill caches of up to %s; %s is larger, so the interval may be wide",
                warming->path, format_quantity((double)most, UNIT_BYTES, text), LEVEL_NAMES[level]);
}

/* A policy may keep the first lines that it is shown for good. If they always came equally long before the sample, a
 * loop would find them in every sample or in none, so each sample has a depth of its own. */
static bool rebuild_caches(CacheWarming *warming, AccessPass *pass, const Config *design, CacheWarmup warmup,
                           Error *error) {
    const CheckpointSource *source = &warming->table->sources[warmup.checkpoint];
    WarmingDepth depth = warming_depth(design, &warming->table->checkpoints[warmup.checkpoint].features,
                                       source->pages << SMALL_PAGE_SHIFT);
    Random random = {hash_mix(source->warm_position)};
    double share = (1 + random_unit(&random)) / 2;
    depth.phase = random_unit(&random);
    size_t wanted = (size_t)(share * (double)depth.misses);
    uint64_t start = source->warm_position;
    const LineMisses *misses = checkpoint_reader_misses(warming->reader, &start, wanted, error);
    if (!misses)
        return false;
    size_t taken = misses->count < wanted ? (size_t)(share * (double)misses->count) : wanted;
    if (start == 0) {
        warmer_replay(&warming->warmer, pass, misses->items, misses->count);
        return true;
    }
    if (warmup.is_halved) {
        depth.guesses_repeats = taken == wanted && !depth.lacks_misses;
        depth.guesses_prefetches = false;
        depth.reuses /= 2;
        taken /= 2;
    }
    warmer_start(&warming->warmer, pass, depth, misses->items + misses->count - taken, taken);
    if (!add_lines(warming, source, depth.most_lines, warmup.is_halved, error))
        return false;
    warmer_finish(&warming->warmer);
    return true;
}

bool cache_warming_start(CacheWarming *warming, History *history, const Config *design, CacheWarmup warmup,
                         Error *error) {
    const CheckpointSummary *summary = &warming->table->summary;
    AccessPass *pass = history_accesses(history);
    PageTable *pages = &pass->mmu.pages;
    pages->run = lend_pages(warming, &pass->mmu);
    pages->now = warming->table->sources[warmup.checkpoint].pages;
    /* Past the end of the list, nobody knows which touch of a page is its first. */
    pages->has_seen_unlisted = warmup.is_halved && !summary->has_all_pages;
    warming->histories++;
    return !warmup.uses_live_cache || rebuild_caches(warming, pass, design, warmup, error);
}

void cache_warming_end(CacheWarming *warming) {
    memset(warming->is_lent, false, sizeof warming->is_lent);
    warming->histories = warming->piece_count = 0;
}
