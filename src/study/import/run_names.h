/* The pattern of `import --names`, by which a past run's path tells its design and its workload.
 *
 * {NAME} stands for a value of that parameter, or for a workload's name; any other {NAME} stands for some text. As in a
 * shell, * stands for any text, ? for a character, and ** for any folders. */
#pragma once

#include "study/space/design.h"

typedef struct {
    const char *path; /* absolute */
    size_t source;    /* where the name of the folder or file that the user gave starts in it */
    bool is_file;
} RunPath;

typedef enum {
    NAME_OTHER,
    NAME_OUTSIDE,   /* it has the pattern's form, with values that the space lacks */
    NAME_AMBIGUOUS, /* it can be read as more than one design */
    NAME_FITS,
} NameFit;

/* Fits the pattern to the end of a file's path, or to the innermost folders that it fits. Sets what the pattern names
 * of the design's choices and of the workload's index, and updates the design. */
NameFit match_run_name(const char *pattern, RunPath run, Design *design, size_t *workload);
/* Once the whole design is known: whether the path also has the values of the derived parameters that it names. */
bool run_name_describes(const char *pattern, RunPath run, const Design *design);

bool pattern_names_workload(const Space *space, const char *pattern);
/* The first {NAME} that stands for any text, and the name's length; or NULL. */
const char *first_free_name(const Space *space, const char *pattern, size_t *length);
