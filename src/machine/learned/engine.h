/* A model in place of the analytic core. A design asks for one through Config's `engine`. */
#pragma once

#include "design/config.h"
#include "ml/deep/runner.h"

/* In the order of BackEnd, and ending in NULL. */
extern const char *const BACK_END_NAMES[];

/* How a network is run. */
typedef struct {
    BackEnd back_end;
    size_t threads; /* 0 for every core */
    size_t length;  /* of a sub-trace, in µops; 0 for the default */
} Batching;

enum { DEFAULT_SUBTRACE = 4096, LONGEST_SUBTRACE = 1 << 24 };

typedef struct Engine {
    const char *path; /* NULL for the built-in model */
    Batching batching;
    const struct Model *model;
    /* Of that model. */
    const char *network, *teacher;
    double validation_error; /* NaN if its training was not finished */
    bool is_split_by_program;
    uint64_t fingerprint;
} Engine;

/* It stays open for as long as the process runs, since designs are copied freely. */
const Engine *engine_open(const char *path, Batching batching, Error *error);

/* Comes before simulating. Fails for what only the analytic engine can do, and where the back end's device is missing,
 * which a host that only submits jobs or reads a study does not need. Warns, once, of a core that the model was not
 * trained for. */
bool engine_admits(const Engine *engine, const Config *resolved, bool is_chip, Error *error);
