#include "design/parameters/setting.h"

#include "design/circuits/node.h"
#include "design/config.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static const double LONGEST_NANOSECONDS = 1e6;

/* Ignores letter case, hyphens and underscores: "In_Order" is "in-order". */
static bool is_same_word(const char *typed, const char *word, size_t length) {
    const char *end = word + length;
    for (;; typed++, word++) {
        typed += strspn(typed, "-_ ");
        word += word < end && *word == '-';
        if (!*typed || word == end)
            return !*typed && word == end;
        if (strncasecmp(typed, word, 1) != 0)
            return false;
    }
}

static Setting find_choice(const char *choices, const char *typed) {
    for (Setting index = 0; *choices; index++) {
        size_t length = strcspn(choices, " ");
        if (is_same_word(typed, choices, length))
            return index;
        choices += length + (choices[length] == ' ');
    }
    return -1;
}

static const char *copy_choice(const char *choices, Setting index, char text[SETTING_TEXT]) {
    for (; index > 0; index--)
        choices += strcspn(choices, " ") + 1;
    snprintf(text, SETTING_TEXT, "%.*s", (int)strcspn(choices, " "), choices);
    return text;
}

static bool parse_choice(const Parameter *parameter, const char *text, Setting *value, Error *error) {
    *value = find_choice(parameter->choices, text);
    if (*value < 0 && parameter->kind == PARAMETER_SWITCH)
        *value = find_choice("no yes off on 0 1", text) % 2;
    if (*value < 0 && parameter->offset == offsetof(Config, technology.node))
        *value = find_choice(NODE_NUMBERS, text);
    if (*value >= 0)
        return true;
    const char *plugins = parameter->kind == PARAMETER_COMPONENT ? ", or the path of a .c file" : "";
    return FAIL(error, "'%.200s' is not one of: %s%s", text, parameter->choices, plugins);
}

static bool parse_number(const Parameter *parameter, const char *text, Setting *value, Error *error) {
    double number;
    if (!parse_quantity(text, parameter->unit, &number, error))
        return false;
    bool is_rate = parameter->unit == UNIT_HERTZ || parameter->unit == UNIT_BANDWIDTH;
    if (!is_rate && number != floor(number))
        return FAIL(error, "'%s' is not a whole number", text);
    if (number < (double)parameter->least || number > (double)parameter->most) {
        char least[QUANTITY_TEXT];
        char most[QUANTITY_TEXT];
        return FAIL(error, "%s is outside the range %s to %s", text,
                    format_quantity((double)parameter->least, parameter->unit, least),
                    format_quantity((double)parameter->most, parameter->unit, most));
    }
    *value = llround(number);
    return true;
}

static bool parse_delay(const Parameter *parameter, const char *text, Setting *value, Error *error) {
    double number;
    if (parse_quantity(text, UNIT_CYCLES, &number, error))
        return parse_number(parameter, text, value, error);
    if (!parse_quantity(text, UNIT_SECONDS, &number, error))
        return FAIL(error, "'%.200s' is not a value like 12 (cycles) or 80ns", text);
    if (number > LONGEST_NANOSECONDS)
        return FAIL(error, "%s is longer than 1ms", text);
    *value = SETTING_IS_TIME | llround(number * 1000);
    return true;
}

bool setting_parse(const Parameter *parameter, const char *text, Setting *value, Error *error) {
    if ((parameter->auto_with || strcmp(parameter->default_text, "auto") == 0) && strcasecmp(text, "auto") == 0) {
        *value = SETTING_AUTO;
        return true;
    }
    if (parameter->kind == PARAMETER_NUMBER)
        return parse_number(parameter, text, value, error);
    if (parameter->kind == PARAMETER_DELAY)
        return parse_delay(parameter, text, value, error);
    return parse_choice(parameter, text, value, error);
}

bool is_plugin_path(const char *name) {
    size_t length = strlen(name);
    return length > 2 && strcmp(name + length - 2, ".c") == 0;
}

bool is_users_file(const Parameter *parameter, const char *text) {
    if (parameter->takes_delay_table)
        return *text && find_choice(parameter->choices, text) < 0;
    return parameter->kind == PARAMETER_COMPONENT && is_plugin_path(text);
}

bool component_parse(const Parameter *parameter, const char *text, ComponentName name, Error *error) {
    Setting index;
    if (strlen(text) >= sizeof(ComponentName))
        return FAIL(error, "the path is longer than %zu bytes", sizeof(ComponentName) - 1);
    if (parameter->takes_delay_table && !*text)
        return FAIL(error, "give the path of a YAML file, or none");
    if (is_users_file(parameter, text))
        snprintf(name, sizeof(ComponentName), "%s", text);
    else if (parse_choice(parameter, text, &index, error))
        copy_choice(parameter->choices, index, name);
    else
        return false;
    return true;
}

double setting_number(const Parameter *parameter, Setting value) {
    if (parameter->kind == PARAMETER_CHOICE || value == SETTING_AUTO)
        return NAN;
    return value & SETTING_IS_TIME ? (double)(value ^ SETTING_IS_TIME) / 1000 : (double)value;
}

const char *setting_text(const Parameter *parameter, Setting value, ComponentName text) {
    if (value == SETTING_AUTO)
        return copy_choice("auto", 0, text);
    if (parameter->choices)
        return copy_choice(parameter->choices, value, text);
    Unit unit = value & SETTING_IS_TIME ? UNIT_SECONDS : parameter->unit;
    return format_quantity(setting_number(parameter, value), unit, text);
}
