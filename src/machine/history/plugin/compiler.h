/* Runs the system's C compiler: $CC, or else cc. No shell is involved. */
#pragma once

#include "base/error.h"

#include <stdint.h>

/* $CC as given. */
const char *compiler_name(void);

/* The arguments end in NULL. What the compiler says passes through the file `log`, into the error if it fails and into
 * a warning if not. */
bool compiler_run(const char *const *arguments, const char *log, Error *error);

/* What goes into a plugin besides its own C file. */

/* A hash of the options in $CC, and of the text of each header that the preprocessor's output names. The system's
 * headers and those in `own_folder` are left out, as are all paths, so that another host gets the same hash. */
bool hash_headers_and_options(const char *preprocessed, const char *own_folder, uint64_t *hash, Error *error);
