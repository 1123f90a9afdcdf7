#include "machine/history/warming/pages.h"

static void touch_pages(PageTable *table, const uint64_t *pages, size_t count, unsigned levels) {
    for (size_t i = 0; i < count; i++) {
        uint64_t page = pages[i] >> table->page_shift;
        bool is_new;
        page_table_frame(table, page, pages[i] & 1, &is_new);
        for (unsigned level = 0; is_new && level < levels; level++)
            page_table_node(table, page, level, &is_new);
    }
}

static void swap_frames(PageTable *first, PageTable *second) {
    PageTable spare = *first;
    first->frames = second->frames;
    first->code = second->code;
    second->frames = spare.frames;
    second->code = spare.code;
}

void warm_pages_give(WarmPages *pages, AccessPass *pass, const Config *config, const CheckpointTable *table,
                     size_t touched) {
    PageTable *own = &pass->mmu.pages;
    if (config->memory.page_traps || config->walk.fault_latency) {
        touch_pages(own, table->pages, touched, pass->mmu.levels);
        return;
    }
    if (!table->summary.has_all_pages)
        return;
    if (pages->all.page_shift != own->page_shift || pages->all.placement != own->placement) {
        page_table_free(&pages->all);
        page_table_init(&pages->all, &config->memory);
        touch_pages(&pages->all, table->pages, table->summary.pages, 0);
    }
    pages->count = pages->all.frames.count;
    swap_frames(&pages->all, own);
}

void warm_pages_take_back(WarmPages *pages, AccessPass *pass) {
    if (!pages->count)
        return;
    swap_frames(&pages->all, &pass->mmu.pages);
    /* A page that was not listed must leave no trace for the next sample. */
    if (pages->all.frames.count != pages->count)
        warm_pages_free(pages);
    pages->count = 0;
}

void warm_pages_free(WarmPages *pages) {
    page_table_free(&pages->all);
    *pages = (WarmPages){0};
}
