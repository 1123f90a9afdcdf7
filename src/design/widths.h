/* The stage widths and unit counts that follow core.width.
 *
 * One that is auto follows it when the design is resolved. One that a base gives as a number is scaled in proportion,
 * to the nearest whole number. So the base's own width changes nothing, and a wider core never has less of anything. */
#pragma once

#include "design/config.h"

/* The stages' widths come first, and then the pools of units. */
const Parameter *width_follower(size_t index);

/* The width from which a core is scaled. Where no stage follows core.width, that is the dispatch width. */
Setting own_width(const CoreConfig *core);

/* The value of core.width that would change nothing. */
Setting width_now(const Config *config);

/* Notes the core as the base that later settings of core.width scale. */
void widths_note_base(Config *config);
/* For a new core.width. What the same layer has set stays. */
void widths_scale(Config *config);

/* From now on, core.width leaves this parameter as it is. Does nothing with one that never follows the width. */
void widths_keep(Config *config, const Parameter *parameter);
/* Whether a later layer's core.width would change it. */
bool is_scaled_by_width(const Config *config, const Parameter *parameter);
