/* gem5's debug output, with the flags O3PipeView, Exec and ExecFetchSeq, as the micro-ops that it committed.
 *
 * An Exec line is written at commit, in order, and has the addresses. An O3PipeView record is written when gem5 frees a
 * micro-op, in any order and for squashed ones too, and has the times. They join on the sequence number. */
#pragma once

#include "base/error.h"
#include "base/memory.h"

#include <stdint.h>

typedef enum {
    TICK_FETCH,
    TICK_DECODE,
    TICK_RENAME,
    TICK_DISPATCH,
    TICK_ISSUE,
    TICK_COMPLETE, /* of a load, only its address */
    TICK_RETIRE,   /* 0 for one that trapped */
    TICK_STORE,
    TICKS,
} Tick;

typedef struct {
    uint64_t sequence, pc, address;
    uint64_t ticks[TICKS]; /* 0 for a stage that it skipped */
    uint32_t micro;        /* its place in its instruction */
    bool has_address;
    bool is_timed;
} MicroOp;

typedef struct {
    ARRAY(MicroOp) ops; /* all timed, with those that were run again after a trap left out */
    uint64_t period;    /* ticks in a cycle */
} Gem5Trace;

/* The path may be a pipe, or "-" for the standard input; a file may be compressed. Reading stops after `most`
 * instructions, unless that is 0. Free the ops even on failure. */
bool gem5_trace_read(const char *path, uint64_t most, Gem5Trace *trace, Error *error);
/* By the start of a file. A pipe is left unread, and counts as none. */
bool is_gem5_trace(const char *path);
