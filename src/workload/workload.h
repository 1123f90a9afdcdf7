/* A recording or a ChampSim trace, read as batches of µops. */
#pragma once

#include "base/error.h"
#include "base/names.h"
#include "workload/format.h"
#include "workload/isa/isa.h"

enum { BATCH_UOPS = 2048 };

/* Whole instructions of one thread, in program order. */
typedef struct {
    _Alignas(64) Uop uops[BATCH_UOPS];
    uint32_t count;
    uint32_t instructions;
    uint32_t unknown_instructions;
} UopBatch;

typedef struct {
    const char *path;
    const char *format; /* "recording", "champsim" or "champsim-cloudsuite" */
    Isa isa;
    uint64_t instructions; /* 0 for a trace, whose length is known only once it is read */
    uint32_t threads;
    uint32_t checkpoints; /* 0 unless it is a thinned recording, which only checkpoints.h can read */
    uint64_t fingerprint; /* the same for the same content under any name */
    uint32_t processes;
    const char *program; /* this and the rest describe a recording; NULL for a trace */
    int exit_status;
    bool is_regions_only;   /* it holds only what the program marked with corecast/region.h */
    bool is_incomplete;     /* some child or thread could not be recorded */
    bool has_random_layout; /* so recording it again gives other addresses */
} WorkloadInfo;

/* Never changes once open, so threads may share it. */
typedef struct Workload Workload;

/* Warns of whatever went wrong when it was recorded. */
Workload *workload_open(const char *path, Error *error);
/* The same, for a file that messages should call by another name. */
Workload *workload_open_as(const char *path, const char *name, Error *error);
/* The same, for an open file, which the workload closes. If the descriptor is negative, errno says why. */
Workload *workload_open_descriptor(int descriptor, const char *name, Error *error);
/* Borrowed, and to be read only at given offsets. */
int workload_descriptor(const Workload *workload);
const WorkloadInfo *workload_info(const Workload *workload);
/* What opening it warned of. */
const Names *workload_warnings(const Workload *workload);
/* Reads all of it, which checks every checksum, and counts its instructions. `on_progress` may be NULL. Of a
 * thinned recording, it gives all the instructions of the run, but only the unknown ones that were kept. */
bool workload_verify(const Workload *workload, void (*on_progress)(double fraction), uint64_t *instructions,
                     uint64_t *unknown_instructions, Error *error);
/* Appends the synchronisation events of a thread, counted from 1, in its own order. A trace has none. */
bool workload_events(const Workload *workload, uint32_t thread, SyncEvents *events, Error *error);
void workload_close(Workload *workload);

typedef struct {
    Cracking cracking;
    uint32_t thread; /* counted from 1; 0 for all of them, taking turns in the order that they were recorded */
} ReadOptions;

/* One pass over a workload, by one host thread. */
typedef struct UopReader UopReader;

/* Fails for a thinned recording. */
UopReader *reader_open(const Workload *workload, ReadOptions options, Error *error);
/* Passes over instructions; fewer than asked only at the end of the workload. */
bool reader_skip(UopReader *reader, uint64_t instructions, uint64_t *skipped, Error *error);
/* Fills the batch with at most `limit` instructions. It is empty only at the end of the workload. */
bool reader_next(UopReader *reader, uint64_t limit, UopBatch *batch, Error *error);
/* How much of the workload is behind the reader, from 0 to 1. */
double reader_progress(const UopReader *reader);
void reader_close(UopReader *reader);

/* Several workloads, open together. */

/* Starts zeroed. */
typedef ARRAY(const Workload *) WorkloadList;

/* Opens them onto the end of the list. Close it even if this fails. */
bool workload_list_open(WorkloadList *list, const char *const *paths, size_t count, Error *error);
void workload_list_close(WorkloadList *list);
