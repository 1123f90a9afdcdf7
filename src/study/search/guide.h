/* Moves guided by the critical path. They are those of Navada et al.'s table: enlarge a critical resource, shrink one
 * that is not, and raise or lower the clock at the same pipeline depths. Where the paper tosses a coin between the most
 * and the least critical cause, these are ranked by the gain that the path forecasts for each. */
#pragma once

#include "study/search/scalarization.h"
#include "study/search/trajectory.h"

typedef struct {
    Design design;
    Reason reason;
    double worsening; /* as forecast; below zero for a gain */
} GuidedMove;

typedef ARRAY(GuidedMove) GuidedMoves;

/* The allowed moves from `start`, which is the trial's design or one near it, the best forecast first. There are none
 * if the trial has no critical path. */
GuidedMoves guide_list(const Trial *trial, const Design *start, const Scalarization *scalarization);
void guided_moves_free(GuidedMoves *moves);

/* Makes the best move to a design that the search has not visited. False, with the design as it was, if there is none.
 */
bool guide_move(const Trial *trial, const Scalarization *scalarization, const Trajectory *trajectory, Design *design,
                Reason *reason);
/* For crossover: whether the parent's critical path forecasts a gain from the mate's value on that axis; `otherwise`
 * where it cannot tell. */
bool guide_prefers_mate(const Trial *parent, const Trial *mate, size_t axis, const Scalarization *scalarization,
                        bool otherwise);
