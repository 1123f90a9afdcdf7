/* A genetic search. The critical path, if it is used, guides both mutation and crossover. */
#include "study/method.h"
#include "study/search/guide.h"
#include "study/search/local_search.h"
#include "study/space/steps.h"

/* Close to the best in a sweep by bench/study/bench_search.py, and a generation fills the lanes. */
enum { USUAL_POPULATION = 8 };
enum { TRIES_FOR_A_NEW_CHILD = 16, MOST_STALE_GENERATIONS = 20 };

typedef struct {
    Design design;
    const Trial *parent;
    Reason reason;
} Child;

typedef struct {
    LocalSearch *search;
    size_t size;
    ARRAY(const Trial *) living; /* the best seen, best first */
    ARRAY(Child) children;
    Map conceived; /* by design_hash */
} Generation;

static void select_survivors(Generation *population) {
    const LocalSearch *search = population->search;
    ARRAY_RESERVE(population->living, population->size + 1);
    const Trial **living = population->living.items;
    size_t count = 0;
    for (size_t i = 0; i < search->seen.count; i++) {
        size_t place = count;
        for (; place && worsening_of_trial(&search->scalarization, living[place - 1], search->seen.items[i]) < 0;
             place--)
            living[place] = living[place - 1];
        living[place] = search->seen.items[i];
        count = min_u64(count + 1, population->size);
    }
    population->living.count = count;
}

/* A tournament of two. */
static const Trial *choose_parent(Generation *population) {
    Random *random = &population->search->random;
    uint64_t first = random_below(random, population->living.count);
    uint64_t second = random_below(random, population->living.count);
    return population->living.items[min_u64(first, second)];
}

static void cross(LocalSearch *search, Child *child, const Trial *mate) {
    Design *design = &child->design;
    for (size_t axis = 0; axis < design->space->axis_count; axis++) {
        bool takes_mates = random_below(&search->random, 2);
        if (search->is_guided)
            takes_mates = guide_prefers_mate(child->parent, mate, axis, &search->scalarization, takes_mates);
        if (takes_mates)
            design->choices[axis] = mate->design.choices[axis];
    }
    design_update(design);
    design_outgrow(design, random_below(&search->random, design->space->axis_count));
    if (!design_is_allowed(design))
        design_assign(design, &child->parent->design);
}

static bool is_new(const Generation *population, const Design *design) {
    return !map_get(&population->conceived, design_hash(design));
}

/* A child that is no new design is mutated until it is. */
static bool breed(Generation *population, Child *child) {
    LocalSearch *search = population->search;
    child->parent = choose_parent(population);
    child->reason = (Reason){.why = WHY_CROSSOVER};
    design_assign(&child->design, &child->parent->design);
    cross(search, child, choose_parent(population));
    bool mutates = !is_new(population, &child->design) || random_below(&search->random, 2);
    if (mutates && search->is_guided &&
        guide_move(child->parent, &search->scalarization, &search->trajectory, &child->design, &child->reason))
        mutates = !is_new(population, &child->design);
    for (size_t i = 0; mutates && i < TRIES_FOR_A_NEW_CHILD; i++) {
        if (child->reason.why != WHY_CROSSOVER || designs_are_equal(&child->design, &child->parent->design))
            child->reason = (Reason){.why = WHY_RANDOM};
        mutates = move_at_random(&child->design, &search->random) && !is_new(population, &child->design);
    }
    return is_new(population, &child->design);
}

static void conceive(Generation *population) {
    LocalSearch *search = population->search;
    Child child = {design_create(search->exploration->space), .reason = {.why = WHY_START}};
    bool is_viable = population->living.count
                         ? breed(population, &child)
                         : move_anywhere(&child.design, &search->random) && is_new(population, &child.design);
    if (!is_viable) {
        design_free(&child.design);
        return;
    }
    map_put(&population->conceived, design_hash(&child.design), 1);
    *ARRAY_ADD(population->children) = child;
}

/* The children are evaluated as one batch. False once the search must stop. */
static bool raise_children(Generation *population) {
    LocalSearch *search = population->search;
    Child *children = population->children.items;
    for (size_t i = 0; i < population->children.count; i++)
        if (!exploration_offer(search->exploration, &children[i].design))
            break;
    for (size_t i = 0; i < population->children.count; i++) {
        local_search_visit(search, children[i].parent, &children[i].design, children[i].reason);
        design_free(&children[i].design);
    }
    population->children.count = 0;
    return search->exploration->result.ending == END_NONE;
}

static void evolve(LocalSearch *search) {
    uint64_t given = search->exploration->settings.population;
    Generation population = {search, .size = given ? given : USUAL_POPULATION};
    for (size_t stale = 0; stale < MOST_STALE_GENERATIONS;) {
        for (size_t i = 0; i < population.size; i++)
            conceive(&population);
        stale = population.children.count ? 0 : stale + 1;
        if (!raise_children(&population) || !search->seen.count)
            break;
        scalarization_redraw(&search->scalarization, &search->random);
        select_survivors(&population);
    }
    free(population.living.items);
    free(population.children.items);
    map_free(&population.conceived);
}

static void run_genetic(Exploration *exploration) {
    local_search_run(exploration, false, evolve);
}

static void run_critical_genetic(Exploration *exploration) {
    local_search_run(exploration, true, evolve);
}

const Method genetic_methods[] = {
    {"genetic", USUAL_BUDGET, .uses_seed = true, .reads_trials = true, .search = run_genetic},
    {"critical-genetic", USUAL_BUDGET, .uses_seed = true, .reads_trials = true, .search = run_critical_genetic},
    {0},
};
