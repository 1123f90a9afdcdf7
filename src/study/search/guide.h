/* Moves guided by the critical path. They are those of Navada et al.'s table: enlarge a critical resource, shrink one
 * that is not, and raise or lower the clock at the same pipeline depths. Where the paper tosses a coin between the most
 * and the least critical cause, these are ranked by what the path promises for each. */
#pragma once

#include "study/search/scalarization.h"
#include "study/search/trajectory.h"

typedef struct {
    Design design;
    Reason reason;
    double worsening; /* as promised; below zero for a gain */
} GuidedMove;

typedef ARRAY(GuidedMove) GuidedMoves;

/* The allowed moves from `start`, which is the trial's design or one near it, the most promising first. There are none
 * if the trial has no critical path. */
GuidedMoves guide_list(const Trial *trial, const Design *start, const Scalarization *scalarization);
void guided_moves_free(GuidedMoves *moves);

/* Makes the most promising move that leads off the way so far. False, with the design as it was, if there is none. */
bool guide_move(const Trial *trial, const Scalarization *scalarization, const Trajectory *trajectory, Design *design,
                Reason *reason);
/* Whether the parent's path promises a gain from the mate's value on that axis; `otherwise` where it cannot tell. */
bool guide_prefers_mate(const Trial *parent, const Trial *mate, size_t axis, const Scalarization *scalarization,
                        bool otherwise);
