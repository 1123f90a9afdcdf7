/* Runs the system's C compiler: $CC, or else cc. No shell is involved. */
#pragma once

#include "base/error.h"

/* $CC as given. */
const char *compiler_name(void);

/* The arguments end in NULL. What the compiler says passes through the file `log`, into the error if it fails and into
 * a warning if not. */
bool compiler_run(const char *const *arguments, const char *log, Error *error);
