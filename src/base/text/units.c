#include "base/text/units.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *spellings; /* separated by spaces; the first is the one printed */
    double factor;
} Suffix;

typedef struct {
    const char *examples;
    Suffix suffixes[9];  /* printed ones first, largest first */
    size_t printed;      /* how many of them format_quantity may use */
    double bare_is_giga; /* a number without a unit, below this, is in thousands of millions */
} UnitSpelling;

static const UnitSpelling UNITS[] = {
    [UNIT_COUNT] = {"128, 100M or 1e9", {{"k", 1e3}, {"M", 1e6}, {"G B", 1e9}, {"T", 1e12}}, 0, 0},
    [UNIT_ENTRIES] = {"512 or 4k", {{"k Ki", 0x1p10}, {"M Mi", 0x1p20}}, 0, 0},
    [UNIT_BYTES] = {"64, 32KiB or 2MiB",
                    {{"GiB GB G Gi", 0x1p30}, {"MiB MB M Mi", 0x1p20}, {"KiB kB k Ki", 0x1p10}, {"B bytes", 1}},
                    3,
                    0},
    [UNIT_CYCLES] = {"12 (cycles)", {{"cycles cycle cyc c", 1}}, 0, 0},
    [UNIT_HERTZ] = {"3.5GHz or 800MHz", {{"GHz G", 1e9}, {"MHz M", 1e6}, {"kHz k", 1e3}, {"Hz", 1}}, 4, 1e3},
    [UNIT_SECONDS] = {"80ns", {{"ns", 1}, {"ps", 1e-3}, {"us µs", 1e3}, {"ms", 1e6}, {"s", 1e9}}, 2, 0},
    [UNIT_BANDWIDTH] = {"25.6GB/s or 12.8GiB/s",
                        {{"GB/s GBps GB G", 1e9},
                         {"MB/s MBps MB M", 1e6},
                         {"B/s", 1},
                         {"TB/s TB T", 1e12},
                         {"kB/s", 1e3},
                         {"TiB/s TiB", 0x1p40},
                         {"GiB/s GiB", 0x1p30},
                         {"MiB/s MiB", 0x1p20}},
                        3,
                        1e5},
};

static bool is_spelled(const Suffix *suffix, const char *text, size_t length) {
    for (const char *at = suffix->spellings; *at; at += strspn(at, " ")) {
        size_t word = strcspn(at, " ");
        if (word == length && strncasecmp(at, text, length) == 0)
            return true;
        at += word;
    }
    return false;
}

/* Zero for a suffix that the unit does not have. */
static double suffix_factor(const UnitSpelling *unit, const char *text, double number) {
    text += strspn(text, " \t");
    size_t length = strlen(text);
    while (length && isspace((unsigned char)text[length - 1]))
        length--;
    if (!length)
        return number < unit->bare_is_giga ? 1e9 : 1;
    for (const Suffix *suffix = unit->suffixes; suffix->spellings; suffix++)
        if (is_spelled(suffix, text, length))
            return suffix->factor;
    return 0;
}

/* Copies the text without the underscores of 1_000_000. */
static bool copy_without_separators(const char *text, char *plain, size_t size) {
    size_t length = 0;
    for (const char *at = text; *at; at++) {
        if (length + 1 == size)
            return false;
        if (*at != '_' || at == text || !isdigit((unsigned char)at[-1]) || !isdigit((unsigned char)at[1]))
            plain[length++] = *at;
    }
    plain[length] = '\0';
    return true;
}

/* As in 2,5 or 1 024 or 1.048.576. */
static bool has_parted_digits(const char *text) {
    char *rest;
    (void)strtod(text, &rest);
    size_t marks = strspn(rest, ",.; '");
    return rest > text && marks && isdigit((unsigned char)rest[marks]);
}

bool is_period(const char *text) {
    char *suffix;
    double number = strtod(text, &suffix);
    return number > 0 && suffix[strspn(suffix, " \t")] && suffix_factor(&UNITS[UNIT_SECONDS], suffix, number) != 0;
}

double hertz_of_period(double nanoseconds) {
    double hertz = 1e9 / nanoseconds;
    double last_digit = pow(10, floor(log10(hertz)) - 3);
    return round(hertz / last_digit) * last_digit;
}

static bool parse_period(const char *text, double *hertz, Error *error) {
    double nanoseconds;
    if (!parse_quantity(text, UNIT_SECONDS, &nanoseconds, error))
        return false;
    *hertz = hertz_of_period(nanoseconds);
    return isfinite(*hertz) || FAIL(error, "'%.80s' is too short a period", text);
}

bool parse_quantity(const char *text, Unit unit, double *value, Error *error) {
    if (unit == UNIT_HERTZ && is_period(text))
        return parse_period(text, value, error);
    char plain[80];
    char *suffix = plain;
    double number = copy_without_separators(text, plain, sizeof plain) ? strtod(plain, &suffix) : 0;
    double factor = suffix == plain ? 0 : suffix_factor(&UNITS[unit], suffix, number);
    if (factor == 0 || !isfinite(number * factor))
        return FAIL(error, "'%.80s' is not a value like %s%s", text, UNITS[unit].examples,
                    has_parted_digits(text)
                        ? "; a number has a decimal point and no thousands separator, and a list is "
                          "written [A, B]"
                        : "");
    if (number < 0)
        return FAIL(error, "'%s' is negative", text);
    *value = number * factor;
    /* 2.3GHz is a whole number of hertz, though 2.3 is not exact in binary. */
    if (fabs(*value - round(*value)) < 1e-14 * *value)
        *value = round(*value);
    return true;
}

bool parse_count(const char *text, uint64_t *count, Error *error) {
    double value;
    if (!parse_quantity(text, UNIT_COUNT, &value, error))
        return false;
    if (value != floor(value))
        return FAIL(error, "'%s' is not a whole number", text);
    if (value >= 0x1p64)
        return FAIL(error, "'%s' is too large", text);
    bool is_plain = !text[strspn(text, "0123456789")];
    *count = is_plain ? strtoull(text, NULL, 10) : (uint64_t)value;
    return true;
}

bool parse_percentage(const char *text, BareNumber bare, double *fraction) {
    char *end;
    double number = strtod(text, &end);
    const char *suffix = end + strspn(end, " ");
    bool has_sign = strcmp(suffix, "%") == 0;
    if (end == text || !(number >= 0) || (!has_sign && (*suffix || bare == BARE_IS_REFUSED)))
        return false;
    *fraction = has_sign || (bare == BARE_IS_EITHER && number >= 1) ? number / 100 : number;
    return true;
}

const char *format_quantity(double value, Unit unit, char text[QUANTITY_TEXT]) {
    for (size_t i = 0; i < UNITS[unit].printed; i++) {
        const Suffix *suffix = &UNITS[unit].suffixes[i];
        double scaled = value / suffix->factor;
        bool fits = unit == UNIT_BYTES ? scaled >= 1 && scaled == floor(scaled) : scaled >= 1 || value == 0;
        if (fits) {
            int length = (int)strcspn(suffix->spellings, " ");
            snprintf(text, QUANTITY_TEXT, "%.15g%.*s", scaled, length, suffix->spellings);
            return text;
        }
    }
    snprintf(text, QUANTITY_TEXT, "%.15g", value);
    return text;
}

const char *format_grouped(uint64_t count, char text[QUANTITY_TEXT]) {
    char digits[24];
    int length = snprintf(digits, sizeof digits, "%" PRIu64, count);
    char *at = text;
    for (int i = 0; i < length; i++) {
        if (i && (length - i) % 3 == 0)
            *at++ = ',';
        *at++ = digits[i];
    }
    *at = '\0';
    return text;
}
