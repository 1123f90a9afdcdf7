/* Everything that a study is run with, as a value that can be stored, or sent to another process. */
#pragma once

#include "simulation/settings.h"
#include "study/store/store.h"

/* In version 1, a design's core.width replaced the stage widths of the base instead of scaling them. */
enum { SETUP_VERSION = 2 };

/* It owns its texts. */
typedef struct {
    char *folder; /* the working folder, where relative paths start */
    char *space_path;
    char *core;      /* --core; or NULL */
    Names settings;  /* --set */
    Names workloads; /* --workload */
    SimulationSettings simulation;
    bool may_sample; /* the next setup_load_space is to decide whether long workloads are sampled by default */
    bool traces;     /* the critical path, always, so that expressions may name its causes */
    uint64_t jobs;   /* outside commands at a time; 0 for one a core */
    char *runs;      /* the folder in which outside commands work; NULL for a temporary one */

    /* Kept by the first setup_load_space, so that no later one needs the space's file or the core's. */
    char *space_text;
    Config *base;
} Setup;

/* In the working folder, with no options and the simulation settings zeroed. */
Setup setup_create(const char *space_path);
void setup_free(Setup *setup);

/* Opens no workload, runs no command and compiles no plugin. Free the space even if this fails. */
bool setup_load_space(Setup *setup, Space *space, Error *error);
/* The evaluator that the space asks for; the space must outlast it. This may compile the plugins that the setup names,
 * and evaluating may run its commands: with a stored setup, do it only when the user asks to simulate. */
Evaluator *setup_open_evaluator(const Setup *setup, const Space *space, Error *error);
/* Whether evaluating would run a command that the space names, or compile a plugin. */
bool setup_runs_code(const Setup *setup, const Space *space);
/* The cheap evaluator of a space whose screen is present. It takes the same designs, and gives corecast's metrics, with
 * the screen's conversions on top under the outside evaluator's names. */
Evaluator *setup_open_screen(const Setup *setup, const Space *space, Error *error);

/* After setup_load_space. */
json_t *setup_to_json(const Setup *setup);
/* In another working folder, relative paths are made to start at the setup's, if that exists. Free it even on failure.
 */
bool setup_from_json(Setup *setup, json_t *object, Error *error);

/* A study keeps the latest setup that it was run with; one from before there were setups has none, which is an error.
 */
bool setup_save(const Setup *setup, Store *store, Error *error);
bool setup_restore(Setup *setup, Store *store, Error *error);
/* For a setup from the command line. If the study at `path`, which may be NULL, already has results, the same workloads
 * are sampled by default as when it was begun. */
void setup_follow_study(Setup *setup, const char *path);
