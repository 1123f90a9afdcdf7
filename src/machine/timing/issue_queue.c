#include "machine/timing/issue_queue.h"

#include "base/system/host.h"

#include <string.h>

/* Cycles whose counts are read as one word. No sum of counts exceeds the queue's size, so none carries.
 * The counts of collected cycles are zero, so a word can be read from its start. */
enum { CYCLES_A_WORD = 4, COUNT_BITS = 16, CYCLES_A_BLOCK = 16 };

typedef int16_t CycleCounts __attribute__((vector_size(CYCLES_A_BLOCK * sizeof(int16_t)), may_alias));
typedef uint64_t BlockWords __attribute__((vector_size(sizeof(CycleCounts))));

void issue_queue_init(IssueQueue *queue, int64_t size, Cycle release_delay, Cycle span) {
    size_t capacity = power_of_two_at_least(later(span, CYCLES_A_BLOCK));
    *queue = (IssueQueue){allocate_aligned(capacity, sizeof(uint16_t)),
                          capacity - 1,
                          FIRST_CYCLE - 1 - release_delay,
                          release_delay,
                          size,
                          size};
}

void issue_queue_free(IssueQueue *queue) {
    free(queue->leaving);
}

static uint64_t word_at(const IssueQueue *queue, Cycle time) {
    uint64_t word;
    memcpy(&word, &queue->leaving[time & queue->mask & -CYCLES_A_WORD], sizeof word);
    return word;
}

HOT_LOOP static void collect_through(IssueQueue *queue, Cycle last) {
    const CycleCounts places = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    uint16_t *leaving = queue->leaving;
    Cycle mask = queue->mask;
    Cycle first = later(queue->collected + 1, last - mask) & -CYCLES_A_WORD;
    Cycle time = first & -CYCLES_A_BLOCK;
    CycleCounts wanted = places >= (int16_t)(first - time);
    CycleCounts sums = {0};
    for (; time + CYCLES_A_BLOCK <= last; time += CYCLES_A_BLOCK) {
        CycleCounts *counts = (CycleCounts *)&leaving[time & mask];
        sums += *counts & wanted;
        *counts &= ~wanted;
        wanted = ~(CycleCounts){0};
    }
    CycleCounts *counts = (CycleCounts *)&leaving[time & mask];
    wanted &= places <= (int16_t)(last - time);
    BlockWords words = (BlockWords)(sums + (*counts & wanted));
    *counts &= ~wanted;
    queue->free += (int32_t)((words[0] + words[1] + words[2] + words[3]) * 0x0001000100010001ULL >> 3 * COUNT_BITS);
    queue->collected = last;
}

void issue_queue_collect_through(IssueQueue *queue, Cycle last) {
    collect_through(queue, last);
}

Cycle issue_queue_next_departure(const IssueQueue *queue, Cycle time) {
    for (time &= -CYCLES_A_WORD; !word_at(queue, time);)
        time += CYCLES_A_WORD;
    return time + __builtin_ctzll(word_at(queue, time)) / COUNT_BITS;
}
