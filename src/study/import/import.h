/* Putting past results into a study, so that they count. All sources are read before anything is stored, since several
 * results may turn out to be of one design. */
#pragma once

#include "study/import/past_results.h"
#include "study/store/store.h"

typedef struct {
    /* From the caller. */
    const Space *space;
    Store *store;
    const char *names; /* how runs' folders or files are named, such as "rob{rob}-{predictor}"; or NULL */
    bool replaces;     /* results that the study has; a failure is replaced in any case */
    Repeats repeats;   /* what counts where results of one design differ */

    /* For the caller. */
    uint64_t imported;
    uint64_t failed;   /* of those, as failed designs */
    uint64_t present;  /* in the study already */
    uint64_t repeated; /* further results of those designs */
    uint64_t skipped;  /* unreadable, in conflict, or no design of the space; a warning says why */

    /* Its own. */
    PastResults found;
    uint64_t unreadable; /* runs */
} Import;

/* Each source is a table, a folder that is searched for runs of the space's command, or one run's file. Either all is
 * stored or none. */
bool import_results(Import *import, const char *const *sources, size_t count, Error *error);

/* For the readers of each kind of source, which add to `found`. */
bool import_table(Import *import, const char *path, Error *error);
bool import_runs(Import *import, const char *path, Error *error);
/* Whether the file is one run's output, going by its name. */
bool is_run_file(Import *import, const char *path);
/* Counts a run as skipped, and says why unless there have been many. */
void import_leave_out(Import *import, const char *run, const char *reason);
