/* The branch.* parameters that match gem5's and ChampSim's predictors. */
#pragma once

#include "design/import/context.h"

/* From a processor's branchPred object, which may be NULL. */
void import_gem5_branch(CoreImport *import, const json_t *predictor);
/* From the modules' names, which are "" where the file gives none. */
void import_champsim_branch(CoreImport *import, const char *predictor, const char *btb);
