/* Gives a sample's pages the frames that they have when the run is simulated whole, so that they conflict alike in
 * caches and DRAM, and so that only a page's true first touch faults. */
#pragma once

#include "machine/history/tlb/mmu.h"
#include "workload/recording/checkpoint_table.h"

/* The page table of a whole run, as one kind of design lays it out. Starts zeroed. */
typedef struct {
    PageTable table;
    unsigned levels;
} RunPages;

bool run_pages_suit(const RunPages *pages, const Mmu *mmu);
/* Replaces what they held. */
void run_pages_lay_out(RunPages *pages, const Mmu *mmu, const CheckpointTable *table);
void run_pages_free(RunPages *pages);
