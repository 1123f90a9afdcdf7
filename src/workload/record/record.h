/* Runs a program under QEMU and writes its recording. */
#pragma once

#include "base/error.h"
#include "workload/workload.h"

#include <stdint.h>

typedef struct {
    const char *output;
    char *const *program; /* its name and arguments, ending in NULL */
    const char *cpu;      /* QEMU's name for the processor that the program sees; NULL for the usual one */
    const char *sysroot;  /* where a foreign program's loader and libraries are; NULL to look in the usual places */
    const char *name;     /* of the recording in warnings; NULL for its path */
    bool stdout_to_stderr;
    bool is_whole;             /* however long the run; otherwise a long one is thinned to checkpoints */
    uint64_t whole_up_to;      /* instructions; 0 for the usual number */
    uint64_t most_checkpoints; /* 0 for the usual number */
    uint64_t seed;
} RecordOptions;

/* Succeeds whenever a recording was written, however the program ended; if signal N ended it, its exit status is
 * given as 128 + N. Signals such as SIGINT and SIGTERM are passed to the program, and end the wait for any children
 * that outlive it. */
bool record_program(const RecordOptions *options, int *exit_status, Error *error);
/* Records a program into a file that is removed as soon as it is open. The program's output goes to standard error, and
 * its exit status is ignored. */
Workload *record_temporarily(char **program, bool is_whole, Error *error);
