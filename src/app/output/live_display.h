/* What `live` prints: JSON lines, or a line that is redrawn on a terminal and then the answer. */
#pragma once

#include "simulation/answer.h"
#include "simulation/settings.h"

typedef struct {
    const SimulationSettings *settings;
    const char *against; /* the other core's name, or NULL */
    bool is_json;
    double started;
    double shown_at;
    size_t shown_samples;
    double fraction; /* the last one before the ending */
    bool is_drawn;
} LiveDisplay;

/* Cheap to call often: it prints only what is new. */
void live_display_update(LiveDisplay *display, const Answer *answer);
void live_display_clear(LiveDisplay *display);
void live_display_finish(LiveDisplay *display, const Answer *answer);
