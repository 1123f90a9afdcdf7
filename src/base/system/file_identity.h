/* Telling whether an input file is still what it was. */
#pragma once

#include <stdint.h>
#include <sys/stat.h>

/* Of all of a small file. Of a large one, of its size and of pieces spread from its start to its end. */
uint64_t file_fingerprint(int descriptor);

typedef struct {
    const char *path;   /* borrowed */
    struct stat status; /* zeroed if there was no file */
} FileStamp;

typedef enum { FILE_UNCHANGED, FILE_REWRITTEN, FILE_REPLACED, FILE_GONE } FileChange;

FileStamp file_stamp(const char *path);
/* A descriptor that was open on a file that is replaced or gone still reads what it did. */
FileChange file_change_since(const FileStamp *stamp);
