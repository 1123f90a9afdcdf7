#include "design/config.h"

#include "base/hash.h"
#include "design/layers.h"
#include "design/parameters/setting.h"

#include <assert.h>
#include <math.h>
#include <string.h>

const char *const LEVEL_NAMES[] = {"l1i", "l1d", "l2", "l3", "memory"};

bool config_has_plugin(const Config *config) {
    const Parameter *parameter;
    for (size_t i = 0; (parameter = parameter_at(i)); i++)
        if (parameter->kind == PARAMETER_COMPONENT && is_plugin_path((const char *)config + parameter->offset))
            return true;
    return false;
}

bool config_set_parameter(Config *config, const Parameter *parameter, const char *text, Error *error) {
    if (parameter->takes_delay_table)
        config->technology.table = NULL;
    if (parameter->kind == PARAMETER_COMPONENT)
        return component_parse(parameter, text, (char *)config + parameter->offset, error) ||
               FAIL_AT(error, "%s", parameter->key);
    Setting value;
    if (!setting_parse(parameter, text, &value, error))
        return FAIL_AT(error, "%s", parameter->key);
    *config_setting(config, parameter) = value;
    layers_note_setting(config, parameter);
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
    return parameter->kind == PARAMETER_COMPONENT ? NAN : setting_number(parameter, read_setting(config, parameter));
}

const char *config_text(const Config *config, const Parameter *parameter, char text[SETTING_TEXT]) {
    if (parameter->kind == PARAMETER_COMPONENT)
        return memcpy(text, (const char *)config + parameter->offset, SETTING_TEXT);
    return setting_text(parameter, read_setting(config, parameter), text);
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
