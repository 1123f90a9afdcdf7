#include "study/readers/values.h"

#include "base/numbers.h"
#include "base/text/nearest.h"

#include <ctype.h>
#include <fnmatch.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { NEAREST_SHOWN = 3 };

static const char *const NOTHINGS[] = {"no_value", "null", "none", "-", "n/a"};

void error_append(Error *error, const char *format, ...) {
    size_t used = strlen(error->message);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message + used, sizeof error->message - used, format, arguments);
    va_end(arguments);
}

/* A comma counts only between thousands. */
static bool copy_plain(const char *text, char *plain, size_t size) {
    size_t length = 0;
    for (const char *at = text; *at && length + 1 < size; at++) {
        bool parts_thousands = *at == ',' && length && isdigit((unsigned char)at[-1]) &&
                               strspn(at + 1, "0123456789") == 3 && !memchr(plain, '.', length) && plain[0] != '0';
        if (!parts_thousands)
            plain[length++] = *at;
    }
    plain[length] = '\0';
    return length + 1 < size;
}

bool parse_statistic(const char *text, double *number, Error *error) {
    *number = NAN;
    for (size_t i = 0; i < COUNT_OF(NOTHINGS); i++)
        if (strcasecmp(text, NOTHINGS[i]) == 0)
            return true;
    if (!strcasecmp(text, "true") || !strcasecmp(text, "false")) {
        *number = !strcasecmp(text, "true");
        return true;
    }
    char plain[400];
    char *end = plain;
    double value = copy_plain(text + strspn(text, " \t"), plain, sizeof plain) ? strtod(plain, &end) : 0;
    if (end == plain || end[strspn(end, " \t\r\n%")])
        return FAIL(error, "'%.80s' is not a number", text);
    *number = isfinite(value) ? value : NAN;
    return true;
}

/* gem5 once wrote sim_insts for simInsts. */
static bool is_alike(const char *a, const char *b) {
    for (;; a++, b++) {
        while (*a == '_')
            a++;
        while (*b == '_')
            b++;
        if (!*a || tolower((unsigned char)*a) != tolower((unsigned char)*b))
            return !*a && !*b;
    }
}

const Statistic *statistics_find(const Statistics *statistics, const char *name) {
    const Statistic *alike = NULL;
    for (const Statistic *one = statistics->items; one < statistics->items + statistics->count; one++) {
        if (strcmp(one->name, name) == 0)
            return one;
        if (!alike && is_alike(one->name, name))
            alike = one;
    }
    return alike;
}

static bool is_total(const char *name) {
    const char *suffix = strrchr(name, ':');
    return suffix && strcmp(suffix, ":total") == 0;
}

/* A vector's total is left out beside its elements, unless it is asked for. */
static bool sum_matches(const Statistics *statistics, const char *pattern, char **found, Error *error) {
    double sum = 0;
    bool has_match = false;
    for (const Statistic *one = statistics->items; one < statistics->items + statistics->count; one++) {
        double number;
        if (fnmatch(pattern, one->name, 0) != 0 || is_total(one->name) > is_total(pattern))
            continue;
        if (!parse_statistic(one->text, &number, error))
            return FAIL_AT(error, "%.200s", one->name);
        sum += number;
        has_match = true;
    }
    *found = has_match ? format_text("%.17g", sum) : NULL;
    return true;
}

bool statistics_look_up(const Statistics *statistics, const char *name, char **found, Error *error) {
    char *total = format_text("%s::total", name);
    bool is_done = true;
    if (strchr(name, '*')) {
        is_done =
            sum_matches(statistics, name, found, error) && (*found || sum_matches(statistics, total, found, error));
    } else {
        const Statistic *statistic = statistics_find(statistics, name);
        statistic = statistic ? statistic : statistics_find(statistics, total);
        *found = statistic ? copy_text(statistic->text) : NULL;
    }
    free(total);
    return is_done;
}

static const char *last_part(const char *name) {
    const char *dot = strrchr(name, '.');
    return dot ? dot + 1 : name;
}

static size_t edits(const char *typed, const char *name) {
    Nearest nearest = {.typed = typed};
    nearest_offer(&nearest, name);
    return nearest.distance;
}

/* The last part says what is counted, and the rest differs most between configurations. */
static size_t distance(const char *typed, const char *name) {
    return 8 * edits(last_part(typed), last_part(name)) + edits(typed, name);
}

void statistics_name_nearest(const Statistics *statistics, const char *typed, Error *error) {
    size_t *distances = allocate(statistics->count, sizeof *distances);
    for (size_t i = 0; i < statistics->count; i++)
        distances[i] = distance(typed, statistics->items[i].name);
    error_set(error, "it has no '%.200s'", typed);
    for (size_t shown = 0; shown < min_u64(NEAREST_SHOWN, statistics->count); shown++) {
        size_t best = 0;
        for (size_t i = 0; i < statistics->count; i++)
            best = distances[i] < distances[best] ? i : best;
        distances[best] = SIZE_MAX;
        error_append(error, "%s'%.200s'", shown ? ", " : "; nearest are ", statistics->items[best].name);
    }
    free(distances);
}
