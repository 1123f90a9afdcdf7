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
} GroupMember;

/* Members that are timed together. */
typedef struct {
    Lanes *lanes;
    size_t histories[LANES];
    size_t count;
} LaneGroup;

/* In place of a history, where an earlier one has the same first levels. */
typedef struct {
    LowerLevels *levels;
    size_t leader;
} Follower;

struct DesignGroup {
    GroupHistory histories[MOST_GROUP_HISTORIES];
    Follower followers[MOST_GROUP_HISTORIES];
    uint64_t history_hashes[MOST_GROUP_HISTORIES];
    MachineCounts counts[MOST_GROUP_HISTORIES];
    size_t history_count;
    GroupMember members[MOST_GROUP_DESIGNS];
    size_t member_count;
    ARRAY(LaneGroup) lane_groups;
    HistoryReplay replay;
};

void group_batch_free(GroupBatch *batch) {
    for (size_t i = 0; i < MOST_GROUP_HISTORIES && batch->outcomes[i]; i++) {
        free(batch->outcomes[i]->events.items);
        free(batch->outcomes[i]);
    }
}

/* Gives each member the number of its history, and each history its key and its design with the largest store queue. */
static void sort_by_history(DesignGroup *group, const DesignList *designs, HistoryKey *keys) {
    for (size_t i = 0; i < designs->count; i++) {
        const Config *design = designs->items[i];
        HistoryKey *key = &keys[group->history_count];
        history_key_fill(key, design);
        size_t same = 0;
        while (memcmp(&keys[same], key, sizeof *key) != 0)
            same++;
        GroupHistory *history = &group->histories[same];
        group->members[i].history = same;
        group->history_hashes[same] = history_key_hashes(key).all;
        group->history_count += !history->design;
        if (!history->design || design->core.sq > history->design->core.sq)
            history->design = design;
    }
}

static bool create_history(DesignGroup *group, size_t index, const HistoryKey *keys, Isa isa, Error *error) {
    size_t leader = 0;
    while (memcmp(&keys[leader].prediction, &keys[index].prediction, sizeof keys->prediction) != 0)
        leader++;
    GroupHistory *own = &group->histories[index];
    own->predicts = leader == index;
    own->history = own->predicts ? history_new(own->design, isa, error)
                                 : history_new_behind(group->histories[leader].history, own->design, error);
    return own->history;
}

static bool can_follow(const DesignGroup *group, size_t index, size_t leader, const HistoryKey *keys) {
    return group->histories[leader].history && history_keys_share_first_levels(&keys[leader], &keys[index]) &&
           group->histories[leader].design->core.sq >= group->histories[index].design->core.sq;
}

static bool create_follower_or_history(DesignGroup *group, size_t index, const HistoryKey *keys, Isa isa,
                                       Error *error) {
    for (size_t leader = 0; leader < index; leader++) {
        if (can_follow(group, index, leader, keys)) {
            group->followers[index] = (Follower){lower_levels_new(group->histories[index].design, error), leader};
            return group->followers[index].levels;
        }
    }
    return create_history(group, index, keys, isa, error);
}

/* Takes the member, and as many later ones as can go in lanes beside it. */
static void form_lane_group(DesignGroup *group, const DesignList *designs, size_t first) {
    GroupMember *chosen[LANES];
    void *cores[LANES];
    LaneGroup lane_group = {0};
    for (size_t i = first; i < designs->count && lane_group.count < LANES; i++) {
        GroupMember *member = &group->members[i];
        if (member->is_in_lane || !lanes_can_hold(designs->items[first], designs->items[i]))
            continue;
        chosen[lane_group.count] = member;
        cores[lane_group.count] = machine_parts(member->machine).core;
        lane_group.histories[lane_group.count++] = member->history;
    }
    if (lane_group.count < LEAST_LANES)
        return;
    lane_group.lanes = lanes_new(cores, lane_group.count);
    for (size_t i = 0; i < lane_group.count; i++)
        chosen[i]->is_in_lane = true;
    *ARRAY_ADD(group->lane_groups) = lane_group;
}

DesignGroup *group_new(const DesignList *designs, Isa isa, GroupStart start, Error *error) {
    DesignGroup *group = allocate(1, sizeof *group);
    HistoryKey *keys = allocate(min_u64(designs->count, MOST_GROUP_HISTORIES + 1), sizeof *keys);
    sort_by_history(group, designs, keys);
    bool is_made = true;
    for (size_t i = 0; is_made && i < group->history_count; i++)
        is_made = start == GROUP_COLD ? create_follower_or_history(group, i, keys, isa, error)
                                      : create_history(group, i, keys, isa, error);
    free(keys);
    if (!is_made) {
        group_free(group);
        return NULL;
    }
    group->member_count = designs->count;
    for (size_t i = 0; i < designs->count; i++)
        group->members[i].machine = machine_new_without_history(designs->items[i]);
    for (size_t i = 0; i < designs->count; i++)
        if (!group->members[i].is_in_lane)
            form_lane_group(group, designs, i);
    return group;
}

void group_free(DesignGroup *group) {
    if (!group)
        return;
    for (size_t i = 0; i < group->lane_groups.count; i++)
        lanes_free(group->lane_groups.items[i].lanes);
    for (size_t i = 0; i < group->member_count; i++)
        machine_free(group->members[i].machine);
    for (size_t i = 0; i < group->history_count; i++) {
        history_free(group->histories[i].history);
        lower_levels_free(group->followers[i].levels);
    }
    history_replay_unload(&group->replay, false);
    free(group->lane_groups.items);
    free(group);
}

bool group_load_histories(DesignGroup *group, ReplayPosition place) {
    if (!place.cache)
        return false;
    CachedHistoryKey keys[MOST_GROUP_HISTORIES];
    for (size_t i = 0; i < group->history_count; i++) {
        const Config *design = group->histories[i].design;
        uint64_t hash = hash_mix(group->history_hashes[i] + design->core.cracking);
        keys[i] = (CachedHistoryKey){hash, place.stretch, design->core.sq};
    }
    history_replay_load(&group->replay, place.cache, keys, group->history_count);
    return group->replay.mode == REPLAY_PLAYING;
}

void group_keep_histories(DesignGroup *group) {
    history_replay_unload(&group->replay, true);
}

static void find_outcomes(DesignGroup *group, size_t index, GroupBatch *batch) {
    BatchHistory *outcomes = batch->outcomes[index];
    HistoryCounts *counts = &batch->counts[index].history;
    if (group->replay.mode == REPLAY_PLAYING) {
        history_replay_play(&group->replay, index, batch->uops.count, outcomes, counts);
        return;
    }
    const Follower *follower = &group->followers[index];
    if (follower->levels) {
        *counts = batch->counts[follower->leader].history;
        lower_levels_run(follower->levels, &batch->uops, batch->outcomes[follower->leader], outcomes, counts);
    } else {
        history_run(group->histories[index].history, &batch->uops, outcomes);
        *counts = history_take_counts(group->histories[index].history);
    }
    if (group->replay.mode == REPLAY_RECORDING)
        history_replay_record(&group->replay, index, batch->uops.count, outcomes, counts);
}

void group_prepare(DesignGroup *group, GroupBatch *batch) {
    MachineCounts counts = {0};
    add_batch_counts(&counts, &batch->uops);
    for (size_t i = 0; i < group->history_count; i++) {
        if (!batch->outcomes[i])
            batch->outcomes[i] = allocate(1, sizeof(BatchHistory));
        batch->counts[i] = counts;
        find_outcomes(group, i, batch);
    }
}

static void time_lane_group(const LaneGroup *lane_group, const GroupBatch *batch) {
    const BatchHistory *outcomes[LANES];
    for (size_t i = 0; i < lane_group->count; i++)
        outcomes[i] = batch->outcomes[lane_group->histories[i]];
    lanes_run(lane_group->lanes, &batch->uops, outcomes);
}

void group_time(DesignGroup *group, const GroupBatch *batch) {
    for (size_t i = 0; i < group->history_count; i++)
        counts_add(&group->counts[i], batch->counts[i]);
    for (size_t i = 0; i < group->lane_groups.count; i++)
        time_lane_group(&group->lane_groups.items[i], batch);
    for (const GroupMember *member = group->members; member < group->members + group->member_count; member++)
        if (!member->is_in_lane)
            machine_time(member->machine, &batch->uops, batch->outcomes[member->history]);
}

void group_watch(DesignGroup *group, const PathWatcher *watcher) {
    machine_watch(group->members[0].machine, watcher);
}

void group_take_counts(DesignGroup *group, MachineCounts counts[]) {
    for (size_t i = 0; i < group->member_count; i++) {
        counts[i] = machine_take_counts(group->members[i].machine);
        counts_add(&counts[i], group->counts[group->members[i].history]);
    }
    memset(group->counts, 0, sizeof group->counts);
}

size_t group_history_count(const DesignGroup *group) {
    return group->history_count;
}

GroupHistory group_history(const DesignGroup *group, size_t index) {
    return group->histories[index];
}
