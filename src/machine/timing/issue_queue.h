/* The issue queue, which frees its entries out of order. A µop can enter once fewer than `size` of the earlier ones
 * are still in it: that is, from the size-th latest of their leaving times. Departures are counted for each coming
 * cycle, and are collected only when the known free entries run out. */
#pragma once

#include "design/config.h"
#include "machine/timing/cycle.h"

typedef struct {
    uint16_t *leaving; /* a ring, of the cycles after `collected` */
    Cycle mask;
    Cycle collected;
    Cycle release_delay; /* from leaving until the entry can be entered; at least 1 */
    int32_t free;
    int32_t size;
} IssueQueue;

static inline Cycle issue_queue_release_delay(const CoreConfig *core) {
    return later(core->release_delay, 1);
}

static inline bool is_in_fp_queue(OpClass op, const CoreConfig *core) {
    return core->fp_iq && op >= OP_FP_ADD && op <= OP_SIMD_FP_DIV;
}

/* An entry may be held for up to `span` cycles after the last collection. */
void issue_queue_init(IssueQueue *queue, int64_t size, Cycle release_delay, Cycle span);
void issue_queue_free(IssueQueue *queue);

/* Collects up to a cycle; and gives the next cycle in which something leaves. For long stretches. */
void issue_queue_collect_through(IssueQueue *queue, Cycle last);
Cycle issue_queue_next_departure(const IssueQueue *queue, Cycle time);

/* For an overdrawn queue: gives the first cycle from `time` on in which it has an entry. */
ALWAYS_INLINE Cycle issue_queue_collect(IssueQueue *queue, Cycle time) {
    if (queue->collected < time - queue->release_delay) {
        issue_queue_collect_through(queue, time - queue->release_delay);
        if (queue->free >= 0)
            return time;
    }
    Cycle next = queue->collected + 1;
    if (!queue->leaving[next & queue->mask])
        next = issue_queue_next_departure(queue, next + 1);
    queue->free += queue->leaving[next & queue->mask];
    queue->leaving[next & queue->mask] = 0;
    queue->collected = next;
    return next + queue->release_delay;
}

/* Takes an entry. On false, the µop must wait for the cycle that issue_queue_collect gives. */
ALWAYS_INLINE bool issue_queue_enter(IssueQueue *queue) {
    return --queue->free >= 0;
}

/* No earlier than the µop entered. */
ALWAYS_INLINE void issue_queue_leave(IssueQueue *queue, Cycle time) {
    queue->leaving[time & queue->mask]++;
}
