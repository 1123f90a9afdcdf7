/* Random walk and simulated annealing, after Navada et al., guided by the critical path or not. */
#include "study/method.h"
#include "study/search/guide.h"
#include "study/search/local_search.h"

#include <math.h>

/* These three are Navada et al.'s. */
enum { MOVES_BETWEEN_COOLINGS = 20 };
static const double COOLING = 0.9;
static const double RESTART_WORSENING = 0.5;

/* The starting temperatures that did best in a sweep by bench/study/bench_search.py, unguided and guided. */
static const double TEMPERATURE = 0.003;
static const double GUIDED_TEMPERATURE = 0.03;

/* A walker that finds nothing new for so long is frozen, or has seen its part of the space. */
enum { MOST_STALE_MOVES = 100, MOST_STALE_STARTS = 20 };

typedef struct {
    LocalSearch *search;
    double first_temperature; /* infinite for a walk */
    Design next;
    const Trial *at;
    const Trial *best;
    bool is_fresh; /* it has just come here, for the first time */
    size_t moves;
} Walker;

static bool accepts(Walker *walker, const Trial *trial) {
    double worsening = worsening_of_trial(&walker->search->scalarization, walker->at, trial);
    if (worsening <= 0 || isinf(walker->first_temperature))
        return true;
    size_t coolings = walker->moves / MOVES_BETWEEN_COOLINGS;
    double temperature = walker->first_temperature * pow(COOLING, (double)coolings);
    return random_unit(&walker->search->random) < exp(-worsening / temperature);
}

static bool propose(Walker *walker, Reason *reason) {
    LocalSearch *search = walker->search;
    /* The neighbours of a design that is no use are seldom any better. */
    if (!walker->at->is_feasible) {
        *reason = (Reason){.why = WHY_RANDOM};
        return move_anywhere(&walker->next, &search->random);
    }
    design_assign(&walker->next, &walker->at->design);
    if (search->is_guided && walker->is_fresh &&
        guide_move(walker->at, &search->scalarization, &search->trajectory, &walker->next, reason))
        return true;
    *reason = (Reason){.why = WHY_RANDOM};
    return move_at_random(&walker->next, &search->random);
}

static void turn(Walker *walker) {
    scalarization_redraw(&walker->search->scalarization, &walker->search->random);
    walker->at = walker->best = local_search_best(walker->search);
}

static bool move(Walker *walker) {
    LocalSearch *search = walker->search;
    size_t seen = search->seen.count;
    Reason reason;
    const Trial *trial =
        propose(walker, &reason) ? local_search_visit(search, walker->at, &walker->next, reason) : NULL;
    if (!trial)
        return false;
    bool is_accepted = accepts(walker, trial);
    walker->is_fresh = is_accepted && search->seen.count > seen;
    walker->at = is_accepted ? trial : walker->at;
    if (worsening_of_trial(&search->scalarization, walker->best, trial) < 0)
        walker->best = trial;
    if (worsening_of_trial(&search->scalarization, walker->best, walker->at) > RESTART_WORSENING) {
        walker->at = walker->best;
        walker->is_fresh = false;
    }
    if (++walker->moves % MOVES_BETWEEN_COOLINGS == 0 && search->scalarization.count > 1)
        turn(walker);
    return true;
}

/* From a new random design, at the first temperature. */
static bool roam(Walker *walker) {
    LocalSearch *search = walker->search;
    size_t seen = search->seen.count;
    if (!move_anywhere(&walker->next, &search->random))
        return false;
    walker->at = walker->best = local_search_visit(search, NULL, &walker->next, (Reason){.why = WHY_START});
    walker->is_fresh = search->seen.count > seen;
    walker->moves = 0;
    for (size_t stale = 0; stale<MOST_STALE_MOVES; stale = search->seen.count> seen ? 0 : stale + 1) {
        seen = search->seen.count;
        if (!walker->at || !move(walker))
            return false;
    }
    return true;
}

static void roam_until_done(LocalSearch *search, double temperature) {
    Walker walker = {search, temperature, .next = design_create(search->exploration->space)};
    for (size_t stale = 0; stale < MOST_STALE_STARTS;) {
        size_t seen = search->seen.count;
        if (!roam(&walker))
            break;
        stale = search->seen.count > seen ? 0 : stale + 1;
    }
    design_free(&walker.next);
}

static void walk(LocalSearch *search) {
    roam_until_done(search, INFINITY);
}

static void anneal(LocalSearch *search) {
    double given = search->exploration->settings.temperature;
    double usual = search->is_guided ? GUIDED_TEMPERATURE : TEMPERATURE;
    roam_until_done(search, given > 0 ? given : usual);
}

static void run_walk(Exploration *exploration) {
    local_search_run(exploration, false, walk);
}

static void run_critical_walk(Exploration *exploration) {
    local_search_run(exploration, true, walk);
}

static void run_anneal(Exploration *exploration) {
    local_search_run(exploration, false, anneal);
}

static void run_critical_anneal(Exploration *exploration) {
    local_search_run(exploration, true, anneal);
}

const Method walk_methods[] = {
    {"walk", USUAL_BUDGET, .uses_seed = true, .reads_trials = true, .search = run_walk},
    {"critical-walk", USUAL_BUDGET, .uses_seed = true, .reads_trials = true, .search = run_critical_walk},
    {"anneal", USUAL_BUDGET, .uses_seed = true, .reads_trials = true, .search = run_anneal},
    {"critical-anneal", USUAL_BUDGET, .uses_seed = true, .reads_trials = true, .search = run_critical_anneal},
    {0},
};
