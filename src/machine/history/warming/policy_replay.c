/* A list shows only a line's last use, and the class of the reuse distance before it. A policy may keep a line for many
 * reuses, so the earlier ones are made up: the lines of a class are taken to have come round again and again in the
 * same order, and the age of the oldest of them says how often. That is exact for a loop over an array of any size. */
#include "machine/history/warming/policy_replay.h"

enum { LINES_AHEAD = 16, RANDOM_SHARE = 16, SCARCE_SHARE = 4, MANY_CACHEFULS = 8, LARGE_CACHE = 2 << 20 };

typedef struct {
    Cache *cache;
    const UsedLines *lines;
    PolicyPast past;
    unsigned reach;
    bool is_large;                 /* beside the host's own caches */
    size_t periods[REUSE_CLASSES]; /* 0 for a class whose uses are not repeated */
    bool is_reused[REUSE_CLASSES]; /* soon enough to hit, so a use is played as two */
} Replay;

/* The age at which a class's lines grow scarce. A few older ones are left from an earlier phase of the program. */
static size_t end_of_run(const UsedLines *lines, unsigned kind, size_t members, size_t extent) {
    int64_t surplus = 0;
    int64_t most = 0;
    size_t end = 0;
    for (size_t age = 0; age < extent; age++) {
        surplus += (int64_t)(reuse_class(lines->items[age]) == kind ? SCARCE_SHARE * extent : 0) - (int64_t)members;
        end = surplus > most ? age + 1 : end;
        most = surplus > most ? surplus : most;
    }
    return end;
}

static void find_periods(Replay *replay) {
    const UsedLines *lines = replay->lines;
    size_t held = cache_bytes(replay->cache) >> LINE_SHIFT;
    size_t above = replay->past.bytes_above >> LINE_SHIFT;
    size_t within[REUSE_CLASSES] = {0};
    size_t overdue[REUSE_CLASSES] = {0};
    size_t limits[REUSE_CLASSES];
    for (unsigned kind = 0; kind < REUSE_CLASSES; kind++)
        limits[kind] = reuse_class_limit(kind);
    for (size_t age = 0; age < lines->count; age++) {
        unsigned kind = reuse_class(lines->items[age]);
        bool is_within = age < limits[kind];
        replay->periods[kind] = is_within ? age + 1 : replay->periods[kind];
        within[kind] += is_within;
        overdue[kind] += !is_within & (age / 2 < limits[kind]);
    }
    for (unsigned kind = 0; kind < REUSE_CLASSES; kind++) {
        size_t *period = &replay->periods[kind];
        /* Lines that are used at random are often overdue, and their typical distance is the middle of the class. */
        if (overdue[kind] > within[kind] / RANDOM_SHARE)
            *period /= 2;
        else if (replay->past.is_cut && limits[kind] > lines->count && *period > lines->count - lines->count / 16)
            *period = SIZE_MAX;
        else if (*period > held)
            *period = end_of_run(lines, kind, within[kind], *period);
        /* Unless the lines are too many for the recorder's stack, those from beyond it were used for the first time. */
        bool is_first_use = kind == FAR_CLASS && *period <= STACK_LINES;
        replay->is_reused[kind] = !is_first_use && *period <= held && reuse_class_limit(kind) > above;
        if (is_first_use || *period <= held || *period == SIZE_MAX)
            *period = 0;
    }
}

/* A prefetcher would have brought such a line, and its use would have been a hit. */
static bool follows_neighbour(const Replay *replay, size_t age) {
    const UsedLine *used = &replay->lines->items[age];
    return replay->cache->prefetcher && age + 2 < replay->lines->count && used[1].number + 1 == used->number &&
           used[2].number + 2 == used->number;
}

/* Lists have no instruction addresses, so each class stands for one instruction. */
static void play(const Replay *replay, size_t age) {
    Cache *cache = replay->cache;
    if (replay->is_large && age >= LINES_AHEAD) {
        uint64_t next = (uint64_t)replay->lines->items[age - LINES_AHEAD].number << LINE_SHIFT >> cache->line_shift;
        size_t first = (size_t)tag_array_set(&cache->tags, next) * cache->tags.ways;
        __builtin_prefetch(&cache->tags.tags[first], 1);
        __builtin_prefetch(&cache->lines[first], 1);
    }
    UsedLine used = replay->lines->items[age];
    bool is_hit_again =
        replay->past.makes_guesses && (replay->is_reused[reuse_class(used)] || follows_neighbour(replay, age));
    uint64_t start = (uint64_t)used.number << LINE_SHIFT;
    for (uint64_t address = start; address < start + (1 << LINE_SHIFT); address += 1U << cache->line_shift) {
        int32_t slot = cache_find(cache, address);
        CorecastAccess access = {address, reuse_class(used), used.state & LINE_IS_CODE ? CORECAST_FETCH : CORECAST_LOAD,
                                 .hit = slot != NO_SLOT};
        if (!access.hit)
            slot = (int32_t)(cache_place(cache, &access).line - cache->lines);
        if (access.hit || is_hit_again) {
            access.hit = true;
            cache_touch(cache, slot, &access);
        }
        cache->lines[slot].is_dirty = replay->past.can_be_dirty && line_written_distance(used.state) <= replay->reach;
    }
}

/* The repeats of a class. They stop at the line before the one with which the replayed misses go on. */
typedef struct {
    unsigned kind;
    size_t period;
    size_t end;
    size_t age; /* of the line whose turn was last */
} Loop;

/* The replayed misses start at their oldest line, unless they go all the way round a loop. Ages are right only to
 * within a sixteenth. */
static size_t find_loops(const Replay *replay, Loop loops[REUSE_CLASSES]) {
    const UsedLines *lines = replay->lines;
    size_t replayed = 0;
    size_t next = SIZE_MAX;
    for (size_t age = 0; age < lines->count; age++) {
        replayed = lines->items[age].not_for >> replay->past.level & 1 ? age + 1 : replayed;
        next = lines->items[age].number == replay->past.next_line ? age : next;
    }
    size_t count = 0;
    for (unsigned kind = 0; kind < REUSE_CLASSES; kind++) {
        size_t period = replay->periods[kind];
        size_t whole = min_u64(period, replayed);
        bool has_next = next < whole && reuse_class(lines->items[next]) == kind;
        if (has_next && (next < replayed - replayed / 16 || period <= replayed + replayed / 16))
            loops[count++] = (Loop){kind, whole, .end = whole + next + 1};
        else if (period > replayed)
            loops[count++] = (Loop){kind, period, .end = replayed};
    }
    return count;
}

/* A line that the replayed misses bring is left to them. But if they are many, one that they reuse was probably in use
 * long before, and a policy that seldom takes in new lines would not learn that from them alone. */
static bool is_played(const Replay *replay, UsedLine used) {
    return !(used.not_for >> replay->past.level & 1) ||
           (replay->is_reused[reuse_class(used)] &&
            replay->past.misses > MANY_CACHEFULS * (cache_bytes(replay->cache) >> LINE_SHIFT));
}

/* The share of a loop's time that goes to lines which pass through once. */
static double share_of_strays(const Replay *replay, size_t period) {
    size_t strays = 0;
    for (size_t age = 0; age < period; age++) {
        unsigned kind = reuse_class(replay->lines->items[age]);
        strays += age >= replay->periods[kind] && !replay->is_reused[kind];
    }
    return (double)strays / (double)period;
}

/* Lines older than every loop come among its earlier rounds no faster than strays came in its last, so what an earlier
 * phase of the program left is played before the loops start. */
void policy_replay(Cache *cache, const UsedLines *lines, PolicyPast past) {
    Replay replay = {cache, lines, past, .reach = line_reach(cache_bytes(cache)), cache_bytes(cache) > LARGE_CACHE};
    if (past.makes_guesses)
        find_periods(&replay);
    Loop loops[REUSE_CLASSES];
    size_t loop_count = find_loops(&replay, loops);
    size_t start = 1;
    size_t longest = 0;
    for (const Loop *loop = loops; loop < loops + loop_count; loop++) {
        longest = max_u64(longest, loop->period);
        start = max_u64(max_u64(start, longest), max_u64(past.start, loop->end));
    }
    start += (size_t)(past.phase * (double)longest);
    for (Loop *loop = loops; loop < loops + loop_count; loop++)
        loop->age = start % loop->period;
    double strays = longest ? share_of_strays(&replay, longest) : 0;
    size_t age = past.makes_guesses ? lines->count : min_u64(lines->count, cache_bytes(cache) >> LINE_SHIFT);
    for (size_t time = start; time-- > 0;) {
        size_t due = time < longest ? time : longest + (size_t)((double)(time - longest) * strays);
        while (age > due)
            if (is_played(&replay, lines->items[--age]))
                play(&replay, age);
        for (Loop *loop = loops; loop < loops + loop_count; loop++) {
            loop->age = (loop->age ?: loop->period) - 1;
            if (time >= loop->end && loop->age < time && reuse_class(lines->items[loop->age]) == loop->kind)
                play(&replay, loop->age);
        }
    }
}
