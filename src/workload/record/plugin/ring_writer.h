/* Each guest thread's end of its ring. */
#pragma once

#include "base/numbers.h"
#include "workload/record/shared.h"

#define THREAD_LOCAL _Thread_local __attribute__((tls_model("initial-exec")))
#define INTERNAL __attribute__((visibility("hidden")))

INTERNAL extern Shared *shared;
/* Until the thread's first word, and once recording is over, a ring that never has room. */
INTERNAL extern THREAD_LOCAL SharedRing *own_ring;

/* For a new program, and in the child of a fork. */
void ring_start_process(void);
uint32_t ring_process(void);
/* The thread takes a new ring if it writes again. */
void ring_leave(void);
bool ring_is_closed(void);
void ring_wait_until_read(void);
bool ring_any_is_skimming(void);

void ring_put_slowly(uint64_t word);
void ring_put_together(const void *words, size_t count);
void ring_put_event(SyncKind kind, size_t instructions, uint64_t sequence, uint64_t address, uint64_t value);

static inline uint64_t next_sequence(void) {
    return atomic_fetch_add(&shared->sequence, 1) + 1;
}

static inline uint64_t region_bits(void) {
    return (uint64_t)atomic_load_explicit(&shared->region, memory_order_relaxed) << REGION_SHIFT;
}

enum { PREFETCH_WORDS = 256 };

ALWAYS_INLINE void ring_put(uint64_t word) {
    SharedRing *ring = own_ring;
    uint64_t at = atomic_load_explicit(&ring->written, memory_order_relaxed);
    if (UNLIKELY(at >= ring->limit)) {
        ring_put_slowly(word);
        return;
    }
    uint64_t *place = &ring->words[at % RING_WORDS];
    /* The recorder's core has read these lines, so they must be won back before they can be written. */
    __builtin_prefetch((void *)((uintptr_t)place + PREFETCH_WORDS * sizeof word), 1);
    *place = word;
    atomic_store_explicit(&ring->written, at + 1, memory_order_release);
}
