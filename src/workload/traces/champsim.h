/* ChampSim traces. The reader's functions are those of workload.h. */
#pragma once

#include "workload/traces/champsim_record.h"
#include "workload/workload.h"

/* Tells the layout from the first records, and fills in what the info says of a trace. NULL for any other file. */
const TraceLayout *champsim_open(int descriptor, WorkloadInfo *info, Error *error);

typedef struct TraceReader TraceReader;

/* The path is for warnings. */
TraceReader *trace_reader_open(int descriptor, const TraceLayout *layout, const char *path);
/* The batch must be empty. */
bool trace_reader_next(TraceReader *reader, uint64_t limit, UopBatch *batch, Error *error);
double trace_reader_progress(const TraceReader *reader);
void trace_reader_close(TraceReader *reader);

/* Reading blocks of records instead of µops. */

enum { MAX_TRACE_BLOCK = 64, MAX_TRACE_BLOCK_ACCESSES = MAX_TRACE_BLOCK * MAX_RECORD_ACCESSES };

/* The limit is not 0. The block is good until the next is read, and is empty only at the end of the trace. */
bool trace_reader_block(TraceReader *reader, uint64_t limit, TraceBlock *block, uint64_t *addresses, Error *error);
/* At the end of the trace: whether that lay within a record or a compressed stream. */
bool trace_reader_is_cut_short(const TraceReader *reader);
void warn_of_trace_cut_short(const char *path, uint64_t instructions);

/* NULL for a recording. */
const TraceLayout *workload_trace_layout(const Workload *workload);
