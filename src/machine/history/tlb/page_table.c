#include "machine/history/tlb/page_table.h"

enum { ENTRY_BYTES = 8, NODE_BITS = 20, LEVEL_BITS = 3, CODE_SHARE = 32 };

static const PageTable NO_RUN;

void page_table_init(PageTable *table, const MemoryConfig *config) {
    *table = (PageTable){
        .page_shift = log2_floor(config->page_size),
        .placement = config->page_placement,
    };
}

void page_table_free(PageTable *table) {
    map_free(&table->frames);
    map_free(&table->tables);
    map_free(&table->code);
}

/* A permutation of the numbers of that many bits: odd multipliers and folding the high half down both undo. */
static uint32_t scatter(uint32_t number, unsigned bits) {
    uint32_t mask = (1U << bits) - 1;
    for (int round = 0; round < 3; round++) {
        number = (number * 0x9e3779b1U + 1) & mask;
        number ^= number >> (bits / 2);
    }
    return number;
}

static uint32_t choose_frame(PageTable *table, uint64_t page, bool is_code) {
    unsigned bits = PHYSICAL_BITS - table->page_shift;
    uint32_t frames = 1U << bits;
    uint32_t code_frames = table->placement == PAGES_LINEAR_CODE ? frames / CODE_SHARE : 0;
    const PageTable *run = table->run ?: &NO_RUN;
    if (is_code && code_frames && !map_get(&table->code, page % code_frames) &&
        !map_get(&run->code, page % code_frames)) {
        map_put(&table->code, page % code_frames, true);
        return page % code_frames;
    }
    size_t used = run->frames.count - run->code.count + table->frames.count - table->code.count;
    if (used == frames - code_frames)
        warning("the workload has filled 32 GiB of pages: from here on, new pages share frames with old ones");
    uint32_t frame = code_frames + used % (frames - code_frames);
    return table->placement == PAGES_RANDOM ? scatter(frame, bits) : frame;
}

static uint64_t with_time(const PageTable *table, uint32_t number) {
    return (uint64_t)table->now << 32 | (number + 1);
}

static bool was_made_before(const PageTable *table, uint64_t value) {
    return value && value >> 32 < table->now;
}

uint32_t page_table_frame(PageTable *table, uint64_t page, bool is_code, bool *is_new) {
    uint64_t listed = table->run ? map_get(&table->run->frames, page) : 0;
    uint64_t known = was_made_before(table, listed) ? listed : map_get(&table->frames, page);
    *is_new = !known && (listed || !table->has_seen_unlisted);
    if (!known) {
        known = listed ?: with_time(table, choose_frame(table, page, is_code));
        map_put(&table->frames, page, known);
    }
    table->new_pages += *is_new;
    return (uint32_t)known - 1;
}

uint32_t page_table_node(PageTable *table, uint64_t page, unsigned level, bool *is_new) {
    const Map *earlier = &(table->run ?: &NO_RUN)->tables;
    uint64_t key = page >> (TABLE_INDEX_BITS * (level + 1)) << LEVEL_BITS | level;
    uint64_t listed = map_get(earlier, key);
    uint64_t known = was_made_before(table, listed) ? listed : map_get(&table->tables, key);
    *is_new = !known && (listed || !table->has_seen_unlisted);
    if (!known) {
        known = listed ?: with_time(table, (earlier->count + table->tables.count) & ((1U << NODE_BITS) - 1));
        map_put(&table->tables, key, known);
    }
    return (uint32_t)known - 1;
}

uint64_t page_table_entry(uint32_t node, uint64_t page, unsigned level) {
    uint64_t index = page >> (TABLE_INDEX_BITS * level) & ((1 << TABLE_INDEX_BITS) - 1);
    return (1ULL << PHYSICAL_BITS) + ((uint64_t)node << TABLE_SHIFT) + index * ENTRY_BYTES;
}

uint64_t page_table_extra_entry(uint32_t frame, uint64_t page) {
    return page_table_entry((1U << NODE_BITS) + frame % (1U << NODE_BITS), page, 0);
}
