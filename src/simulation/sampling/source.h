/* Whether a workload is sampled, and where its checkpoints then come from. */
#pragma once

#include "simulation/settings.h"
#include "workload/checkpoints/checkpoints.h"

/* Settles the settings' kind of sampling, from the workload's content alone and never from what is cached. Gives the
 * checkpoints, or NULL if that kind uses none. Warns where it cannot sample as asked. */
bool choose_sampling(const Workload *workload, SimulationSettings *settings, Checkpoints **checkpoints, Error *error);
/* A thinned recording's own, or else those drawn from what a whole simulation of the settings' window would read. */
Checkpoints *checkpoints_of_window(const Workload *workload, const SimulationSettings *settings, Error *error);
