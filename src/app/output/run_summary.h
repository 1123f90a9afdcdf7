/* What `run` prints for a reader. */
#pragma once

#include "simulation/critical_path/advice.h"
#include "simulation/critical_path/path_profile.h"
#include "simulation/mixes/mix.h"

typedef struct {
    const char *workload;
    const char *core;
    const Config *config; /* resolved */
    const Answer *answer;
    const SimulationSettings *settings;
    double host_seconds;
    const PathProfile *profile; /* may be NULL */
    const Mix *mix;
    const Advice *advice; /* NULL unless the critical path was traced */
} RunSummary;

void print_run_summary(const RunSummary *summary);
