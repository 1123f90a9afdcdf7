/* What a model of a study expects, for plotting. */
#pragma once

#include "study/ask/query.h"

/* Fits a model that predicts the `metrics` too, in seconds however large the study is. */
Query *forecast_open(const char *path, const Names *metrics, size_t threads, Error *error);

/* The answer to `ask effects`, with the held-out prediction of each training trial, and with untried designs: those one
 * change from the best, and then the whole space or a random sample of it. */
json_t *view_forecast(const Query *query, Error *error);
/* One design, named as for query_find_design. */
json_t *view_prediction(const Query *query, const Names *settings, Error *error);
