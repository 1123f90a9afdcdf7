/* The history pass over a batch's fetches, loads and stores. They go in program order, as they share the lower caches.
 */
#pragma once

#include "machine/history/store_log.h"
#include "machine/history/tlb/mmu.h"
#include "machine/history/uop_lists.h"

enum { RECENT_LINES = 1024 };

/* Not part of the model: where the TLB and the first-level cache had a line when it was last used. If both still have
 * it there, the host is spared two searches. */
typedef struct {
    uint64_t line; /* virtual, plus one */
    uint32_t slot;
    uint32_t tag;
    uint32_t tlb_slot;
    uint32_t tlb_tag;
} RecentLine;

typedef struct AccessPass {
    RecentLine recent[SIDE_COUNT][RECENT_LINES];
    Hierarchy caches;
    Mmu mmu;
    StoreLog stores;
    bool follows_wrong_path;
    bool has_page_traps;
    uint64_t loads;
    uint64_t store_count;
} AccessPass;

/* It starts zeroed, and can be freed whether or not this succeeds. */
bool access_pass_init(AccessPass *pass, const Config *config, Error *error);
void access_pass_free(AccessPass *pass);

void access_pass_run(AccessPass *pass, const UopBatch *batch, const UopLists *lists, BatchHistory *result);
