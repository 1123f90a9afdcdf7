/* What a search says of its model. */
#pragma once

#include "study/exploration.h"
#include "study/surrogate/candidates.h"
#include "study/surrogate/surrogate.h"

/* Sets `estimated_error` and `model`, and remarks on those and on any `recommended` that is set. */
void report_model(const Surrogate *model, Findings *findings);
/* The remarks alone, from an object with those keys. */
void remark_on_model(const json_t *report, Findings *findings);

/* For each pick that has been tried since the fit: its design, and its metrics as `predicted` and as `simulated`. */
json_t *recommended_to_json(const Surrogate *model, const Candidates *picks, const Trials *trials);

/* Null where the value is not finite. */
json_t *real_or_null(double value);
