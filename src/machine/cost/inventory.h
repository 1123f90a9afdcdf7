/* The structures of a chip: how many of each there are, and what one costs. */
#pragma once

#include "design/branch_config.h"
#include "design/chip.h"
#include "design/circuits/node.h"

/* clang-format off */
typedef enum {
    STRUCTURE_L1I, STRUCTURE_L1D, STRUCTURE_L2, STRUCTURE_L3, /* in the order of Level */
    STRUCTURE_ITLB, STRUCTURE_DTLB, STRUCTURE_STLB,
    STRUCTURE_PREDICTOR, STRUCTURE_BTB, STRUCTURE_UOP_CACHE, STRUCTURE_DECODE, STRUCTURE_RENAME,
    STRUCTURE_ROB, STRUCTURE_ISSUE_QUEUE, STRUCTURE_FP_ISSUE_QUEUE, STRUCTURE_LOAD_QUEUE, STRUCTURE_STORE_QUEUE,
    STRUCTURE_INT_REGISTERS, STRUCTURE_FP_REGISTERS, STRUCTURE_BYPASS,
    STRUCTURE_ALUS, STRUCTURE_MULTIPLIERS, STRUCTURE_FPUS, STRUCTURE_ADDRESS_UNITS,
    STRUCTURE_CONTROL,
    STRUCTURE_COUNT
} Structure;
/* clang-format on */

/* Users see these, in metrics too. */
extern const char *const STRUCTURE_NAMES[STRUCTURE_COUNT];

/* Logic has only reads. */
typedef struct {
    double reads;
    double writes;
} Uses;

typedef struct {
    double count;    /* on the whole chip; zero if the design has none, and then so is the rest */
    Circuit circuit; /* of one. Its delay is the array's, if any: see structure_delay_ns */
    Uses busiest;    /* of one, in a cycle */
} Item;

typedef struct {
    Item items[STRUCTURE_COUNT];
} Inventory;

/* With two kinds of core, an item is their mean, so that the chip's area and peak power come out right. */
void inventory_take(Inventory *inventory, const Config *resolved);
/* Given what config_of_kind gives. The little cores list the shared cache with a count of zero. */
void inventory_of_kind(Inventory *inventory, const Config *resolved, KindOfCore kind);

/* The accesses that move one line into or out of a cache. */
double beats_of_line(const CacheConfig *cache);

/* The delay that an "auto" latency would follow. NaN if it has none, or the user's table has no row for it. */
double structure_delay_ns(const Inventory *inventory, Structure structure, const Config *resolved);

/* The storage of a direction predictor. */

typedef struct {
    Setting tables; /* all read for each prediction */
    Setting bits;
} PredictorSize;

/* Zero for the perfect predictor, and for a user's unless branch.entries is given. */
PredictorSize predictor_size(const BranchConfig *config);
