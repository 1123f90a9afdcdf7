/* One record of a ChampSim trace, and its µops. */
#pragma once

#include "workload/isa/isa.h"

#include <stddef.h>

enum {
    TRACE_SLOTS = 4,
    MAX_RECORD_ACCESSES = 2 * TRACE_SLOTS,
    MAX_RECORD_UOPS = MAX_RECORD_ACCESSES + 2,
    LARGEST_RECORD = 96
};

/* Where a record's fields are. The address, two flags and the targets' start are the same in all. */
typedef struct {
    const char *name;
    size_t size;
    size_t outputs; /* slots for registers written, and for stores */
    size_t stores_at;
    size_t loads_at;
} TraceLayout;

extern const TraceLayout STANDARD_LAYOUT;
extern const TraceLayout CLOUDSUITE_LAYOUT;

uint64_t champsim_pc(const uint8_t *record);
/* The format has no magic number, but an address is never zero and a flag is 0 or 1. */
bool champsim_is_record(const uint8_t *record);
/* If it claims to be a branch, it writes the instruction pointer. */
bool champsim_is_consistent(const TraceLayout *layout, const uint8_t *record);
/* Gives the number of µops, at most MAX_RECORD_UOPS, which share one slot of the ROB. */
size_t champsim_uops(const TraceLayout *layout, const uint8_t *record, uint64_t next_pc, Uop *uops);

/* Makes every register that the µops write take a physical one, as ChampSim does. */
void champsim_rename_all(Uop *uops, size_t count);

/* A record without its addresses, which is what a recording of a trace stores in place of an instruction's bytes. */
typedef struct {
    uint8_t is_branch;
    uint8_t is_taken;
    uint8_t targets[TRACE_SLOTS];
    uint8_t sources[TRACE_SLOTS];
    uint8_t loads;
    uint8_t stores;
} TraceInstruction;

_Static_assert(sizeof(TraceInstruction) == 12, "stored as it is");

/* Lists the addresses of the loads and then of the stores, and may write to all MAX_RECORD_ACCESSES places. */
TraceInstruction champsim_split(const TraceLayout *layout, const uint8_t *record, uint64_t *addresses);
/* As isa_decode does, except that a branch already says whether it is taken. Safe for any bytes. */
void champsim_decode(const TraceInstruction *instruction, Cracking cracking, uint64_t pc, DecodedInstruction *decoded);

/* Records up to a branch, or up to one that the next does not follow within an instruction's length. */
typedef struct {
    const uint8_t *records;
    size_t count;
    size_t accesses;
    uint64_t next_pc; /* at the end of the trace, the last record's own */
    uint64_t hash;    /* of all but the addresses of the accesses */
} TraceBlock;

/* Takes at most `most` of the records that are held, and stops before one that is not an instruction. Lists their
 * addresses as champsim_split does. */
TraceBlock champsim_block(const TraceLayout *layout, const uint8_t *records, size_t held, size_t most,
                          uint64_t *addresses);
