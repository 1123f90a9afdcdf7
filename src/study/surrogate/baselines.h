/* What corecast itself expects of an outside simulator's designs. A model then learns only the ratio between the two,
 * which is nearly constant, and so needs far fewer of the slow runs.
 *
 * corecast simulates a fixed random sample of the space, and every design that the slow simulator has run. A model of
 * the sample stands in elsewhere. The results are kept in a study of their own, STUDY.screen. */
#pragma once

#include "ml/regression/regressor.h"
#include "study/setup.h"
#include "study/surrogate/coding.h"

/* For a space whose screen is present. The study may be NULL. */
Baselines *baselines_open(const Setup *setup, const Space *space, const char *study, Error *error);
/* Only what STUDY.screen holds; this never simulates. */
Baselines *baselines_read(const Space *space, const char *study, size_t threads, Error *error);
void baselines_close(Baselines *baselines);

/* Simulates what is missing of the sample and of the trials' designs. Being stopped is not a failure. */
bool baselines_catch_up(Baselines *baselines, const Trials *trials, Progress progress, Error *error);
/* The designs simulated, and those of them that corecast refused. */
size_t baselines_count(const Baselines *baselines, size_t *failed);

/* Whether corecast gives the metric, and always above zero. The two below need that. */
bool baselines_have(Baselines *baselines, const char *metric);
/* To be freed. Where a design was simulated, the bounds are the value. */
Prediction *baselines_predict(Baselines *baselines, const char *metric, const Design *const *designs, size_t count,
                              bool with_bounds);
/* The mean error over the space that comes of predicting rather than simulating; 0 if all of it was simulated. */
double baselines_error(Baselines *baselines, const char *metric);
