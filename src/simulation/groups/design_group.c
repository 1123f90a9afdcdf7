#include "simulation/groups/design_group.h"

#include "base/hash.h"
#include "machine/counts.h"
#include "machine/history/history_key.h"
#include "machine/history/lower_levels.h"
#include "machine/timing/out_of_order/lanes/lanes.h"

#include <string.h>

/* A checkpoint's history is made for a store queue of at least this size, so that one serves all the usual cores. */
enum { LEAST_WARMED_STORE_QUEUE = 256 };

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
    HistoryReplay replays[MOST_GROUP_HISTORIES];
    MachineCounts counts[MOST_GROUP_HISTORIES];
    size_t history_count;
    GroupMember members[MOST_GROUP_DESIGNS];
    size_t member_count;
    ARRAY(LaneGroup) lane_groups;
};

void group_batch_free(GroupBatch *batch) {
    for (size_t i = 0; i < MOST_GROUP_HISTORIES; i++) {
        if (batch->outcomes[i])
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
        group->history_count += !history->design;
        if (!history->design || design->core.sq > history->design->core.sq)
            history->design = design;
    }
}

/* A learned engine sees stores beyond its queue in the outcomes, so its history is for its own size. */
static Config design_of_history(const DesignGroup *group, size_t index, const GroupStart *start) {
    Config design = *group->histories[index].design;
    if (start->warmed_branch_unit && !design.timing.engine)
        design.core.sq = (Setting)power_of_two_at_least(max_u64(design.core.sq, LEAST_WARMED_STORE_QUEUE));
    return design;
}

/* What a plugin does may depend on more than its name, so its history does not outlast the command. */
static void load_history(DesignGroup *group, size_t index, const HistoryKey *key, const GroupStart *start) {
    Config design = design_of_history(group, index, start);
    ReplayPosition place = start->replay;
    place.is_on_disk = place.is_on_disk && !config_has_plugin(&design);
    if (design.timing.engine)
        place = (ReplayPosition){0};
    uint64_t hash = hash_mix(history_key_hashes(key).all + design.core.cracking);
    history_replay_load(&group->replays[index], place, hash, design.core.sq, group->history_count);
}

static bool create_history(DesignGroup *group, size_t index, const HistoryKey *keys, const GroupStart *start,
                           Error *error) {
    Config design = design_of_history(group, index, start);
    History **own = &group->histories[index].history;
    for (size_t leader = 0; leader < index; leader++) {
        History *leading = group->histories[leader].history;
        if (leading && memcmp(&keys[leader].prediction, &keys[index].prediction, sizeof keys->prediction) == 0) {
            *own = history_new_behind(leading, &design, error);
            return *own;
        }
    }
    *own = start->warmed_branch_unit
               ? history_new_with(start->warmed_branch_unit(start->context, &design.branch, error), &design, error)
               : history_new(&design, start->isa, error);
    return *own;
}

static bool can_follow(const DesignGroup *group, size_t index, size_t leader, const HistoryKey *keys) {
    return group->histories[leader].history && history_keys_share_first_levels(&keys[leader], &keys[index]) &&
           group->histories[leader].design->core.sq >= group->histories[index].design->core.sq;
}

/* How much a checkpoint gives the first levels depends on the lower ones, so only a cold group can share them. */
static bool create_follower_or_history(DesignGroup *group, size_t index, const HistoryKey *keys,
                                       const GroupStart *start, Error *error) {
    for (size_t leader = 0; !start->warmed_branch_unit && leader < index; leader++) {
        if (can_follow(group, index, leader, keys)) {
            group->followers[index] = (Follower){lower_levels_new(group->histories[index].design, error), leader};
            return group->followers[index].levels;
        }
    }
    return create_history(group, index, keys, start, error);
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

DesignGroup *group_new(const DesignList *designs, GroupStart start, Error *error) {
    DesignGroup *group = allocate(1, sizeof *group);
    HistoryKey *keys = allocate(min_u64(designs->count, MOST_GROUP_HISTORIES + 1), sizeof *keys);
    sort_by_history(group, designs, keys);
    bool is_made = true;
    for (size_t i = 0; is_made && i < group->history_count; i++) {
        load_history(group, i, &keys[i], &start);
        is_made = group->replays[i].mode == REPLAY_PLAYING || create_follower_or_history(group, i, keys, &start, error);
    }
    free(keys);
    if (!is_made) {
        group_free(group);
        return NULL;
    }
    group->member_count = designs->count;
    for (size_t i = 0; i < designs->count; i++) {
        group->members[i].machine = machine_new_without_history(designs->items[i]);
        machine_resume(group->members[i].machine, start.past);
    }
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
        history_replay_unload(&group->replays[i], false);
    }
    free(group->lane_groups.items);
    free(group);
}

void group_keep_histories(DesignGroup *group) {
    for (size_t i = 0; i < group->history_count; i++)
        history_replay_unload(&group->replays[i], true);
}

static BatchHistory *outcomes_of(GroupBatch *batch, size_t index) {
    if (!batch->outcomes[index])
        batch->outcomes[index] = allocate(1, sizeof(BatchHistory));
    return batch->outcomes[index];
}

static void run_history(DesignGroup *group, size_t index, GroupBatch *batch) {
    BatchHistory *outcomes = outcomes_of(batch, index);
    HistoryCounts *counts = &batch->counts[index].history;
    const Follower *follower = &group->followers[index];
    if (follower->levels) {
        *counts = batch->counts[follower->leader].history;
        lower_levels_run(follower->levels, &batch->uops, batch->outcomes[follower->leader], outcomes, counts);
    } else {
        history_run(group->histories[index].history, &batch->uops, outcomes);
        *counts = history_take_counts(group->histories[index].history);
    }
}

void group_warm(DesignGroup *group, GroupBatch *batch) {
    for (size_t i = 0; i < group->history_count; i++)
        if (group->replays[i].mode != REPLAY_PLAYING)
            run_history(group, i, batch);
}

void group_prepare(DesignGroup *group, GroupBatch *batch) {
    MachineCounts counts = {0};
    add_batch_counts(&counts, &batch->uops);
    for (size_t i = 0; i < group->history_count; i++) {
        HistoryReplay *replay = &group->replays[i];
        batch->counts[i] = counts;
        if (replay->mode == REPLAY_PLAYING)
            history_replay_play(replay, batch->uops.count, outcomes_of(batch, i), &batch->counts[i].history);
        else
            run_history(group, i, batch);
        if (replay->mode == REPLAY_RECORDING)
            history_replay_record(replay, batch->uops.count, batch->outcomes[i], &batch->counts[i].history);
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
