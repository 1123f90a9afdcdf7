/* Making, filling and removing folders; private ones, and the cache. */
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

/* New folders that only the user can enter. */

/* $TMPDIR if that is an absolute path, else /tmp. */
const char *temporary_root(void);
/* Gives the path, to be freed; or NULL, with errno set. */
char *make_private_folder(const char *parent);

/* Where things that can be made again are kept. */

/* Makes $XDG_CACHE_HOME/corecast/NAME if it can, and gives the path, to be freed. NULL if the user has no home. */
char *cache_folder(const char *name);
