/* What lies between the cores and their shared cache: a crossbar, whose ports are each core's own bus and the cache's
 * banks, and the directory's dealings with other cores. */
#pragma once

#include "machine/history/shared/directory.h"
#include "machine/timing/memory/memory_system.h"

Interconnect *interconnect_new(const Config *config);
void interconnect_free(Interconnect *interconnect);

/* For the memory system of a new hardware thread. It takes main memory from the chip's first, and its caches' MSHRs,
 * buses and walkers from the first of its core. Where it is itself the first, that one is NULL. */
void interconnect_attach(Interconnect *interconnect, MemorySystem *memory, unsigned core,
                         const MemorySystem *first_of_chip, const MemorySystem *first_of_core);

/* Gives when the line's bank takes a request that reaches it at `time`. */
Cycle interconnect_enter_bank(const MemorySystem *memory, uint64_t address, Cycle time);

/* Makes the thread's next data access a transaction with the directory. */
void interconnect_expect(MemorySystem *memory, Transaction transaction);
/* Gives when that ends, for an access that reaches the data cache at `time`. It goes on from the graph's tip. */
Cycle interconnect_transact(MemorySystem *memory, Cycle time);
