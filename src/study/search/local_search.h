/* What random walks, annealing and genetic search share. A resumed search repeats its moves from the start, finding
 * their results in the study, and so ends as if it had never stopped. */
#pragma once

#include "study/exploration.h"
#include "study/search/scalarization.h"
#include "study/search/trajectory.h"
#include "study/space/steps.h"

typedef struct {
    Exploration *exploration;
    bool is_guided;
    Random random;
    Scalarization scalarization;
    Trajectory trajectory;
    ARRAY(const Trial *) seen; /* each once, in order */
} LocalSearch;

/* Runs the strategy, and reports the moves that led to the best design. If the strategy gives up while the budget has
 * room, the rest goes to designs at random, which also finds out whether any is left. */
void local_search_run(Exploration *exploration, bool is_guided, void (*strategy)(LocalSearch *search));

/* The design's trial, evaluating whatever has been offered if need be. NULL once the search must stop. */
const Trial *local_search_visit(LocalSearch *search, const Trial *from, Design *design, Reason reason);
/* The best of the trials seen so far. There must be one. */
const Trial *local_search_best(const LocalSearch *search);

/* Random moves between the allowed designs of a space. */

/* Changes one ordered axis and, in a pruned space, goes on until that leads to another design that is kept. False if
 * it leads to none; the design is then undefined. It may break a constraint. */
bool move_along(Design *design, size_t axis, Direction direction, uint64_t stride);
/* To a design drawn from those allowed. False if many draws find none. */
bool move_anywhere(Design *design, Random *random);
/* Navada et al.'s random perturbation: one parameter by one step. Where no step is allowed, as among a table's
 * scattered rows, it goes to the nearest of some designs drawn at random. False if there is nowhere to go. */
bool move_at_random(Design *design, Random *random);
