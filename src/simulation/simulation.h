/* A workload made ready for any number of designs, to be simulated whole or by samples. */
#pragma once

#include "simulation/groups/group_question.h"
#include "simulation/mixes/mix.h"
#include "simulation/settings.h"

typedef struct Simulation Simulation;

/* The workload must outlive it. It may take a pass over it, to draw checkpoints. Warns where it cannot sample as asked,
 * and so will simulate whole. */
Simulation *simulation_open(const Workload *workload, const SimulationSettings *settings, Error *error);
/* The same for workloads that run at once. Wherever several threads can run at a time, the simulation is whole. */
Simulation *simulation_open_mix(const Workload *const *workloads, size_t count, const SimulationSettings *settings,
                                Error *error);
void simulation_close(Simulation *simulation);
/* Of a mix, the first. */
const Workload *simulation_workload(const Simulation *simulation);
const Mix *simulation_mix(const Simulation *simulation);
/* NULL unless checkpoints are used. */
struct Survey *simulation_survey(const Simulation *simulation);
/* As they are in effect: never SAMPLING_AUTO. */
const SimulationSettings *simulation_settings(const Simulation *simulation);

typedef struct {
    const Config *design;
    const Config *against; /* NULL, or a design to compare with; not for SMARTS on a whole recording */
    bool is_watched;       /* someone is waiting for the first estimate */
    Observer observer;
    bool may_end_whole; /* if sampling was chosen only to save time, and turns out not to pay */
} Question;

/* Resolves copies of the designs itself. Being interrupted is not a failure. Free the answer either way. */
bool simulation_run(Simulation *simulation, Question question, Answer *answer, Error *error);

/* Takes as many samples as this design needs, and holds all later runs to the same ones and to one thread each. Only
 * then may several run at once. Being interrupted is a failure. Where checkpoints are used, a later run with no
 * `against` is compared with this design, at no cost. */
bool simulation_fix_samples(Simulation *simulation, const Config *design, Observer observer, Error *error);

/* Whether a resolved design can go in a group: not with a chip, a learned engine, or SMARTS on a whole recording. */
bool simulation_takes_in_group(const Simulation *simulation, const Config *resolved);
/* Once the samples are fixed, this gives each design the answer that simulation_run would. Free them either way. */
bool simulation_run_group(const Simulation *simulation, const GroupQuestion *question, Answer answers[], Error *error);
