/* A user's own delays, which take the place of the models'. docs/reference/technology.md gives the format. */
#pragma once

#include "base/error.h"
#include "workload/isa/uop.h"

enum { DELAY_TABLE_VERSION = 1 };

/* Whatever has a delay of its own. */
typedef enum {
    PART_L1I,
    PART_L1D,
    PART_L2,
    PART_L3,
    PART_ITLB,
    PART_DTLB,
    PART_STLB,
    PART_DECODE,
    PART_RENAME,
    PART_ROB,
    PART_WAKEUP_SELECT,
    PART_REGISTERS,
    PART_LOAD_STORE_SEARCH,
    PART_BYPASS,
    PART_LATCH,
    PART_UNIT, /* plus an OpClass from OP_ALU to OP_STORE, less OP_ALU */
    PART_COUNT = PART_UNIT + OP_STORE - OP_ALU + 1,
} Part;

static inline Part unit_part(OpClass op) {
    return PART_UNIT + op - OP_ALU;
}

/* Zero for what the part does not have. */
typedef struct {
    double size;  /* bytes of a cache, else entries */
    double width; /* ways of a cache or TLB, else µops a cycle */
} PartShape;

typedef struct DelayTable DelayTable;

/* The table never changes and is never freed; equal ones are shared. Safe from any thread. */
const DelayTable *delay_table_read(const char *path, Error *error);
/* The same, and from now on this path gives that table whatever happens to the file, as a study needs. */
const DelayTable *delay_table_pin(const char *path, Error *error);
/* Of its figures, whatever the file's layout and comments. */
uint64_t delay_table_fingerprint(const DelayTable *table);

/* The table may be NULL. */
bool delay_table_lists(const DelayTable *table, Part part);
/* The delay in the smallest row that is large and wide enough. The error says that there is none. */
bool delay_table_find(const DelayTable *table, Part part, PartShape shape, double *nanoseconds, Error *error);
