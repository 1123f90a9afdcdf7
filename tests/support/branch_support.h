/* Drives a branch unit with branches that a test makes up. */
#pragma once

#include "base/memory.h"
#include "machine/history/branch/branch_unit.h"

typedef ARRAY(Uop) Path;

typedef struct {
    BranchCounts counts;
    Misprediction last;
} Score;

/* Settings are words such as "predictor=tage entries=64", each a key without its "branch.". */
BranchConfig branch_config_of(const char *settings);
/* For AArch64. */
BranchUnit *branch_unit_of(const char *settings);

/* Each is four bytes long. */
void add_branch(Path *path, BranchKind kind, uint64_t pc, uint64_t target);
void add_conditional(Path *path, uint64_t pc, bool taken);

/* Branches of every kind, many of which follow from the ones before. */
Path random_path(uint64_t seed, size_t count, unsigned sites);

/* Runs the path in batches of at most `batch` branches. `redirects` may be NULL, or gets a Redirect for each. */
Score run_path(BranchUnit *unit, const Path *path, size_t batch, uint8_t *redirects);
/* The score of one more run on a new unit, after some that warm it. Frees the path. */
Score score_of(const char *settings, Path *path, int warming_runs);
