/* Rebuilds the caches and TLBs of a new history from a checkpoint.
 *
 * Recently used lines come most recent first, and go straight into the tag arrays while their sets have room
 * (LiveCache). That leaves what LRU would hold, costs nothing for evictions, and can stop once the arrays are full. A
 * cache with another policy is played the lines instead. Both leave out the latest misses, which are then replayed
 * through the whole hierarchy, so that policies and prefetchers end by seeing what they really saw. */
#pragma once

#include "machine/history/access_pass.h"
#include "machine/history/warming/array_fill.h"
#include "machine/history/warming/depth.h"
#include "machine/history/warming/policy_replay.h"
#include "machine/history/warming/third_level.h"
#include "workload/checkpoints/line_list.h"
#include "workload/checkpoints/miss_log.h"

/* A cache's lines, if the order of last use is not enough for it and it is filled only at the end. */
typedef struct {
    bool is_wanted;
    UsedLines lines;
    uint32_t next_line; /* as in a PolicyPast */
} KeptLines;

typedef enum { OFFERED_NOTHING, OFFERED_TO_TLB, OFFERED_WITH_ENTRY } PageOffer;

/* What has been seen of 4 KiB. Each mask has a bit for each line. */
typedef struct {
    uint64_t listed;
    uint64_t replayed;
    uint64_t missed[2];  /* by the second and third levels, when first replayed */
    uint32_t first_line; /* physical */
    bool is_code;
    uint8_t offered[SIDE_COUNT]; /* a PageOffer */
} SeenPage;

enum { GROUP_PAGES = 64, RECENT_GROUPS = 1024 };

typedef struct {
    uint64_t key; /* the group's number plus 1 */
    size_t first_place;
} RecentGroup;

/* Starts zeroed, and keeps its memory from one rebuilding to the next. */
typedef struct {
    AccessPass *pass;
    WarmingDepth depth;
    const LineMiss *misses;
    size_t miss_count;
    ArrayFill caches[CACHE_LEVELS];
    KeptLines kept[CACHE_LEVELS];
    ArrayFill tlbs[SIDE_COUNT];
    ArrayFill second_level;
    Map groups; /* from the number of a group of pages to 1 more than its first place */
    RecentGroup recent_groups[RECENT_GROUPS];
    ARRAY(uint32_t) page_places; /* 1 more than each page's index, or 0 */
    ARRAY(SeenPage) pages;
    Map entry_lines;       /* the lines of the page table that have been offered */
    uint64_t last_entries; /* which of them was offered last, by its pages */
    size_t listed_lines;   /* distinct ones */
    ThirdLevelOrder third_level;
    EventList events;
} Warmer;

/* The misses are the last before the checkpoint, oldest first, and are borrowed until the end. */
void warmer_start(Warmer *warmer, AccessPass *pass, WarmingDepth depth, const LineMiss *misses, size_t miss_count);
/* Takes lines older than those so far. Gives whether still older ones would matter. */
bool warmer_add(Warmer *warmer, const LineList *lines);
void warmer_finish(Warmer *warmer);
/* In place of all that, for misses that go back to the start of the run. */
void warmer_replay(Warmer *warmer, AccessPass *pass, const LineMiss *misses, size_t count);
void warmer_free(Warmer *warmer);
