/* For refusing an output that would replace an input. */
#pragma once

#include <stdbool.h>
#include <sys/stat.h>

static inline bool is_same_file(const char *first, const char *second) {
    struct stat a;
    struct stat b;
    return stat(first, &a) == 0 && stat(second, &b) == 0 && a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}
