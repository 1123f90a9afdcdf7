#include "base/table/cell.h"

#include "base/numbers.h"
#include "base/text/units.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_NUMBER = 400, LONGEST_SUFFIX = 16 };

#define DIGITS "0123456789"

typedef struct {
    const char *base;
    Unit unit;
} KnownUnit;

/* Times come before rates, which also take a period. */
static const KnownUnit KNOWN_UNITS[] = {
    {"B", UNIT_BYTES}, {"ns", UNIT_SECONDS}, {"Hz", UNIT_HERTZ}, {"B/s", UNIT_BANDWIDTH}};

/* The lists end in NULL. */
static const char *const MINUS_SIGNS[] = {"-", "\u2212", "\u2013", NULL};
static const char *const CURRENCIES[] = {"$", "\u20ac", "\u00a3", NULL};
static const char *const SPACES[] = {" ", "\u00a0", "\u202f", "\u2009", NULL};
static const char *const GROUP_MARKS[] = {"'", "_", "\u2019", NULL};

static bool is_among(const char *text, const char *const *words) {
    while (*words && strcasecmp(text, *words) != 0)
        words++;
    return *words != NULL;
}

static size_t prefix_length(const char *text, const char *const *prefixes) {
    for (; *prefixes; prefixes++)
        if (text[0] == (*prefixes)[0] && strncmp(text, *prefixes, strlen(*prefixes)) == 0)
            return strlen(*prefixes);
    return 0;
}

/* The number as strtod reads it. */
typedef struct {
    char text[LONGEST_NUMBER + 4];
    size_t length;
} Plain;

static size_t copy_digits(const char **at, Plain *plain) {
    size_t count = 0;
    for (; isdigit((unsigned char)**at); count++)
        plain->text[plain->length++] = *(*at)++;
    return count;
}

static size_t group_mark_length(const char *at, char decimal_mark) {
    if (*at == (decimal_mark == '.' ? ',' : '.'))
        return 1;
    return prefix_length(at, SPACES) + prefix_length(at, GROUP_MARKS);
}

static size_t copy_whole_part(const char **at, char decimal_mark, Plain *plain) {
    bool starts_with_zero = **at == '0';
    size_t count = copy_digits(at, plain);
    if (count < 1 || count > 3 || starts_with_zero)
        return count;
    const char *first_mark = *at;
    size_t mark = group_mark_length(first_mark, decimal_mark);
    while (mark && strncmp(*at, first_mark, mark) == 0 && strspn(*at + mark, DIGITS) == 3) {
        *at += mark;
        count += copy_digits(at, plain);
    }
    return count;
}

static void copy_exponent(const char **at, Plain *plain) {
    const char *text = *at;
    if (*text != 'e' && *text != 'E')
        return;
    size_t start = text[1] == '-' || text[1] == '+' ? 2 : 1;
    if (!isdigit((unsigned char)text[start]))
        return;
    memcpy(plain->text + plain->length, text, start);
    plain->length += start;
    *at += start;
    copy_digits(at, plain);
}

/* Letters and signs, which may end in a square or a cube. */
static bool is_suffix(const char *text) {
    size_t length = strcspn(text, DIGITS " .,:;()");
    bool has_power = length > 1 && (text[length] == '2' || text[length] == '3');
    return !text[length + has_power] && length <= LONGEST_SUFFIX;
}

bool cell_number(const char *text, char decimal_mark, CellNumber *number) {
    Plain plain;
    plain.length = 0;
    if (strlen(text) > LONGEST_NUMBER)
        return false;
    size_t minus = prefix_length(text, MINUS_SIGNS);
    const char *at = text + (*text == '+' ? 1 : minus);
    at += prefix_length(at, CURRENCIES);
    size_t digits = copy_whole_part(&at, decimal_mark, &plain);
    if (*at == decimal_mark) {
        at++;
        plain.text[plain.length++] = '.';
        digits += copy_digits(&at, &plain);
    }
    if (!digits) {
        *number = (CellNumber){minus ? -INFINITY : INFINITY, ""};
        return !plain.length && is_among(at, (const char *const[]){"inf", "infinity", NULL});
    }
    copy_exponent(&at, &plain);
    plain.text[plain.length] = '\0';
    at += prefix_length(at, SPACES);
    if (*at && !is_suffix(at))
        return false;
    double size = strtod(plain.text, NULL);
    *number = (CellNumber){minus ? -size : size, at + prefix_length(at, CURRENCIES)};
    return true;
}

bool cell_is_number(const char *text) {
    CellNumber number;
    return cell_number(text, '.', &number) || cell_number(text, ',', &number);
}

bool cell_is_missing(const char *text) {
    static const char *const MISSING[] = {"",      "NA",     "n/a",     "nan",     "-nan",   "null",     "-",
                                          "--",    "?",      "\u2013",  "\u2014",  "#N/A",   "no_value", "#NUM!",
                                          "#REF!", "#NAME?", "#DIV/0!", "#VALUE!", "#NULL!", "<NA>",     NULL};
    return !isdigit((unsigned char)*text) && is_among(text, MISSING);
}

double cell_boolean(const char *text) {
    if (is_among(text, (const char *const[]){"true", "yes", "on", NULL}))
        return 1;
    return is_among(text, (const char *const[]){"false", "no", "off", NULL}) ? 0 : NAN;
}

unsigned cell_count_numbers(const char *text) {
    static const char SEPARATORS[] = " \t,;|";
    if (cell_is_number(text))
        return 1;
    unsigned count = 0;
    for (const char *at = text + strspn(text, SEPARATORS); *at; at += strspn(at, SEPARATORS)) {
        char *end;
        (void)strtod(at, &end);
        at += strcspn(at, SEPARATORS);
        count += end == at;
    }
    return count;
}

static bool find_factor(const char *suffix, Unit unit, double *factor) {
    char text[LONGEST_SUFFIX + 4];
    Error ignored;
    snprintf(text, sizeof text, "1 %s", suffix);
    return parse_quantity(text, unit, factor, &ignored);
}

static bool find_watts_or_joules(const char *suffix, CellUnit *unit) {
    static const char *const PREFIXES[] = {"", "k", "m", "u", "\u00b5", "n", "p"};
    static const double FACTORS[] = {1, 1e3, 1e-3, 1e-6, 1e-6, 1e-9, 1e-12};
    for (size_t i = 0; i < COUNT_OF(PREFIXES); i++) {
        size_t length = strlen(PREFIXES[i]);
        if (strncmp(suffix, PREFIXES[i], length) == 0 &&
            is_among(suffix + length, (const char *const[]){"W", "J", NULL})) {
            *unit = (CellUnit){toupper((unsigned char)suffix[length]) == 'W' ? "W" : "J", FACTORS[i]};
            return true;
        }
    }
    return false;
}

CellUnit cell_unit(const char *suffix, const char *expected) {
    CellUnit unit = {"", 1};
    bool is_prefix = is_among(suffix, (const char *const[]){"k", "M", "G", NULL});
    for (const KnownUnit *known = KNOWN_UNITS; known < KNOWN_UNITS + COUNT_OF(KNOWN_UNITS); known++)
        if ((!is_prefix || strcmp(expected, known->base) == 0) && find_factor(suffix, known->unit, &unit.factor))
            return (CellUnit){known->base, unit.factor};
    if ((is_prefix && find_factor(suffix, UNIT_COUNT, &unit.factor)) || find_watts_or_joules(suffix, &unit))
        return unit;
    return (CellUnit){suffix, 1};
}

double cell_times(double number, double factor) {
    double product = number * factor;
    return fabs(product - round(product)) < 1e-14 * fabs(product) ? round(product) : product;
}

double cell_bare_value(double number, const char *base) {
    for (const KnownUnit *known = KNOWN_UNITS; *base && known < KNOWN_UNITS + COUNT_OF(KNOWN_UNITS); known++) {
        if (strcmp(base, known->base) != 0)
            continue;
        char text[QUANTITY_TEXT];
        Error ignored;
        double value;
        snprintf(text, sizeof text, "%.17g", number);
        return parse_quantity(text, known->unit, &value, &ignored) ? value : number;
    }
    return number;
}
