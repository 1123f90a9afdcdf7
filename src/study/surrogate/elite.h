/* The best of the trials so far. */
#pragma once

#include "study/trials.h"

/* Free its items. */
typedef ARRAY(const Trial *) TrialList;

TrialList trial_list(const Trials *trials);

/* The feasible trials that no other beats or has equalled before, in order of the first cost. */
TrialList front_of(const TrialList *trials);
/* Up to `most` feasible trials: with one objective the best, and with more an even spread along the front. */
TrialList top_trials(const TrialList *trials, size_t most);
