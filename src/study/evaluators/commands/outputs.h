/* Reading a design's metrics from the folder in which its commands ran. */
#pragma once

#include "study/space/recipe/placeholders.h"
#include "study/space/recipe/recipe.h"

/* The folders and workloads of a space, as absolute locations. */
typedef struct {
    char *space_dir;
    Names workloads;
} Locations;

Locations locations_of(const Space *space);
void locations_free(Locations *locations);

/* One for each workload, and one if there are none. */
size_t run_count(const Locations *locations);
/* The place of one run, whose `dir` is to be freed. */
PlaceholderValues run_place(const Design *design, const Locations *locations, const char *design_dir, size_t run);

/* The text of DESIGN_FILE or STATUS_FILE, to be freed; or NULL. */
char *read_own_file(const char *folder, const char *name);

/* Where one run's files are. */
typedef struct {
    PlaceholderValues place;
    /* Only for a past run that was found as a file, and not as a folder. */
    const char *output; /* that file, which stands for the main file; or NULL */
    bool shares_folder; /* with other runs, so its other files must be named after it */
} RunFiles;

/* The file of the first metric that is read from one, as the space spells it; or NULL. */
const char *main_file(const Recipe *recipe);
/* The path of a file that a metric or `recover` names, which may since have been gzipped. To be freed. */
char *run_file(const RunFiles *run, const char *file);

typedef enum {
    OUTPUT_FAILED, /* which is the design's failure */
    OUTPUT_READ,
    OUTPUT_AMBIGUOUS, /* which is not: the space must say which dump counts */
} OutputStatus;

/* Free the metrics however these end. One run's come in the recipe's order. */
OutputStatus read_run_outputs(const RunFiles *run, Metrics *metrics, Error *error);
/* The metrics of every run of a design, combined. */
OutputStatus read_design_outputs(const Design *design, const Locations *locations, const char *design_dir,
                                 Metrics *metrics, Error *error);
/* Combines one run for each workload, as the built-in simulator's are combined. */
void combine_runs(const Space *space, const Metrics *runs, Metrics *metrics);
