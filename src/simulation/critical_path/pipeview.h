/* A stretch of a run as a log for the Konata pipeline viewer, in version 4 of its Kanata format. */
#pragma once

#include "simulation/whole.h"
#include "workload/symbols/symbols.h"

#include <stdio.h>

enum { DEFAULT_PIPEVIEW_INSTRUCTIONS = 10000, MOST_PIPEVIEW_INSTRUCTIONS = 1000000 };

/* Simulates the window, which says how many instructions, and writes them. Of a thinned recording it takes the first
 * checkpoint that stands for part of the window. Sets how many instructions of the run come before them. */
bool write_pipeview(FILE *stream, const Workload *workload, const Config *resolved, Window window, Symbols *symbols,
                    uint64_t *position, Error *error);
