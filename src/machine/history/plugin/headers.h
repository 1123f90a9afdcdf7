/* What goes into a plugin besides its own C file. */
#pragma once

#include "base/error.h"

#include <stdint.h>

/* A hash of the options in $CC, and of the text of each header that the preprocessor's output names. The system's
 * headers and those in `own_folder` are left out, as are all paths, so that another host gets the same hash. */
bool hash_headers_and_options(const char *preprocessed, const char *own_folder, uint64_t *hash, Error *error);
