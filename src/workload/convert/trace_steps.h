/* Cuts a ChampSim trace into the blocks and steps of a recording, which then gives the same µops as the trace. */
#pragma once

#include "workload/record/recording_writer.h"
#include "workload/workload.h"

typedef struct {
    uint64_t start;                       /* instructions that are passed over */
    uint64_t end;                         /* those after so many are not read */
    void (*on_progress)(double fraction); /* may be NULL */
    bool is_cut_short;                    /* set if the trace broke off before `end` */
} TracePass;

/* The writer must be new, and for ISA_UNKNOWN. If it fails, the pass ends early, and committing it gives the error. */
bool write_trace_steps(RecordingWriter *writer, const Workload *trace, TracePass *pass, Error *error);
