/* The kinds of evaluator. */
#pragma once

#include "base/metrics.h"
#include "simulation/settings.h"
#include "simulation/simulation.h"
#include "study/evaluator.h"
#include "study/space/space.h"
#include "study/store/store.h"

/* The built-in simulator. This opens the space's workloads. Where one is sampled, every design gets the samples that
 * the space's own core needs, and outcomes gain cpi_low, cpi_high, samples, and the speedup over that core with
 * speedup_low and speedup_high. */
Evaluator *simulator_open(const Space *space, const SimulationSettings *settings, Error *error);

/* Adds what the simulator's results depend on. */
bool simulator_list_facts(const Space *space, Simulation *const *simulations, Facts *facts, Error *error);

/* A design's metrics over all of a space's workloads: their weighted means, and with several, each one's own. */

/* Adds their names, with meaningless values: those of `run`, then workload1.ipc and so on. */
void list_combined_metrics(const Space *space, Metrics *metrics);
/* `each` has one for each workload. */
Metrics combine_metrics(const Space *space, const Metrics each[]);

/* The screen: corecast as the cheap stand-in for an outside evaluator. */

/* The space as the built-in simulator should see it. It shares the space's memory, and is not to be freed. */
Space screen_view(const Space *space);
Evaluator *screen_open(const Space *space, const SimulationSettings *settings, Error *error);

/* An outside simulator. This reads the templates, and runs nothing yet. Each design gets a folder in `runs`, named by
 * its values alone, so many processes may share that; NULL gives a temporary one. `jobs` is 0 for one a core. */
Evaluator *command_open(const Space *space, const char *runs, size_t jobs, Error *error);

/* Wraps an outside simulator that has never worked in an evaluator that stops the study if the first few designs all
 * fail. Failures in a study that holds nothing else are forgotten first, so that mending the simulator is enough. Other
 * evaluators are left as they are. */
bool add_fail_fast(Evaluator **evaluator, const Space *space, Store *store, Error *error);

/* A table of results. */
Evaluator *lookup_open(const Space *space);
