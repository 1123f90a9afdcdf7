#include "study/space/recipe/placeholders.h"

#include "base/text/nearest.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#define NAME_LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.-"

static const char *const OWN[] = {"dir", "design_dir", "space_dir", "workload", "workload_name"};

static size_t name_length(const char *text) {
    return isalpha((unsigned char)*text) || *text == '_' ? strspn(text, NAME_LETTERS) : 0;
}

bool is_placeholder_name(const char *name) {
    return *name && !name[name_length(name)];
}

static size_t own_index(const char *name) {
    size_t index = 0;
    while (index < COUNT_OF(OWN) && strcasecmp(name, OWN[index]) != 0)
        index++;
    return index;
}

bool is_own_placeholder(const char *name) {
    return own_index(name) < COUNT_OF(OWN);
}

const char *next_placeholder(const char *text, size_t *length) {
    for (const char *at = text; (at = strchr(at, '{')); at++) {
        *length = name_length(at + 1);
        if (*length && at[1 + *length] == '}')
            return at;
    }
    return NULL;
}

static bool is_escaped(const char *text, const char *at, size_t length) {
    return at > text && at[-1] == '{' && at[length + 2] == '}';
}

static bool fail_unknown(const Space *space, const char *name, Error *error) {
    Nearest nearest = {.typed = name};
    for (size_t i = 0; i < space->set_count; i++)
        nearest_offer(&nearest, space->columns.items[i].parameter->key);
    for (size_t i = 0; i < COUNT_OF(OWN); i++)
        nearest_offer(&nearest, OWN[i]);
    return FAIL(error, "{%.200s} stands for nothing; did you mean {%.200s}? {{%.200s}} gives the braces themselves",
                name, nearest.best, name);
}

/* A script's ${HOME} is no mistake. */
bool check_placeholders(const Space *space, const char *text, Error *error) {
    size_t length;
    bool is_sound = true;
    for (const char *at = text; is_sound && (at = next_placeholder(at, &length)); at++) {
        char *name = format_text("%.*s", (int)length, at + 1);
        is_sound = is_escaped(text, at, length) || (at > text && at[-1] == '$') || is_own_placeholder(name) ||
                   space_find(space, name) || fail_unknown(space, name, error);
        free(name);
    }
    return is_sound;
}

bool has_placeholder(const char *text, const char *name) {
    size_t length;
    for (const char *at = text; (at = next_placeholder(at, &length)); at++)
        if (length == strlen(name) && strncasecmp(at + 1, name, length) == 0 && !is_escaped(text, at, length))
            return true;
    return false;
}

/* NULL if the name stands for nothing. */
static const char *meaning(const char *name, const PlaceholderValues *place, char text[SETTING_TEXT]) {
    const Space *space = place->design->space;
    const Column *column = space_find(space, name);
    if (column)
        return value_text(column->parameter, place->design->values[column - space->columns.items], text);
    const char *workload = place->workload ? place->workload : "";
    const char *own[] = {place->dir, place->design_dir, place->space_dir, workload, basename(workload), NULL};
    return own[own_index(name)];
}

char *fill_placeholders(const char *text, const PlaceholderValues *place) {
    char *filled;
    size_t size;
    FILE *stream = open_memstream(&filled, &size);
    if (!stream)
        abort();
    size_t length;
    for (const char *at; (at = next_placeholder(text, &length));) {
        char value[SETTING_TEXT];
        char *name = format_text("%.*s", (int)length, at + 1);
        bool is_literal = is_escaped(text, at, length);
        const char *replacement = is_literal ? NULL : meaning(name, place, value);
        fwrite(text, 1, at - text - is_literal, stream);
        fprintf(stream, replacement ? "%s" : "{%s}", replacement ? replacement : name);
        text = at + length + 2 + is_literal;
        free(name);
    }
    fputs(text, stream);
    fclose(stream);
    return filled;
}

char *fill_path(const char *text, const char *folder, const PlaceholderValues *place) {
    char *filled = fill_placeholders(text, place);
    if (filled[0] == '/')
        return filled;
    char *path = format_text("%s/%s", folder, filled);
    free(filled);
    return path;
}
