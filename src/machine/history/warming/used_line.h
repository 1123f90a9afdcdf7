/* A line of a checkpoint's lists, once its page has a frame. */
#pragma once

#include "machine/history/cache/cache.h"
#include "workload/checkpoints/line_stack.h"

typedef struct {
    uint32_t number; /* physical, of 64 bytes */
    uint8_t state;   /* as in a line list */
    uint8_t not_for; /* a bit for each level that must not take this use of it */
} UsedLine;

/* Each line once, the most recent first. Its index is its age, which serves as a measure of time. */
typedef ARRAY(UsedLine) UsedLines;

static inline uint64_t cache_bytes(const Cache *cache) {
    return (uint64_t)cache->tags.sets * cache->tags.ways << cache->line_shift;
}

enum { REUSE_CLASSES = LINE_HALF_MASK + 1, FAR_CLASS = LINE_HALF_MASK };

static inline unsigned reuse_class(UsedLine used) {
    return used.state >> LINE_REUSE_SHIFT & LINE_HALF_MASK;
}

/* The reuse distances of a class are below so many lines, and at least a quarter of that. */
static inline size_t reuse_class_limit(unsigned number) {
    size_t limit = (size_t)(32768 >> LINE_SHIFT) << 2 * number;
    return number == FAR_CLASS ? SIZE_MAX : limit < STACK_LINES ? limit : STACK_LINES;
}
