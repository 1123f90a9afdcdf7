#include "design/layers.h"

#include "design/parameters/setting.h"
#include "design/widths.h"

#include <string.h>

bool config_is_set_in_layer(const Config *config, size_t offset) {
    size_t bit = offset / sizeof(Setting);
    return config->layers.set_in_layer[bit / 8] >> bit % 8 & 1;
}

static void mark_set_in_layer(Config *config, size_t offset) {
    size_t bit = offset / sizeof(Setting);
    config->layers.set_in_layer[bit / 8] |= 1U << bit % 8;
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
            setting_parse(parameter, parameter->default_text, latency, &never);
    }
}

void layers_note_setting(Config *config, const Parameter *parameter) {
    mark_set_in_layer(config, parameter->offset);
    if (parameter->offset == offsetof(Config, core.width))
        widths_scale(config);
    if (parameter->offset == offsetof(Config, technology.auto_latencies))
        switch_latencies(config);
}

void config_begin_layer(Config *config) {
    /* A core that gives every stage's width but no core.width, as gem5's and ChampSim's do, gets its own. */
    if (config_is_set_in_layer(config, offsetof(Config, core.dispatch_width)) &&
        !config_is_set_in_layer(config, offsetof(Config, core.width)))
        config->core.width = own_width(&config->core);
    widths_note_base(config);
    memset(config->layers.set_in_layer, 0, sizeof config->layers.set_in_layer);
}
