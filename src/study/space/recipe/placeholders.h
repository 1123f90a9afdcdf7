/* {NAME} in a command's words and in templates. Other braces, as in JSON, are left alone, and {{NAME}} gives {NAME}. */
#pragma once

#include "study/space/design.h"

/* The files that corecast writes in a run's folder. */
#define OUTPUT_LOG "stdout.txt"
#define ERROR_LOG "stderr.txt"
#define DESIGN_FILE "design.json"
#define STATUS_FILE "status.txt"
/* The status of a run whose commands all succeeded; else it is the reason. */
#define FINISHED "finished\n"

/* What the names stand for. The paths are absolute. */
typedef struct {
    const Design *design;
    const char *dir; /* the run's folder: the design's, unless there are several workloads */
    const char *design_dir;
    const char *space_dir;
    const char *workload; /* or NULL */
} PlaceholderValues;

bool is_placeholder_name(const char *name);
/* dir, workload and so on. */
bool is_own_placeholder(const char *name);
/* Where the text's next {NAME} starts, and the name's length; or NULL. */
const char *next_placeholder(const char *text, size_t *length);

/* Fails for a name that stands for nothing, giving the nearest. */
bool check_placeholders(const Space *space, const char *text, Error *error);
bool has_placeholder(const char *text, const char *name);
/* To be freed. */
char *fill_placeholders(const char *text, const PlaceholderValues *place);
/* Filled in, and made to start at `folder` if it is relative. To be freed. */
char *fill_path(const char *text, const char *folder, const PlaceholderValues *place);
