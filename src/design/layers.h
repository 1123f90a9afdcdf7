/* The layers in which a design's settings come; config_begin_layer says what they mean. */
#pragma once

#include "design/config.h"

/* Notes that this layer has set the parameter, and changes what follows it in the earlier layers. */
void layers_note_setting(Config *config, const Parameter *parameter);
