/* A study's results. One thread at a time may use a store. */
#pragma once

#include "base/names.h"
#include "study/evaluator.h"

typedef struct Store Store;

typedef struct {
    uint64_t position;
    const char *key;      /* as design_key gives it */
    const json_t *design; /* as design_to_json gives it */
    Outcome outcome;      /* with a metric for each of store_metrics, in order; NaN where it has none */
} StoredResult;

/* Makes or resumes a study; a NULL path gives a temporary one. Refuses a study with results under other facts, or for
 * other parameters than the space sets. */
Store *store_open_to_write(const char *path, const Space *space, const Facts *facts, Error *error);
/* Sees the study as it is at this moment, whatever a writer adds. Repeats the warnings of the last writer's facts. */
Store *store_open_to_read(const char *path, Error *error);
void store_close(Store *store);

const char *store_path(const Store *store);
const Names *store_parameters(const Store *store);
const Names *store_metrics(const Store *store);

/* Small texts kept by name, each in place of the last. Only a writer may put one. */
bool store_put_note(Store *store, const char *name, const char *text, Error *error);
/* The text is to be freed, and is NULL if there is no such note. */
bool store_get_note(Store *store, const char *name, char **text, Error *error);

/* The text that stands for a design in a study, to be freed. */
char *design_key(const Design *design);

/* These three begin a transaction if none is open. If they fail, all of it is dropped. */
bool store_add(Store *store, uint64_t position, const Design *design, const Outcome *outcome, Error *error);
/* For a design that the study has, which keeps its position. */
bool store_replace(Store *store, const Design *design, const Outcome *outcome, Error *error);
/* The same. A visit may call it for the result that it is shown. */
bool store_replace_by_key(Store *store, const char *key, const Outcome *outcome, Error *error);
/* Waits for the disk, which takes milliseconds, if anything has been added. */
bool store_commit(Store *store, Error *error);
/* Commits too, unless results have been coming faster than the disk takes them. A kill then loses the last few. */
bool store_offer_commit(Store *store, Error *error);
/* What is added between these two is committed together; or not at all, unless `is_whole`. */
bool store_begin(Store *store, Error *error);
bool store_end(Store *store, bool is_whole, Error *error);

bool store_has_success(Store *store, bool *has_success, Error *error);
/* Removes the failed results, so that their designs are evaluated again. */
bool store_forget_failures(Store *store, Error *error);

/* Visits the results in order of position. Each lasts only for the call. The first reading warns if the workload had
 * many unknown instructions. */
bool store_each(Store *store, void (*visit)(void *context, const StoredResult *result), void *context, Error *error);
