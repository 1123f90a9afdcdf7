/* How `run` and `live` put estimates into words. */
#pragma once

#include "app/output/json_output.h"
#include "simulation/answer.h"

enum { ANSWER_TEXT = 160 };

/* Both return `text`. "0.812 ± 1.9% (0.797 to 0.828)", and "120 of 1,500 checkpoints, 95% confidence". */
const char *format_estimate(Estimate estimate, char text[ANSWER_TEXT]);
const char *format_basis(const Answer *answer, const SimulationSettings *settings, char text[ANSWER_TEXT]);
/* A label for the progress bar. */
const char *stage_activity(Stage stage);

void warn_of_missed_target(const char *workload, const Answer *answer, const SimulationSettings *settings);
