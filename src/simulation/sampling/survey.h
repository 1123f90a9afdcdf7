/* Estimating from checkpoints: calibrate if asked to, then simulate down a plan until the answer is good enough. */
#pragma once

#include "simulation/groups/group_question.h"
#include "simulation/settings.h"
#include "workload/checkpoints/checkpoints.h"

typedef struct Survey Survey;

/* The checkpoints and the settings must outlive it. */
Survey *survey_open(const Checkpoints *checkpoints, const SimulationSettings *settings, Error *error);
void survey_close(Survey *survey);

/* Of one resolved design, or of two on the same checkpoints. While a calibration is missing, estimates that do without
 * it come first if `is_watched`; the last answer is the same either way. */
bool survey_run(Survey *survey, const Config *designs, size_t design_count, bool is_watched, Observer observer,
                Answer *answer, Error *error);

/* Runs the design, then holds every later run to the same checkpoints and to one thread. Those may run at once. */
bool survey_fix_samples(Survey *survey, const Config *design, Observer observer, Answer *answer, Error *error);
/* After that. */
bool survey_run_group(const Survey *survey, const GroupQuestion *question, Answer answers[], Error *error);
