/* What the predictors' tables are made of. */
#pragma once

#include "base/error.h"
#include "base/memory.h"
#include "design/branch_config.h"
#include "machine/history/branch/direction.h"

/* The key's place in a table of any size. */
static inline uint32_t table_slot(uint64_t key, uint32_t size) {
    return LIKELY(!(size & (size - 1))) ? key & (size - 1) : key % size;
}

/* Bits needed to index a table. */
static inline unsigned index_bits(uint64_t size) {
    return log2_floor(power_of_two_at_least(size));
}

static inline uint64_t low_bits(uint64_t count) {
    return count < 64 ? (1ULL << count) - 1 : UINT64_MAX;
}

/* A saturating counter's next value. */
static inline int count_toward(int value, bool up, int least, int most) {
    int next = value + 2 * up - 1;
    next = next < least ? least : next;
    return next > most ? most : next;
}

/* Unsigned saturating counters, which start at zero. Free `values` when done. */
typedef struct {
    uint8_t *values;
    uint32_t size;
    uint8_t most;
    uint8_t taken_from;
} SaturatingCounters;

/* What a predictor with one table keeps until a branch commits. */
typedef struct {
    uint8_t *counter;
    bool taken;
} CounterNote;

static inline SaturatingCounters counters_new(Setting size, const PredictorSizes *sizes) {
    uint8_t most = low_bits(sizes->counter_bits);
    uint8_t taken_from = sizes->taken_from == SETTING_AUTO ? most / 2 + 1U : min_u64(sizes->taken_from, most);
    return (SaturatingCounters){allocate(size, 1), size, most, taken_from};
}

static inline void counters_list(const SaturatingCounters *counters, LearntTables *tables) {
    learnt_add(tables, counters->values, counters->size);
}

static inline uint8_t *counter_at(const SaturatingCounters *counters, uint64_t key) {
    return &counters->values[table_slot(key, counters->size)];
}

static inline bool counter_says_taken(const SaturatingCounters *counters, const uint8_t *counter) {
    return *counter >= counters->taken_from;
}

static inline void counter_train(const SaturatingCounters *counters, uint8_t *counter, bool taken) {
    *counter = count_toward(*counter, taken, 0, counters->most);
}

/* The last outcomes of all branches, the newest lowest, for a table that they index directly. */
typedef struct {
    uint64_t outcomes;
    uint64_t mask;
    unsigned width; /* of the index, which a longer history is folded into */
} ShortHistory;

enum { MAX_SHORT_HISTORY = 64 };

static inline bool short_history_init(ShortHistory *history, const BranchConfig *config, Setting entries,
                                      Error *error) {
    unsigned width = max_u64(index_bits(entries), 1);
    Setting length = config->sizes.history == SETTING_AUTO ? width : config->sizes.history;
    *history = (ShortHistory){.mask = low_bits(length), .width = width};
    return length <= MAX_SHORT_HISTORY ||
           FAIL(error, "branch.history is %d; %s takes at most %d", (int)length, config->predictor, MAX_SHORT_HISTORY);
}

static inline void short_history_add(ShortHistory *history, bool taken) {
    history->outcomes = (history->outcomes << 1 | taken) & history->mask;
}

static inline uint64_t short_history_key(const ShortHistory *history) {
    uint64_t key = history->outcomes;
    for (uint64_t older = key >> history->width; UNLIKELY(older); older >>= history->width)
        key ^= older;
    return key & low_bits(history->width);
}
