#include "study/readers/json.h"

#include "base/numbers.h"
#include "study/readers/statistics.h"

#include <string.h>

static const char *const NOT_NUMBERS[] = {"NaN", "Infinity", "-Infinity", "nan", "-nan", "inf", "-inf"};

static size_t length_of_not_number(const char *at) {
    for (size_t i = 0; i < COUNT_OF(NOT_NUMBERS); i++)
        if (*at == NOT_NUMBERS[i][0] && strncmp(at, NOT_NUMBERS[i], strlen(NOT_NUMBERS[i])) == 0)
            return strlen(NOT_NUMBERS[i]);
    return 0;
}

static char *with_nulls(const char *text) {
    char *copy = allocate(2 * strlen(text) + 1, 1);
    char *end = copy;
    bool is_quoted = false;
    while (*text) {
        size_t length = is_quoted ? 0 : length_of_not_number(text);
        if (length) {
            end = stpcpy(end, "null");
            text += length;
            continue;
        }
        is_quoted ^= *text == '"';
        if (*text == '\\' && text[1])
            *end++ = *text++;
        *end++ = *text++;
    }
    return copy;
}

static json_t *load(const char *text, size_t flags, json_error_t *fault) {
    char *strict = with_nulls(text);
    json_t *value = json_loads(strict, flags | JSON_DECODE_INT_AS_REAL | JSON_DECODE_ANY, fault);
    free(strict);
    return value;
}

/* A log's "[info]" starts none. */
static bool starts_document(const char *line) {
    return line[0] == '{' || (line[0] == '[' && line[1] && strchr("{[\n", line[1]));
}

static bool is_json(const char *text, size_t flags, json_error_t *fault) {
    json_t *value = load(text, flags, fault);
    bool is_loaded = value;
    json_decref(value);
    return is_loaded;
}

/* The whole file, or else each document in it that starts a line. The last must be whole: were it cut short, an earlier
 * one would be the wrong answer. An earlier one that is not whole is a line of the log. */
bool split_json(const char *file, Dumps *dumps, Error *error) {
    json_error_t fault;
    if (is_json(file, 0, &fault)) {
        dumps_add(dumps, file, file, file + strlen(file));
        return true;
    }
    const char *start = NULL;
    int lines_before = 0;
    int line_number = 0;
    bool is_whole = false;
    for (const char *line = file;; line += strcspn(line, "\n"), line += *line == '\n', line_number++) {
        if (*line && !starts_document(line))
            continue;
        if (start) {
            dumps_add(dumps, file, start, line);
            is_whole = is_json(dumps->items[dumps->count - 1].text, JSON_DISABLE_EOF_CHECK, &fault);
            if (!is_whole)
                free(dumps->items[--dumps->count].text);
        }
        if (!*line)
            return is_whole || FAIL(error, "line %d is not JSON: %s", lines_before + fault.line, fault.text);
        start = line;
        lines_before = line_number;
    }
}

json_t *load_lenient_json(const char *text, Error *error) {
    json_error_t fault;
    json_t *value = load(text, JSON_DISABLE_EOF_CHECK, &fault);
    if (!value)
        error_set(error, "it is not JSON: %s", fault.text);
    return value;
}

static char *text_of(const json_t *value) {
    if (json_is_string(value))
        return copy_text(json_string_value(value));
    if (json_is_number(value))
        return format_text("%.17g", json_number_value(value));
    return copy_text(json_is_true(value) ? "true" : json_is_false(value) ? "false" : "nan");
}

/* Takes the name over. */
static void flatten(json_t *value, char *name, Statistics *statistics) {
    if (!json_is_object(value) && !json_is_array(value)) {
        statistics_add(statistics, name, text_of(value));
        return;
    }
    const char *dot = *name ? "." : "";
    const char *key;
    json_t *member;
    json_object_foreach(value, key, member) flatten(member, format_text("%s%s%s", name, dot, key), statistics);
    for (size_t i = 0; i < json_array_size(value); i++)
        flatten(json_array_get(value, i), format_text("%s%s%zu", name, dot, i), statistics);
    free(name);
}

bool read_json(const char *dump, size_t number, Statistics *statistics, Error *error) {
    (void)number;
    json_t *root = load_lenient_json(dump, error);
    if (!root)
        return false;
    flatten(root, copy_text(""), statistics);
    json_decref(root);
    return true;
}

char *json_path_name(const char *path) {
    char *name = allocate(strlen(path) + 1, 1);
    char *end = name;
    bool is_pointer = *path == '/';
    for (const char *at = path + (*path == '$'); *at; at++) {
        bool is_separator = *at == '.' || *at == '[' || (is_pointer && *at == '/');
        if (is_separator && end > name && end[-1] != '.')
            *end++ = '.';
        else if (!is_separator && !strchr("]\"'", *at))
            *end++ = *at;
    }
    return name;
}
