/* Comparing the designs of a study on the same samples, once a survey's samples are fixed. */
#pragma once

#include "simulation/sampling/survey.h"

/* The brief samples that a design gets before it is first judged. They are the fewest that give a ratio an interval. */
enum { FIRST_BRIEF_SAMPLES = 12 };

/* Whether fewer than the fixed samples, and brief ones, can stand for the run: only with the default estimator, and
 * unless their number was asked for. */
bool survey_can_stop_early(const Survey *survey);

/* Raises the fixed number of samples to `least`, and on until the question's design, if it has one, is within the
 * error or more samples would not help. `pilot` is of the design that fixed them. No other run may be under way. */
bool survey_add_samples(Survey *survey, DesignSamples *pilot, size_t least, const GroupQuestion *question,
                        Error *error);
