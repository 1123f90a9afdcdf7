/* Telling whether two paths name one file, and whether a file is still what it was. */
#pragma once

#include <stdbool.h>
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

/* For refusing an output that would replace an input. */

static inline bool is_same_file(const char *first, const char *second) {
    struct stat a;
    struct stat b;
    return stat(first, &a) == 0 && stat(second, &b) == 0 && a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}
