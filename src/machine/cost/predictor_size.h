/* The storage of a direction predictor. */
#pragma once

#include "design/branch_config.h"

typedef struct {
    Setting tables; /* all read for each prediction */
    Setting bits;
} PredictorSize;

/* Zero for the perfect predictor, and for a user's unless branch.entries is given. */
PredictorSize predictor_size(const BranchConfig *config);
