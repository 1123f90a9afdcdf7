#include "design/config.h"

#include "design/circuits/node.h"

/* Resolving folds these into the other groups: the cycles of a resolved design do not depend on them.
 * config_hash relies on that, and on their coming last. */
static const Parameter PARAMETERS[] = {
    CHOICE("technology.node", technology.node, NODE_CHOICES, "32nm",
           "The process, for area, energy and the latencies that are auto"),
    CHOICE(
        "technology.auto_latencies", technology.auto_latencies, "none caches all", "none",
        "Makes auto the latencies of caches and TLBs, or of units and the pipeline too, but for those set beside it"),
    DELAY_TABLE("technology.delays", technology.delays, "A table of your own delays, for the latencies that are auto"),
    DERIVABLE("core.wakeup_latency", core.wakeup_latency, 1, 500, "1", AUTO_ALL,
              "The issue queue's loop of wake-up and select; no result is used sooner"),
    DERIVABLE("core.search_latency", core.search_latency, 0, 1000, "0", AUTO_ALL,
              "Searching the load and store queues; core.forward_latency, if auto, is no shorter"),
};

const ParameterGroup TECHNOLOGY_PARAMETERS = {"Technology", PARAMETERS, COUNT_OF(PARAMETERS)};
