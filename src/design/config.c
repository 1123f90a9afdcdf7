#include "design/config.h"

#include "base/hash.h"
#include "design/circuits/node.h"
#include "design/widths.h"

#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

const char *const LEVEL_NAMES[] = {"l1i", "l1d", "l2", "l3", "memory"};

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

static bool parse_setting(const Parameter *parameter, const char *text, Setting *value, Error *error) {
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

bool config_has_plugin(const Config *config) {
    const Parameter *parameter;
    for (size_t i = 0; (parameter = parameter_at(i)); i++)
        if (parameter->kind == PARAMETER_COMPONENT && is_plugin_path((const char *)config + parameter->offset))
            return true;
    return false;
}

static bool set_component(char *name, const Parameter *parameter, const char *text, Error *error) {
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

bool config_is_set_in_layer(const Config *config, size_t offset) {
    size_t bit = offset / sizeof(Setting);
    return config->set_in_layer[bit / 8] >> bit % 8 & 1;
}

static void mark_set_in_layer(Config *config, size_t offset) {
    size_t bit = offset / sizeof(Setting);
    config->set_in_layer[bit / 8] |= 1U << bit % 8;
}

/* One that was auto and is to be so no longer goes back to its default. */
static void switch_latencies(Config *config) {
    const Parameter *parameter;
    for (size_t i = 0; (parameter = parameter_at(i)); i++) {
        if (!parameter->auto_with || config_is_set_in_layer(config, parameter->offset))
            continue;
        Setting *latency = config_setting(config, parameter);
        Error never;
        if (parameter->auto_with <= config->technology.auto_latencies)
            *latency = SETTING_AUTO;
        else if (*latency == SETTING_AUTO)
            parse_setting(parameter, parameter->default_text, latency, &never);
    }
}

bool config_set_parameter(Config *config, const Parameter *parameter, const char *text, Error *error) {
    if (parameter->takes_delay_table)
        config->technology.table = NULL;
    if (parameter->kind == PARAMETER_COMPONENT)
        return set_component((char *)config + parameter->offset, parameter, text, error) ||
               FAIL_AT(error, "%s", parameter->key);
    Setting value;
    if (!parse_setting(parameter, text, &value, error))
        return FAIL_AT(error, "%s", parameter->key);
    *config_setting(config, parameter) = value;
    mark_set_in_layer(config, parameter->offset);
    if (parameter->offset == offsetof(Config, core.width))
        widths_scale(config);
    if (parameter->offset == offsetof(Config, technology.auto_latencies))
        switch_latencies(config);
    return true;
}

bool config_read_delays(Config *config, Error *error) {
    TechnologyConfig *technology = &config->technology;
    if (technology->table || strcmp(technology->delays, "none") == 0)
        return true;
    technology->table = delay_table_read(technology->delays, error);
    return technology->table != NULL;
}

bool config_set(Config *config, const char *key, const char *text, Error *error) {
    const Parameter *parameter = parameter_find(key, error);
    return parameter && config_set_parameter(config, parameter, text, error) &&
           (!parameter->takes_delay_table || config_read_delays(config, error));
}

void config_begin_layer(Config *config) {
    /* A core that gives every stage's width but no core.width, as gem5's and ChampSim's do, gets its own. */
    if (config_is_set_in_layer(config, offsetof(Config, core.dispatch_width)) &&
        !config_is_set_in_layer(config, offsetof(Config, core.width)))
        config->core.width = own_width(&config->core);
    widths_note_base(config);
    memset(config->set_in_layer, 0, sizeof config->set_in_layer);
}

void config_init(Config *config) {
    memset(config, 0, sizeof *config);
    const Parameter *parameter;
    for (size_t i = 0; (parameter = parameter_at(i)); i++) {
        Error error;
        bool is_legal = config_set_parameter(config, parameter, parameter->default_text, &error);
        assert(is_legal);
        (void)is_legal;
    }
    config_begin_layer(config);
}

static Setting read_setting(const Config *config, const Parameter *parameter) {
    return *(const Setting *)((const char *)config + parameter->offset);
}

double config_number(const Config *config, const Parameter *parameter) {
    if (parameter->kind == PARAMETER_COMPONENT || parameter->kind == PARAMETER_CHOICE)
        return NAN;
    Setting value = read_setting(config, parameter);
    if (value == SETTING_AUTO)
        return NAN;
    return value & SETTING_IS_TIME ? (double)(value ^ SETTING_IS_TIME) / 1000 : (double)value;
}

const char *config_text(const Config *config, const Parameter *parameter, char text[SETTING_TEXT]) {
    if (parameter->kind == PARAMETER_COMPONENT)
        return memcpy(text, (const char *)config + parameter->offset, SETTING_TEXT);
    Setting value = read_setting(config, parameter);
    if (value == SETTING_AUTO)
        return copy_choice("auto", 0, text);
    if (parameter->choices)
        return copy_choice(parameter->choices, value, text);
    Unit unit = value & SETTING_IS_TIME ? UNIT_SECONDS : parameter->unit;
    return format_quantity(config_number(config, parameter), unit, text);
}

uint64_t config_hash(const Config *resolved, uint64_t seed) {
    const Parameter *parameter;
    for (size_t i = 0; (parameter = parameter_at(i)) != TECHNOLOGY_PARAMETERS.parameters; i++) {
        char text[SETTING_TEXT];
        config_text(resolved, parameter, text);
        seed = hash_bytes(text, strlen(text) + 1, seed);
    }
    return seed;
}
