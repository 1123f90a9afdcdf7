/* The recorder's end of the shared memory: empties every thread's ring into the encoder. */
#pragma once

#include "workload/record/encoder.h"
#include "workload/record/shared.h"
#include "workload/recording/mappings.h"

typedef struct {
    Shared *shared;
    int descriptor;
    Encoder encoder;
    ThreadEncoder *threads[MAX_RINGS];
    bool left_children; /* some outlived the recording */
} Collector;

/* The calling thread must be the one that closes it. */
Collector *collector_open(const Emulator *emulator, RecordingWriter *writer, Error *error);
/* Takes what has been written, or else sleeps for a moment. */
void collector_poll(Collector *collector);
/* Whether any process that is recorded still runs. Ask only once the first has ended. */
bool collector_has_processes(const Collector *collector);
/* Takes what is left in the rings, and tells threads that still run to write no more. */
void collector_finish(Collector *collector);
/* Counts the processes that ended badly, other than the first, whose id is given. */
void collector_count_failures(const Collector *collector, pid_t first, RecordingSummary *summary);
void collector_close(Collector *collector);

/* Makes the recording's list from the plugin's notes of where code came from. Reads each file, for its checksum. */
void collect_mappings(const Shared *shared, Mappings *mappings);
