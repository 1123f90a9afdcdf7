/* A mix on the command line: a.rec+b.rec. */
#pragma once

#include "base/names.h"

/* Adds the files that the text names. It is one file unless no file has that name and what precedes a '+' is one.
 * Relative names are looked for in the folder, or with NULL in the working one, and are added as they are written. */
void split_mix(const char *text, const char *folder, Names *files);
/* The caller frees it. */
char *join_mix(const Names *files);
