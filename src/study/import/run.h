/* Reading one past run of a space's command: which design it was, and its metrics. */
#pragma once

#include "study/evaluators/commands/outputs.h"
#include "study/import/import.h"
#include "study/import/run_names.h"

typedef struct {
    Import *import;
    Locations locations;
    Design design; /* of the run being read */
} RunReader;

/* Both add the run to what the import has found, or leave it out with a warning. They fail only where the space must
 * say which dump counts, since that goes for every run. */

/* A folder that `explore` made, with the text of its DESIGN_FILE. */
bool import_own_run(RunReader *reader, const char *folder, const char *description, Error *error);
/* `shares_folder` says that other runs' files lie beside this run's file. */
bool import_foreign_run(RunReader *reader, RunPath run, bool shares_folder, Error *error);

/* Fails, as wrong usage, where a name in the pattern that is no parameter may be a slip for one. */
bool check_run_names(const Space *space, const char *pattern, Error *error);
