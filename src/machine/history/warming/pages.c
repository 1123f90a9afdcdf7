#include "machine/history/warming/pages.h"

bool run_pages_suit(const RunPages *pages, const Mmu *mmu) {
    return pages->table.page_shift == mmu->pages.page_shift && pages->table.placement == mmu->pages.placement &&
           pages->levels == mmu->levels;
}

void run_pages_lay_out(RunPages *pages, const Mmu *mmu, const CheckpointTable *table) {
    run_pages_free(pages);
    *pages = (RunPages){{.page_shift = mmu->pages.page_shift, .placement = mmu->pages.placement}, mmu->levels};
    for (PageTable *run = &pages->table; run->now < table->summary.pages; run->now++) {
        uint64_t listed = table->pages[run->now];
        bool is_new;
        page_table_frame(run, listed >> run->page_shift, listed & 1, &is_new);
        for (unsigned level = 0; is_new && level < mmu->levels; level++)
            page_table_node(run, listed >> run->page_shift, level, &is_new);
    }
}

void run_pages_free(RunPages *pages) {
    page_table_free(&pages->table);
}
