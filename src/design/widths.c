#include "design/widths.h"

static const size_t FOLLOWERS[WIDTH_FOLLOWERS] = {
    offsetof(Config, core.fetch_width),  offsetof(Config, core.dispatch_width), offsetof(Config, core.issue_width),
    offsetof(Config, core.commit_width), offsetof(Config, core.alus),           offsetof(Config, core.multipliers),
    offsetof(Config, core.fpus),         offsetof(Config, core.fp_multipliers), offsetof(Config, core.simd_units),
    offsetof(Config, core.load_ports),   offsetof(Config, core.store_ports),
};

static Setting *follower_in(Config *config, size_t index) {
    return (Setting *)((char *)config + FOLLOWERS[index]);
}

/* WIDTH_FOLLOWERS if it is none of them. */
static size_t follower_index(const Parameter *parameter) {
    size_t index = 0;
    while (index < WIDTH_FOLLOWERS && FOLLOWERS[index] != parameter->offset)
        index++;
    return index;
}

const Parameter *width_follower(size_t index) {
    size_t i = 0;
    while (parameter_at(i)->offset != FOLLOWERS[index])
        i++;
    return parameter_at(i);
}

Setting own_width(const CoreConfig *core) {
    bool is_followed = core->fetch_width == SETTING_AUTO || core->dispatch_width == SETTING_AUTO ||
                       core->issue_width == SETTING_AUTO || core->commit_width == SETTING_AUTO;
    return is_followed ? core->width : core->dispatch_width;
}

Setting width_now(const Config *config) {
    return config_is_set_in_layer(config, offsetof(Config, core.width)) ? config->core.width
                                                                        : config->layers.scaling.width;
}

void widths_note_base(Config *config) {
    config->layers.scaling.width = own_width(&config->core);
    for (size_t i = 0; i < WIDTH_FOLLOWERS; i++)
        config->layers.scaling.followers[i] = *follower_in(config, i);
}

static bool follows_width(const WidthScaling *scaling, size_t index) {
    return scaling->resets_stages ? index < WIDTH_STAGES : index < WIDTH_FOLLOWERS && !scaling->is_kept[index];
}

/* Neither auto is scaled, nor the 0 of a pool that the core does not have. */
void widths_scale(Config *config) {
    const WidthScaling *base = &config->layers.scaling;
    for (size_t i = 0; i < WIDTH_FOLLOWERS; i++) {
        if (base->followers[i] <= 0 || !follows_width(base, i) || config_is_set_in_layer(config, FOLLOWERS[i]))
            continue;
        Setting nearest = (2 * base->followers[i] * config->core.width + base->width) / (2 * base->width);
        *follower_in(config, i) = base->resets_stages ? SETTING_AUTO : (Setting)min_u64(max_u64(nearest, 1), MAX_WIDTH);
    }
}

void widths_keep(Config *config, const Parameter *parameter) {
    size_t index = follower_index(parameter);
    if (index < WIDTH_FOLLOWERS)
        config->layers.scaling.is_kept[index] = true;
}

bool is_scaled_by_width(const Config *config, const Parameter *parameter) {
    return follows_width(&config->layers.scaling, follower_index(parameter)) && config_number(config, parameter) > 0;
}
