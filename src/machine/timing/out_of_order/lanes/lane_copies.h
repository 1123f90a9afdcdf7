/* Brings the vectors' copies up to date, after code for one core has worked on the lanes. */
#pragma once

#include "machine/timing/out_of_order/lanes/lane_state.h"

static inline void note_store_sets(Cores *cores, size_t lane) {
    const StoreSets *sets = &cores->cores[lane]->sets;
    for (size_t i = 0; i < max_u64(sets->mask + 1, SET_FILTER); i++)
        cores->is_in_set[i % SET_FILTER] |= sets->set_of[i & sets->mask] != 0;
    cores->replays[lane] = cores->cores[lane]->replays;
}

/* How many of the data cache's latest fills an access may yet have to wait for. None comes before its dispatch. */
ALWAYS_INLINE uint32_t count_open_fills(Cores *cores, size_t lane) {
    const FillLog *log = &cores->cores[lane]->memory->caches[LEVEL_L1D].log;
    Cycle now = slot_cycle(AT(cores->latest.dispatch, lane));
    uint32_t open = min_u64(log->count - cores->closed_fills[lane], FILL_WINDOW - 1);
    while (open && log->fills[(log->count - open) % FILL_WINDOW].done <= now)
        open--;
    cores->closed_fills[lane] = log->count - open;
    AT(cores->fills_done, lane) = log->all_done;
    return open;
}

/* After anything that may have gone to memory. */
static inline void note_fills(Cores *cores) {
    uint32_t most = cores->hits_can_wait ? UINT32_MAX : 0;
    EACH_LANE(cores, lane) {
        most = max_u64(most, count_open_fills(cores, lane));
    }
    cores->most_open_fills = most;
}

static inline void note_barriers(Cores *cores) {
    EACH_LANE(cores, lane) {
        AT(cores->barrier, lane) = cores->cores[lane]->barrier;
        AT(cores->setless_ready, lane) = cores->cores[lane]->sets.store_done[0];
    }
}

static inline void note_fetches(Cores *cores, const UopHistory *outcome) {
    EACH_LANE(cores, lane) {
        AT(cores->front.to_dispatch, lane) = cores->cores[lane]->front.to_dispatch;
    }
    if (outcome->flags & OUTCOME_FETCH_EVENTS)
        note_fills(cores);
}

ALWAYS_INLINE void note_loads(Cores *cores, const UopHistory *outcome) {
    if (outcome->flags & OUTCOME_DATA_EVENTS)
        note_fills(cores);
    if (outcome->alias_store)
        EACH_LANE(cores, lane) {
            if (UNLIKELY(cores->replays[lane] != cores->cores[lane]->replays))
                note_store_sets(cores, lane);
        }
}

ALWAYS_INLINE void note_stores(Cores *cores, const Uop *uop, const UopHistory *outcome) {
    EACH_LANE(cores, lane) {
        const LoadStore *accesses = &cores->cores[lane]->accesses;
        AT(cores->writes.next, lane) = accesses->next_write;
        AT(cores->writes.drained, lane) = accesses->drained;
        AT(*cores->stores.latest, lane) = accesses->drained + accesses->release_delay;
    }
    lane_ring_advance(&cores->stores, 1);
    if (outcome->flags & OUTCOME_DATA_EVENTS)
        note_fills(cores);
    if (uop->flags & UOP_ATOMIC)
        note_barriers(cores);
}
