/* A file that appears under its name only once it is whole. */
#pragma once

#include "base/error.h"

#include <stdio.h>

typedef struct {
    FILE *stream; /* open for reading and writing; closed on exec */
    char *path;
    char *temporary_path;
} AtomicFile;

bool atomic_file_open(AtomicFile *file, const char *path, Error *error);
/* Both close the file. A failed write at any earlier point makes the commit fail, leaving the old file alone. */
bool atomic_file_commit(AtomicFile *file, Error *error);
void atomic_file_discard(AtomicFile *file);
/* A commit that does not wait for the disk, so a power cut may leave the file damaged. For files with a checksum. */
bool atomic_file_commit_unsynced(AtomicFile *file);
