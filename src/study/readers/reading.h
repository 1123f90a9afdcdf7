/* Taking one value from a simulator's output. */
#pragma once

#include "study/readers/statistics.h"

typedef enum { FORMAT_GEM5, FORMAT_CHAMPSIM, FORMAT_JSON, FORMAT_REGEX, FORMAT_COUNT } Format;

/* Where a file holds several dumps, `dump` counts from 1, or back from -1. Unsaid, it is the last, provided that no
 * other gives another value. */
enum { DUMP_UNSAID = 0, LAST_DUMP = -1 };

typedef struct {
    Format format;
    char *name; /* of the statistic, in which * sums all that match; or the regular expression */
    Regex *regex;
    long dump;
    const char *otherwise; /* stands for a value that the file lacks; or NULL */
} Reading;

/* The file last read, since several values usually come from one. Starts zeroed. */
typedef struct {
    char *path;
    char *text;
    Format format;
    Dumps dumps;   /* in that format; empty until it has been split */
    size_t parsed; /* the number of the dump whose statistics these are; or 0 */
    Statistics statistics;
    bool is_ambiguous; /* the last reading failed only because its dump was unsaid, and the error lists the dumps */
} OutputFile;

void output_free(OutputFile *output);

/* The text is to be freed. Errors do not name the file, and for a missing statistic give the nearest. */
char *read_text(const Reading *reading, const char *path, OutputFile *output, Error *error);
bool read_number(const Reading *reading, const char *path, OutputFile *output, double *number, Error *error);
