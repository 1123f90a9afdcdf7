#include "study/surrogate/fair_sample.h"

#include "base/numbers.h"

enum { MOST_EXCLUDED_IN_A_ROW = 1 << 17 };

FairSample fair_sample_new(const Space *space, uint64_t seed) {
    return (FairSample){.space = space, .order = random_order(space, seed)};
}

void fair_sample_free(FairSample *sample) {
    map_free(&sample->members);
}

static bool take_next(FairSample *sample, Design *design) {
    sample->is_whole_space = !random_order_next(&sample->order, design);
    return !sample->is_whole_space;
}

/* Excluded designs after the last member are left to be offered, so that a search can say what excludes them. */
void fair_sample_catch_up(FairSample *sample, const Trials *trials) {
    Design design = design_create(sample->space);
    RandomOrder after_members = sample->order;
    for (size_t excluded = 0; excluded < MOST_EXCLUDED_IN_A_ROW && take_next(sample, &design); excluded++) {
        design_update(&design);
        if (trials_find(trials, &design)) {
            map_put(&sample->members, design_hash(&design), 1);
            after_members = sample->order;
            excluded = 0;
        } else if (design_is_allowed(&design)) {
            break;
        }
    }
    sample->order = after_members;
    design_free(&design);
}

void fair_sample_offer(FairSample *sample, Exploration *exploration, size_t count) {
    Design design = design_create(sample->space);
    uint64_t room_after = exploration_room(exploration) - min_u64(count, exploration_room(exploration));
    while (exploration->result.ending == END_NONE && exploration_room(exploration) > room_after &&
           take_next(sample, &design)) {
        uint64_t room = exploration_room(exploration);
        exploration_offer(exploration, &design);
        if (exploration_room(exploration) < room || design_is_allowed(&design))
            map_put(&sample->members, design_hash(&design), 1);
    }
    design_free(&design);
}
