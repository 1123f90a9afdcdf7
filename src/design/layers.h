/* Settings come in layers: a core, then --set, then one design of a space. Setting core.width scales the stage widths
 * and units of earlier layers, but not those of its own, so that the order within a layer does not matter.
 * technology.auto_latencies likewise switches only the latencies of earlier layers. */
#pragma once

#include "design/config.h"

/* Notes that this layer has set the parameter, and changes what follows it in the earlier layers. */
void layers_note_setting(Config *config, const Parameter *parameter);
