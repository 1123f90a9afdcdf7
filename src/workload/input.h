/* A file read from start to end, decompressed if its first bytes say gzip, xz, bzip2 or zstd. Several streams may
 * follow each other. */
#pragma once

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

typedef struct InputStream InputStream;

/* The descriptor is borrowed, and may be shared. */
InputStream *input_open(int descriptor);
/* Gives fewer bytes than asked only at the end. */
bool input_read(InputStream *input, uint8_t *data, size_t size, size_t *count, Error *error);
/* Whether the file ended in the middle of a compressed stream. */
bool input_is_cut_short(const InputStream *input);
double input_progress(const InputStream *input);
void input_close(InputStream *input);
