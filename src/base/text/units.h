/* Numbers with units, as people type them: 32KiB, 32kB, 32k, 3.5GHz, 80ns, 100M, 1e9. Letter case is ignored. */
#pragma once

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

typedef enum {
    UNIT_COUNT,     /* k is 1,000 */
    UNIT_ENTRIES,   /* of a table: k is 1,024 */
    UNIT_BYTES,     /* k, kB and KiB are all 1,024 */
    UNIT_CYCLES,    /* may be followed by "cycles" */
    UNIT_HERTZ,     /* a bare number below 1,000 is in GHz */
    UNIT_SECONDS,   /* given back in nanoseconds, which a bare number is too */
    UNIT_BANDWIDTH, /* bytes a second: GB/s is 10^9, GiB/s is 2^30; a bare number below 100,000 is in GB/s */
} Unit;

enum { QUANTITY_TEXT = 40 };

/* Gives a finite number that is not negative. */
bool parse_quantity(const char *text, Unit unit, double *value, Error *error);
bool parse_count(const char *text, uint64_t *count, Error *error);

/* What a number means when no percent sign follows it. */
typedef enum {
    BARE_IS_REFUSED,
    BARE_IS_FRACTION,
    BARE_IS_EITHER, /* a fraction below 1, and a percentage from 1 up */
} BareNumber;

/* Reads 2% as 0.02. Fails for a negative number; any other limit, and the message, are the caller's. */
bool parse_percentage(const char *text, BareNumber bare, double *fraction);

/* The shortest usual spelling that parse_quantity reads back as the same value. Returns `text`. */
const char *format_quantity(double value, Unit unit, char text[QUANTITY_TEXT]);
/* With commas between thousands. Returns `text`. */
const char *format_grouped(uint64_t count, char text[QUANTITY_TEXT]);

/* A clock may be given as its period, such as 0.3ns. That is rounded to four digits: 3.333GHz. */
bool is_period(const char *text);
double hertz_of_period(double nanoseconds);
