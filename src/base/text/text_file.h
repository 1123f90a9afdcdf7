/* Text files as people save them. */
#pragma once

#include "base/error.h"

#include <stddef.h>

/* Gives the file as UTF-8 with "\n" line ends, to be freed. It may be UTF-8, UTF-16 or UTF-32, with or without a
 * byte-order mark, or else Windows-1252 (Latin-1). A binary file, or one of over `most_bytes`, is refused; that limit
 * is at most 1 GiB. */
char *text_file_read(const char *path, size_t most_bytes, Error *error);

/* What `path` means when it is written in `file`: a relative one starts at that file's folder. To be freed. */
char *path_beside(const char *file, const char *path);
