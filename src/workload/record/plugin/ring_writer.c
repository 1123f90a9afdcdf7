#include "workload/record/plugin/ring_writer.h"

#include <string.h>

enum {
    LAP_WORDS = RING_WORDS / 8, /* written between looks at the reader */
    MOST_WORDS_TOGETHER = 1 + LIST_WORDS,
    WAIT_MILLISECONDS = 50,
    CLAIM_ATTEMPTS = 10,
};

static SharedRing no_ring;
static uint32_t process;
static bool is_born;
static THREAD_LOCAL bool is_lost;

Shared *shared;
THREAD_LOCAL SharedRing *own_ring = &no_ring;

void ring_start_process(void) {
    process = atomic_fetch_add(&shared->processes, 1);
    own_ring = &no_ring;
    is_lost = false;
    is_born = false;
}

uint32_t ring_process(void) {
    return process;
}

void ring_leave(void) {
    if (own_ring != &no_ring)
        pthread_mutex_unlock(&own_ring->life);
    own_ring = &no_ring;
}

bool ring_is_closed(void) {
    if (!shared->is_closed && life_has_ended(&shared->recorder_life))
        shared->is_closed = true;
    return shared->is_closed;
}

bool ring_any_is_skimming(void) {
    for (size_t i = 0; i < shared->rings_used; i++)
        if (shared->rings[i].state == RING_OPEN && shared->rings[i].is_skimming)
            return true;
    return false;
}

static void append(SharedRing *ring, const void *words, size_t count) {
    uint64_t at = atomic_load_explicit(&ring->written, memory_order_relaxed);
    size_t before_end = min_u64(count, RING_WORDS - at % RING_WORDS);
    memcpy(ring->words + at % RING_WORDS, words, before_end * sizeof at);
    memcpy(ring->words, (const uint64_t *)words + before_end, (count - before_end) * sizeof at);
    atomic_store_explicit(&ring->written, at + count, memory_order_release);
}

static void append_event(SharedRing *ring, SyncKind kind, size_t instructions, uint64_t sequence, uint64_t address,
                         uint64_t value) {
    uint64_t head = (uint64_t)WORD_EVENT << TYPE_SHIFT | region_bits() | instructions << EVENT_INSTRUCTIONS_SHIFT;
    append(ring, (uint64_t[]){head | kind, sequence, address, value}, EVENT_WORDS);
}

static SharedRing *claim_free_ring(void) {
    for (uint32_t i = 0; i < MAX_RINGS; i++) {
        uint32_t state = RING_FREE;
        if (!atomic_compare_exchange_strong(&shared->rings[i].state, &state, RING_CLAIMED))
            continue;
        uint32_t used = shared->rings_used;
        while (used <= i && !atomic_compare_exchange_weak(&shared->rings_used, &used, i + 1)) {
        }
        return &shared->rings[i];
    }
    return NULL;
}

static bool open_ring(void) {
    SharedRing *ring = claim_free_ring();
    /* The recorder may not yet have seen that some threads have ended. Once one is lost, waiting is no use. */
    for (int attempt = 0; !ring && !shared->lost_threads && attempt < CLAIM_ATTEMPTS; attempt++) {
        usleep(WAIT_MILLISECONDS * 1000);
        ring = claim_free_ring();
    }
    if (!ring) {
        is_lost = true;
        shared->lost_threads++;
        return false;
    }
    life_begin(&ring->life);
    ring->process = process;
    ring->written = 0;
    ring->read = 0;
    ring->limit = 0;
    ring->is_skimming = false;
    /* Nothing made the first thread, and without its id a recording can repeat to the byte. */
    uint64_t sequence = next_sequence();
    if (sequence > 1)
        append_event(ring, SYNC_START, 0, sequence, 0, gettid());
    ring->state = RING_OPEN;
    own_ring = ring;
    if (!is_born) {
        is_born = true;
        shared->unborn--;
    }
    return true;
}

static uint64_t unread(const SharedRing *ring) {
    return ring->written - ring->read;
}

/* Fails if nobody will read the words. */
static bool wait_for_reader(SharedRing *ring, uint64_t most_unread) {
    while (unread(ring) > most_unread) {
        bell_arm(&ring->has_room);
        if (unread(ring) > most_unread)
            bell_wait(&ring->has_room, WAIT_MILLISECONDS);
        if (unread(ring) > most_unread && ring_is_closed())
            return false;
    }
    return true;
}

void ring_wait_until_read(void) {
    bell_ring(&shared->has_words);
    wait_for_reader(own_ring, 0);
}

/* Makes room for a lap, and an event or a list that begins within it. Fails if nobody will read the words. */
static bool start_lap(void) {
    if (is_lost || shared->is_closed || (own_ring == &no_ring && !open_ring()))
        return false;
    SharedRing *ring = own_ring;
    if (unread(ring) >= 2 * (uint64_t)LAP_WORDS)
        bell_ring(&shared->has_words);
    if (!wait_for_reader(ring, RING_WORDS - LAP_WORDS - MOST_WORDS_TOGETHER))
        return false;
    ring->limit = ring->written + LAP_WORDS;
    append(ring, (uint64_t[]){(uint64_t)WORD_TICK << TYPE_SHIFT | next_sequence()}, 1);
    return true;
}

void ring_put_slowly(uint64_t word) {
    if (start_lap())
        append(own_ring, &word, 1);
}

static bool is_in_lap(void) {
    return own_ring->written < own_ring->limit || start_lap();
}

void ring_put_together(const void *words, size_t count) {
    if (is_in_lap())
        append(own_ring, words, count);
}

void ring_put_event(SyncKind kind, size_t instructions, uint64_t sequence, uint64_t address, uint64_t value) {
    if (is_in_lap())
        append_event(own_ring, kind, instructions, sequence, address, value);
}
