/* What a design costs whatever it runs. These are estimates: docs/reference/technology.md says how rough. */
#pragma once

#include "machine/cost/inventory.h"

/* Each member is named as its metric is. */
typedef struct {
    double area_mm2;
    double peak_power_w;
} StaticCost;

/* Takes microseconds, allocates nothing, and may be called from any thread. */
StaticCost static_cost(const Config *resolved);

/* Of all its copies. At the peak every port is busy in every cycle. */
StaticCost item_cost(const Item *item, Setting clock);
