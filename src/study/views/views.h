/* A study as JSON, for the workbench and for reports. */
#pragma once

#include "base/error.h"
#include "base/names.h"
#include "study/ask/query.h"
#include "study/setup.h"

#include <jansson.h>

/* All that a study has evaluated, for plotting. */

/* The `metrics` are listed however large the study is. It runs nothing that the study names. */
json_t *view_results(const char *path, const Names *metrics, Error *error);

/* What a reader must know to make sense of a study's figures: the core that it varies, and what was simulated. */

/* docs/reference/server.md describes the JSON. It is null for an outside evaluator, whose conditions are its own. */
json_t *describe_conditions(const Setup *setup, const Space *space);
/* It is null for the whole run. */
json_t *describe_window(Window window);

/* Moves the design to the point that is the space's base core. False if no point is exactly that core. */
bool design_take_base(Design *design);

/* The space's base core, simulated as a study's designs were, so that a report can say what they gain over it. */

/* Adds its metrics and objectives to `figures`, by name. Adds nothing where the study already compares with that core
 * (it has it as a design, or is sampled), or has an outside evaluator. It never runs a plugin, and fails rather than
 * take long or use a workload that no longer gives the study's results. */
bool simulate_base_core(const char *study, size_t threads, json_t *figures, Error *error);

/* What a model of a study expects, for plotting. */

/* Fits a model that predicts the `metrics` too, in seconds however large the study is. */
Query *forecast_open(const char *path, const Names *metrics, size_t threads, Error *error);

/* The answer to `ask effects`, with the held-out prediction of each training trial, and with untried designs: those one
 * change from the best, and then the whole space or a random sample of it. */
json_t *view_forecast(const Query *query, Error *error);
/* One design, named as for query_find_design. */
json_t *view_prediction(const Query *query, const Names *settings, Error *error);
