#include "study/surrogate/path_hints.h"

#include "study/search/guide.h"
#include "study/space/steps.h"

enum { MOST_MOVES_WITHOUT_GAIN = 6 };
/* A move that promises a small loss may open the way to a gain. */
static const double LARGEST_DETOUR = 0.01;

void path_propose(const Trial *good, Candidates *candidates) {
    Scalarization scalarization = scalarization_create(good->design.space);
    GuidedMoves moves = guide_list(good, &good->design, &scalarization);
    for (size_t i = 0; i < moves.count; i++)
        candidates_add_allowed(candidates, &moves.items[i].design);
    guided_moves_free(&moves);
    scalarization_free(&scalarization);
}

typedef struct {
    const Trials *trials;
    Scalarization scalarization;
    const Trial *best;
    Design design;
    double worsening; /* as promised, from the best trial */
} BestMove;

static void consider_moves_from(BestMove *best_move, const Trial *trial) {
    GuidedMoves moves = guide_list(trial, &trial->design, &best_move->scalarization);
    for (size_t i = 0; i < moves.count; i++) {
        double worsening =
            worsening_of_trial(&best_move->scalarization, best_move->best, trial) + moves.items[i].worsening;
        if (worsening < best_move->worsening && !trials_find(best_move->trials, &moves.items[i].design)) {
            best_move->worsening = worsening;
            design_assign(&best_move->design, &moves.items[i].design);
        }
    }
    guided_moves_free(&moves);
}

bool path_pick_move(const Trials *trials, Candidates *picks) {
    const Space *space = trials->all.items[0]->design.space;
    if (space->goal.objectives.count > 1)
        return false;
    BestMove best_move = {trials, scalarization_create(space), .design = design_create(space),
                          .worsening = LARGEST_DETOUR};
    best_move.best =
        scalarized_best(&best_move.scalarization, (const Trial *const *)trials->all.items, trials->all.count);
    size_t first = trials->all.count - 1;
    while (trials->all.items[first] != best_move.best)
        first--;
    for (size_t i = first; trials->all.count - first <= MOST_MOVES_WITHOUT_GAIN && i < trials->all.count; i++)
        consider_moves_from(&best_move, trials->all.items[i]);
    bool has_picked = best_move.worsening < LARGEST_DETOUR && candidates_add_allowed(picks, &best_move.design);
    design_free(&best_move.design);
    scalarization_free(&best_move.scalarization);
    return has_picked;
}
