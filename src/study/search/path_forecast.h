/* What a trial's critical path promises for designs near it, to first order: each cause's cycles grow with the delays
 * behind it and shrink with the resources that relieve it. It only ranks moves, and is never reported. */
#pragma once

#include "design/cause.h"
#include "study/trials.h"

typedef struct {
    const Trial *trial;
    Config config;
    double shares[CAUSE_COUNT]; /* of the cycles */
} PathForecast;

/* False if the trial has no critical path. */
bool path_forecast_open(PathForecast *forecast, const Trial *trial);
/* Gives the costs, as in a Trial. False if the simulator would refuse the design. */
bool path_forecast_costs(const PathForecast *forecast, const Design *design, double *costs);
/* Of the causes in the set, which must not be empty, the one with the most cycles. */
PathCause path_forecast_largest(const PathForecast *forecast, CauseSet causes);
