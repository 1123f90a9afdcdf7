/* Gives a sample's pages the frames that they have when the run is simulated whole, so that they conflict alike in
 * caches and DRAM, and so that only a page's true first touch faults. */
#pragma once

#include "machine/history/access_pass.h"
#include "workload/recording/checkpoint_table.h"

/* Starts zeroed. It keeps the frames of the whole run, to lend to each sample that does not mind first touches. */
typedef struct {
    PageTable all;
    size_t count; /* of its frames when it was lent; 0 if it is not */
} WarmPages;

/* The pass is a new one, and `touched` of the table's pages come before it. Take them back before it is freed. */
void warm_pages_give(WarmPages *pages, AccessPass *pass, const Config *config, const CheckpointTable *table,
                     size_t touched);
void warm_pages_take_back(WarmPages *pages, AccessPass *pass);
void warm_pages_free(WarmPages *pages);
