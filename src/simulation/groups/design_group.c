#include "simulation/groups/design_group.h"

#include "base/hash.h"
#include "machine/counts.h"
#include "machine/history/history_key.h"
#include "machine/history/lower_levels.h"
#include "machine/timing/out_of_order/lanes/lanes.h"

#include <string.h>

typedef struct {
    Machine *machine;
    size_t history;
    bool is_in_lane;
} Member;

/* Members that are timed together. */
typedef struct {
    Lanes *lanes;
    size_t histories[LANES];
    size_t count;
} Squad;

/* In place of a history, where an earlier one has the same first levels. */
typedef struct {
    LowerLevels *levels;
    size_t leader;
} Follower;

struct Fleet {
    FleetHistory histories[MOST_FLEET_HISTORIES];
    Follower followers[MOST_FLEET_HISTORIES];
    uint64_t history_hashes[MOST_FLEET_HISTORIES];
    MachineCounts counts[MOST_FLEET_HISTORIES];
    size_t history_count;
    Member members[MOST_FLEET_DESIGNS];
    size_t member_count;
    ARRAY(Squad) squads;
    TapeDeck deck;
};

void fleet_batch_free(FleetBatch *batch) {
    for (size_t i = 0; i < MOST_FLEET_HISTORIES && batch->outcomes[i]; i++) {
        free(batch->outcomes[i]->events.items);
        free(batch->outcomes[i]);
    }
}

/* Gives each member the number of its history, and each history its key and its design with the largest store queue. */
static void sort_by_history(Fleet *fleet, const DesignList *designs, HistoryKey *keys) {
    for (size_t i = 0; i < designs->count; i++) {
        const Config *design = designs->items[i];
        HistoryKey *key = &keys[fleet->history_count];
        history_key_fill(key, design);
        size_t same = 0;
        while (memcmp(&keys[same], key, sizeof *key) != 0)
            same++;
        FleetHistory *history = &fleet->histories[same];
        fleet->members[i].history = same;
        fleet->history_hashes[same] = history_key_hashes(key).all;
        fleet->history_count += !history->design;
        if (!history->design || design->core.sq > history->design->core.sq)
            history->design = design;
    }
}

static bool create_history(Fleet *fleet, size_t index, const HistoryKey *keys, Isa isa, Error *error) {
    size_t leader = 0;
    while (memcmp(&keys[leader].prediction, &keys[index].prediction, sizeof keys->prediction) != 0)
        leader++;
    FleetHistory *own = &fleet->histories[index];
    own->predicts = leader == index;
    own->history = own->predicts ? history_new(own->design, isa, error)
                                 : history_new_behind(fleet->histories[leader].history, own->design, error);
    return own->history;
}

static bool can_follow(const Fleet *fleet, size_t index, size_t leader, const HistoryKey *keys) {
    return fleet->histories[leader].history && history_keys_share_first_levels(&keys[leader], &keys[index]) &&
           fleet->histories[leader].design->core.sq >= fleet->histories[index].design->core.sq;
}

static bool create_follower_or_history(Fleet *fleet, size_t index, const HistoryKey *keys, Isa isa, Error *error) {
    for (size_t leader = 0; leader < index; leader++) {
        if (can_follow(fleet, index, leader, keys)) {
            fleet->followers[index] = (Follower){lower_levels_new(fleet->histories[index].design, error), leader};
            return fleet->followers[index].levels;
        }
    }
    return create_history(fleet, index, keys, isa, error);
}

/* Takes the member, and as many later ones as can go in lanes beside it. */
static void form_squad(Fleet *fleet, const DesignList *designs, size_t first) {
    Member *chosen[LANES];
    void *cores[LANES];
    Squad squad = {0};
    for (size_t i = first; i < designs->count && squad.count < LANES; i++) {
        Member *member = &fleet->members[i];
        if (member->is_in_lane || !lanes_can_hold(designs->items[first], designs->items[i]))
            continue;
        chosen[squad.count] = member;
        cores[squad.count] = machine_parts(member->machine).core;
        squad.histories[squad.count++] = member->history;
    }
    if (squad.count < LEAST_LANES)
        return;
    squad.lanes = lanes_new(cores, squad.count);
    for (size_t i = 0; i < squad.count; i++)
        chosen[i]->is_in_lane = true;
    *ARRAY_ADD(fleet->squads) = squad;
}

Fleet *fleet_new(const DesignList *designs, Isa isa, FleetStart start, Error *error) {
    Fleet *fleet = allocate(1, sizeof *fleet);
    HistoryKey *keys = allocate(min_u64(designs->count, MOST_FLEET_HISTORIES + 1), sizeof *keys);
    sort_by_history(fleet, designs, keys);
    bool is_made = true;
    for (size_t i = 0; is_made && i < fleet->history_count; i++)
        is_made = start == FLEET_COLD ? create_follower_or_history(fleet, i, keys, isa, error)
                                      : create_history(fleet, i, keys, isa, error);
    free(keys);
    if (!is_made) {
        fleet_free(fleet);
        return NULL;
    }
    fleet->member_count = designs->count;
    for (size_t i = 0; i < designs->count; i++)
        fleet->members[i].machine = machine_new_without_history(designs->items[i]);
    for (size_t i = 0; i < designs->count; i++)
        if (!fleet->members[i].is_in_lane)
            form_squad(fleet, designs, i);
    return fleet;
}

void fleet_free(Fleet *fleet) {
    if (!fleet)
        return;
    for (size_t i = 0; i < fleet->squads.count; i++)
        lanes_free(fleet->squads.items[i].lanes);
    for (size_t i = 0; i < fleet->member_count; i++)
        machine_free(fleet->members[i].machine);
    for (size_t i = 0; i < fleet->history_count; i++) {
        history_free(fleet->histories[i].history);
        lower_levels_free(fleet->followers[i].levels);
    }
    tape_deck_unload(&fleet->deck, false);
    free(fleet->squads.items);
    free(fleet);
}

bool fleet_load_tapes(Fleet *fleet, TapePlace place) {
    if (!place.shelf)
        return false;
    TapeLabel labels[MOST_FLEET_HISTORIES];
    for (size_t i = 0; i < fleet->history_count; i++) {
        const Config *design = fleet->histories[i].design;
        uint64_t hash = hash_mix(fleet->history_hashes[i] + design->core.cracking);
        labels[i] = (TapeLabel){hash, place.stretch, design->core.sq};
    }
    tape_deck_load(&fleet->deck, place.shelf, labels, fleet->history_count);
    return fleet->deck.mode == DECK_PLAYING;
}

void fleet_keep_tapes(Fleet *fleet) {
    tape_deck_unload(&fleet->deck, true);
}

static void find_outcomes(Fleet *fleet, size_t index, FleetBatch *batch) {
    BatchHistory *outcomes = batch->outcomes[index];
    HistoryCounts *counts = &batch->counts[index].history;
    if (fleet->deck.mode == DECK_PLAYING) {
        tape_deck_play(&fleet->deck, index, batch->uops.count, outcomes, counts);
        return;
    }
    const Follower *follower = &fleet->followers[index];
    if (follower->levels) {
        *counts = batch->counts[follower->leader].history;
        lower_levels_run(follower->levels, &batch->uops, batch->outcomes[follower->leader], outcomes, counts);
    } else {
        history_run(fleet->histories[index].history, &batch->uops, outcomes);
        *counts = history_take_counts(fleet->histories[index].history);
    }
    if (fleet->deck.mode == DECK_RECORDING)
        tape_deck_record(&fleet->deck, index, batch->uops.count, outcomes, counts);
}

void fleet_prepare(Fleet *fleet, FleetBatch *batch) {
    MachineCounts counts = {0};
    add_batch_counts(&counts, &batch->uops);
    for (size_t i = 0; i < fleet->history_count; i++) {
        if (!batch->outcomes[i])
            batch->outcomes[i] = allocate(1, sizeof(BatchHistory));
        batch->counts[i] = counts;
        find_outcomes(fleet, i, batch);
    }
}

static void time_squad(const Squad *squad, const FleetBatch *batch) {
    const BatchHistory *outcomes[LANES];
    for (size_t i = 0; i < squad->count; i++)
        outcomes[i] = batch->outcomes[squad->histories[i]];
    lanes_run(squad->lanes, &batch->uops, outcomes);
}

void fleet_time(Fleet *fleet, const FleetBatch *batch) {
    for (size_t i = 0; i < fleet->history_count; i++)
        counts_add(&fleet->counts[i], batch->counts[i]);
    for (size_t i = 0; i < fleet->squads.count; i++)
        time_squad(&fleet->squads.items[i], batch);
    for (const Member *member = fleet->members; member < fleet->members + fleet->member_count; member++)
        if (!member->is_in_lane)
            machine_time(member->machine, &batch->uops, batch->outcomes[member->history]);
}

void fleet_watch(Fleet *fleet, const PathWatcher *watcher) {
    machine_watch(fleet->members[0].machine, watcher);
}

void fleet_take_counts(Fleet *fleet, MachineCounts counts[]) {
    for (size_t i = 0; i < fleet->member_count; i++) {
        counts[i] = machine_take_counts(fleet->members[i].machine);
        counts_add(&counts[i], fleet->counts[fleet->members[i].history]);
    }
    memset(fleet->counts, 0, sizeof fleet->counts);
}

size_t fleet_history_count(const Fleet *fleet) {
    return fleet->history_count;
}

FleetHistory fleet_history(const Fleet *fleet, size_t index) {
    return fleet->histories[index];
}
