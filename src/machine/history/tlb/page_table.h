/* The simulated operating system's page table, which gives each page a frame when it is first touched. */
#pragma once

#include "base/map.h"
#include "design/config.h"

/* Pages lie in the first 32 GiB of physical memory and the tables after them, so that line numbers fit in 32 bits. */
enum { PHYSICAL_BITS = 35, TABLE_SHIFT = 12, TABLE_INDEX_BITS = 9 };

/* A sample's table follows that of the whole run: it gives pages the same places, and holds only those that are new to
 * the sample. So the values of both maps have a time in their upper half, which is `now` when they were made. */
typedef struct PageTable {
    Map frames; /* page number to frame + 1 */
    Map tables; /* level and leading bits of the page number, to table + 1 */
    Map code;   /* the frames that linear code has taken */
    unsigned page_shift;
    Setting placement;
    const struct PageTable *run; /* or NULL */
    uint32_t now;                /* what the run made before this is not new */
    bool has_seen_unlisted;      /* nor is what the run's table lacks */
    uint64_t new_pages;
} PageTable;

void page_table_init(PageTable *table, const MemoryConfig *config);
void page_table_free(PageTable *table);

uint32_t page_table_frame(PageTable *table, uint64_t page, bool is_code, bool *is_new);
/* The number of the table that maps the page at a level; level 0 holds the frames. */
uint32_t page_table_node(PageTable *table, uint64_t page, unsigned level, bool *is_new);
/* The physical address of the page's entry in that table. */
uint64_t page_table_entry(uint32_t node, uint64_t page, unsigned level);
/* The same in a table that the page in that frame has to itself. */
uint64_t page_table_extra_entry(uint32_t frame, uint64_t page);
