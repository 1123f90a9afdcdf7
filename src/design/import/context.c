#include "design/import/context.h"

#include <stdarg.h>
#include <string.h>

enum { LONGEST_TEXT = 400 };

void import_fail(CoreImport *import, const char *format, ...) {
    if (import->has_failed)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(import->error.message, sizeof import->error.message, format, arguments);
    va_end(arguments);
    import->has_failed = true;
}

void import_note(CoreImport *import, const char *format, ...) {
    char note[LONGEST_TEXT];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(note, sizeof note, format, arguments);
    va_end(arguments);
    for (size_t i = 0; i < import->notes.count; i++)
        if (strcmp(import->notes.items[i], note) == 0)
            return;
    *ARRAY_ADD(import->notes) = copy_text(note);
}

void import_set(CoreImport *import, const char *key, const char *format, ...) {
    char text[LONGEST_TEXT];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    Error error;
    if (!config_set(import->config, key, text, &error))
        import_fail(import, "%s", error.message);
}

void import_set_number(CoreImport *import, const char *key, double value) {
    import_set(import, key, "%.15g", value);
}

void import_set_in(CoreImport *import, const char *group, const char *name, double value) {
    char key[64];
    snprintf(key, sizeof key, "%s.%s", group, name);
    import_set_number(import, key, value);
}

static const json_t *first_value(const json_t *object, const char *key) {
    const json_t *value = json_object_get(object, key);
    return json_is_array(value) ? json_array_get(value, 0) : value;
}

double import_number(CoreImport *import, const json_t *object, const char *key, double fallback) {
    const json_t *value = first_value(object, key);
    const char *text = json_is_string(value) ? json_string_value(value) : "";
    if (!value || json_is_null(value))
        return fallback;
    if (json_is_number(value))
        return json_number_value(value);
    if (json_is_true(value) || strcasecmp(text, "true") == 0)
        return 1;
    if (json_is_false(value) || strcasecmp(text, "false") == 0)
        return 0;
    double number;
    Error error;
    if (parse_quantity(text, UNIT_BYTES, &number, &error))
        return number;
    const char *path = import_text(object, "path");
    import_fail(import, "%s%s%s is '%.80s', which is not a number", path, *path ? "." : "", key, text);
    return fallback;
}

const char *import_text(const json_t *object, const char *key) {
    const json_t *value = first_value(object, key);
    if (json_is_object(value))
        value = first_value(value, "peer");
    return json_is_string(value) ? json_string_value(value) : "";
}

static void add_children(const CoreImport *import, json_t *children, json_t *value) {
    if (json_is_object(value))
        json_array_append(children, value);
    for (size_t i = 0; i < json_array_size(value); i++)
        add_children(import, children, json_array_get(value, i));
    for (const char *path = json_is_string(value) ? json_string_value(value) : ""; *path; path += strspn(path, " ")) {
        size_t length = strcspn(path, " ");
        json_t *named = json_object_getn(import->objects, path, length);
        if (named)
            json_array_append(children, named);
        path += length;
    }
}

json_t *import_children(const CoreImport *import, const json_t *object, const char *key) {
    json_t *children = json_array();
    add_children(import, children, json_object_get(object, key));
    return children;
}

json_t *import_child(const CoreImport *import, const json_t *object, const char *key) {
    json_t *children = import_children(import, object, key);
    json_t *first = json_array_get(children, 0);
    json_decref(children);
    return first;
}

bool import_type_has(const json_t *object, const char *part) {
    return strstr(import_text(object, "type"), part) != NULL;
}
