#include "study/surrogate/path_hints.h"

#include "study/search/guide.h"
#include "study/space/steps.h"

enum { MOST_FRUITLESS_LEADS = 6 };
/* A move that promises a small loss may open the way to a gain. */
static const double LARGEST_DETOUR = 0.01;

void path_propose(const Trial *good, Candidates *candidates) {
    Judge judge = judge_create(good->design.space);
    GuidedMoves moves = guide_list(good, &good->design, &judge);
    for (size_t i = 0; i < moves.count; i++)
        candidates_add_allowed(candidates, &moves.items[i].design);
    guided_moves_free(&moves);
    judge_free(&judge);
}

typedef struct {
    const Trials *trials;
    Judge judge;
    const Trial *best;
    Design design;
    double worsening; /* as promised, from the best trial */
} Lead;

static void consider_moves_from(Lead *lead, const Trial *trial) {
    GuidedMoves moves = guide_list(trial, &trial->design, &lead->judge);
    for (size_t i = 0; i < moves.count; i++) {
        double worsening = judge_trials(&lead->judge, lead->best, trial) + moves.items[i].worsening;
        if (worsening < lead->worsening && !trials_find(lead->trials, &moves.items[i].design)) {
            lead->worsening = worsening;
            design_assign(&lead->design, &moves.items[i].design);
        }
    }
    guided_moves_free(&moves);
}

bool path_lead(const Trials *trials, Candidates *picks) {
    const Space *space = trials->all.items[0]->design.space;
    if (space->objectives.count > 1)
        return false;
    Lead lead = {trials, judge_create(space), .design = design_create(space), .worsening = LARGEST_DETOUR};
    lead.best = judge_best(&lead.judge, (const Trial *const *)trials->all.items, trials->all.count);
    size_t first = trials->all.count - 1;
    while (trials->all.items[first] != lead.best)
        first--;
    for (size_t i = first; trials->all.count - first <= MOST_FRUITLESS_LEADS && i < trials->all.count; i++)
        consider_moves_from(&lead, trials->all.items[i]);
    bool has_picked = lead.worsening < LARGEST_DETOUR && candidates_add_allowed(picks, &lead.design);
    design_free(&lead.design);
    judge_free(&lead.judge);
    return has_picked;
}
