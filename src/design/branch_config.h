/* The values of the branch.* parameters. */
#pragma once

#include "design/parameters/parameter.h"

/* Follows the order of the choices of branch.unconditional. */
enum { UNCONDITIONAL_IGNORED, UNCONDITIONAL_IN_HISTORY, UNCONDITIONAL_TRAINED };

enum {
    MAX_PREDICTOR_TABLES = 30,
    MAX_BRANCH_HISTORY = 4096,
    MAX_UPDATE_DELAY = 255,
    MAX_INDIRECT_PATH = 16,
};

/* Each predictor has its own values for those left at "auto". */
typedef struct {
    Setting entries, counter_bits, history, min_history, tables, tag_bits, min_tag_bits;
    Setting base_entries, choice_entries, local_entries, local_history, taken_from;
} PredictorSizes;

typedef struct {
    Setting entries, ways, tag_bits, holds_indirect, identifies;
} BtbConfig;

typedef struct {
    Setting entries, ways, tag_bits, history, conditional_history, path;
} IndirectConfig;

typedef struct {
    ComponentName predictor;
    PredictorSizes sizes;
    Setting unconditional, update_delay, pc_shift, hashes_upper_pc, target_shift, decode_predicts;
    BtbConfig btb;
    Setting ras_entries, ras_wraps;
    IndirectConfig indirect;
} BranchConfig;
