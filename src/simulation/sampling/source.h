/* Whether a workload is sampled, and where its checkpoints then come from. */
#pragma once

#include "simulation/answer.h"
#include "workload/checkpoints/checkpoints.h"

/* Settles the settings' kind of sampling, from the workload's content alone and never from what is cached. Gives the
 * checkpoints, or NULL if that kind uses none. Warns where it cannot sample as asked. */
bool choose_sampling(const Workload *workload, SimulationSettings *settings, Checkpoints **checkpoints, Error *error);
/* A thinned recording's own, or else those drawn from what a whole simulation of the settings' window would read. */
Checkpoints *checkpoints_of_window(const Workload *workload, const SimulationSettings *settings, Error *error);
/* Whether a run that is short enough to wait for had better be simulated whole after all, because its samples have
 * become too many. */
bool sampling_does_not_pay(const Checkpoints *checkpoints, const SimulationSettings *settings, const Answer *answer);
