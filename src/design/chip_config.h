/* What a design has besides one core. parameters_chip.c says what each field means. */
#pragma once

#include "design/parameters/parameter.h"

enum { MOST_CORES = 64, MOST_SMT = 8 };

/* The enumerations follow the order of each parameter's choices. */
enum { SMT_ICOUNT, SMT_ROUND_ROBIN };
enum { QUEUES_PARTITIONED, QUEUES_SHARED };

/* These stay "auto" in a resolved design: config_of_kind settles them. */
typedef struct {
    Setting cores, kind, smt, width, rob, iq, lq, sq, l1i_size, l1d_size, l2_size;
} LittleConfig;

typedef struct {
    Setting smt_fetch, smt_queues;
    Setting banks, coherence_latency;
    Setting timeslice, copies;
    LittleConfig little;
} ChipConfig;
