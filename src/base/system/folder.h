/* Making, filling and removing folders. */
#pragma once

#include "base/error.h"

/* With its parents; it may exist already. */
bool folder_make(const char *path, Error *error);
/* With all that it holds, following no link; it need not exist. */
bool folder_remove(const char *path, Error *error);
/* Makes the file's own folder too, if the name has one. */
bool folder_write(const char *folder, const char *name, const char *text, Error *error);

/* Made to start at the root, without following links. To be freed. */
char *absolute_path(const char *path);
