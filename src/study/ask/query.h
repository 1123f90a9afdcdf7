/* Questions to a study, answered by a model of its results. Every answer is a JSON object that
 * docs/guides/predicting.md describes, and has the `model`. */
#pragma once

#include "study/setup.h"
#include "study/surrogate/candidates.h"
#include "study/surrogate/surrogate.h"

/* All but the path may be left zeroed. */
typedef struct {
    const char *path;
    const char *model;    /* the kind; by default that of the last search, or "auto" */
    const uint64_t *seed; /* which tells the random designs; by default the last search's */
    size_t threads;
    Names metrics;         /* to predict besides those that the objectives and constraints read */
    Names constraints;     /* on top of the space's */
    const char *objective; /* in place of the space's */
    bool is_maximized;
    /* If not 0, the model learns from about this many results at most, drawn at random, and trials keep only the
     * metrics that it needs. So a study of any size is answered in seconds. */
    size_t most_rows;
} QueryOptions;

typedef struct {
    char *path;
    Setup setup;
    Space studied;   /* as it was explored */
    Space space;     /* as it is asked about: the same axes, with the options' constraints and objective */
    Trials trials;   /* all of the studied space's, judged by the other */
    Trials training; /* those that the model was given; only their list is its own */
    RegressorKind kind;
    Coding coding;
    Surrogate *surrogate;
    uint64_t seed;
    size_t undecided; /* designs that were stopped early, and have not been raced for this question */
} Query;

/* Reads the study and fits the model. It runs nothing that the study names. */
Query *query_open(const QueryOptions *options, Error *error);
void query_close(Query *query);

void query_warn_of_undecided(const Query *query);

/* Each setting is KEY=VALUE. Other parameters are as in the best design so far. Free the design even if this fails. */
bool query_find_design(const Query *query, const Names *settings, Design *design, Error *error);
json_t *query_design(const Query *query, const Names *settings, Error *error);

/* How many recommended designs query_best should simulate if the user does not say. A study may come from anyone, so
 * this is 0 where simulating would run a command or a plugin that the study names. */
size_t query_usual_checks(const Query *query);
/* Finishes the undecided designs, unless `checks` is 0. Simulates up to `checks` designs that the model recommends and
 * adds them to the study, and gives the best that have been simulated, with any that are still predicted to beat them.
 * If it cannot simulate, it warns and answers anyway.
 */
json_t *query_best(Query *query, size_t checks, size_t top, Progress progress);

/* The designs within this fraction of the best, by the first objective; the first `top` are listed. */
json_t *query_within(const Query *query, double fraction, size_t top);

/* Which parameters matter, and which pairs interact. */
json_t *query_effects(const Query *query, Error *error);
/* Each metric against one parameter: on average over the space, and through the best design. */
json_t *query_curve(const Query *query, const char *key, Error *error);
