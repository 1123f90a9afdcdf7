/* What the critical path adds to a search by model. Trials that have none give no hints. */
#pragma once

#include "study/surrogate/candidates.h"

/* Adds the guided moves from a trial, for the model to judge. */
void path_propose(const Trial *good, Candidates *candidates);
/* The path knows the way uphill before a model does. So while there is one objective and the best trial is recent, this
 * picks the most promising untried move from it or a later one. There must be a trial. False if it picks none. */
bool path_pick_move(const Trials *trials, Candidates *picks);
