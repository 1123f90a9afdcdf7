/* The files that the server was given. A request picks among their names, and nothing that it says is ever opened. */
#pragma once

#include "base/names.h"
#include "design/design_files.h"
#include "simulation/simulation.h"

#include <jansson.h>

typedef enum { FILE_WORKLOAD, FILE_STUDY, FILE_CORE, FILE_PLUGIN } FileKind;

typedef struct {
    FileKind kind;
    char *path;         /* or a preset's name */
    json_t *name;       /* the path, as far as JSON can hold it */
    Workload *workload; /* these three are NULL for other kinds */
    Simulation *simulation;
    json_t *warnings; /* the texts of those that opening it raised */
} ServedFile;

/* Start with the settings alone. */
typedef struct {
    SimulationSettings settings;
    ARRAY(ServedFile) files;
    Names mixes;        /* as given: a.rec+b.rec */
    json_t *start;      /* the design that the page opens on */
    Paths design_files; /* it only grows, so that a core which is broken for a moment does not lose its plugins */
    uint64_t design_stamp;
} ServedFiles;

/* Tells the file's kind, and checks that it can be read as that. Of a mix, it adds each workload. */
bool served_files_add(ServedFiles *served, const char *path, Error *error);
/* Call it once, last. It adds the presets, and the core and the plugins that --core and --set name. */
bool served_files_start_on(ServedFiles *served, const char *core, const char *const *settings, size_t count,
                           Error *error);
void served_files_free(ServedFiles *served);

/* NULL if there is none of that kind, or the name is NULL. */
const ServedFile *served_files_find(const ServedFiles *served, FileKind kind, const char *name);
/* Whether a plugin was given, under any name. */
bool served_files_has_plugin(const ServedFiles *served, const char *path);

json_t *served_files_to_json(const ServedFiles *served);
/* Stamps that change when a design's file or a study does. */
json_t *served_files_changes(ServedFiles *served);
