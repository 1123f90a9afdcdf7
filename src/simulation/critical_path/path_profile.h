/* The critical path, by the function or the instruction that each cycle is charged to. */
#pragma once

#include "base/map.h"
#include "simulation/simulation.h"
#include "workload/symbols/symbols.h"

typedef enum { GRAIN_FUNCTION, GRAIN_INSTRUCTION } Grain;

typedef struct {
    CodePlace place; /* by function: of any of its instructions. Code without a name is one row for each file */
    PathCounts counts;
    uint64_t cycles;
    double margin; /* of the cycles; NaN unless they are estimated */
} ProfileRow;

/* Set the first two, and leave the rest zeroed. */
typedef struct {
    Symbols *symbols;
    Grain grain;
    ARRAY(ProfileRow) rows;      /* in the end, the largest first. They sum to the answer's cycles */
    size_t samples;              /* 0 unless they are estimated */
    Map row_of_pc, row_of_place; /* from 1 */
} PathProfile;

/* Answers the question, whose design traces the critical path, and fills the profile. Free both either way. */
bool profile_path(Simulation *simulation, Question question, Answer *answer, PathProfile *profile, Error *error);
void path_profile_free(PathProfile *profile);
