#include "machine/learned/features/latency_caps.h"

/* Only execution differs by the operation. */
ALWAYS_INLINE size_t kind_of(const Step *step, LatencyKind latency) {
    bool is_early = latency == LATENCY_FETCH || latency == LATENCY_DISPATCH;
    if (step->outcome.flags & (is_early ? OUTCOME_FETCH_EVENTS : OUTCOME_DATA_EVENTS))
        return CAP_OF_MISSES;
    return latency == LATENCY_EXECUTION ? step->uop.op : 0;
}

ExplainedWait explained_wait_of(const Context *context, const Bounds *bounds, Counting counting) {
    const InFlight *last = context_entry(context, 1);
    Cycle all_left = later(last->retire, time_ring_at(&context->written, 1));
    /* From its bound, a store's latency starts when they have left. */
    if (counting != COUNT_AS_IN_PAPER)
        return (ExplainedWait){{later(0, all_left - bounds->fetch), later(0, all_left - bounds->start), 0,
                                later(0, all_left - bounds->window)}};
    Cycle wait = later(0, all_left - last->fetch);
    return (ExplainedWait){{wait, wait, wait, 0}};
}

ExplainedWait explained_wait_left(ExplainedWait explained, const Bounds *bounds, Latencies guess) {
    Cycle awaited = later(0, bounds->awaits[guess.of[AWAITED]] - bounds->start);
    explained.of[LATENCY_EXECUTION] = later(0, explained.of[LATENCY_EXECUTION] - awaited);
    return explained;
}

void latency_caps_raise(LatencyCaps *caps, const Step *step, ExplainedWait explained, Latencies teachers) {
    for (LatencyKind latency = 0; latency < TIMED_ANSWERS; latency++) {
        uint16_t *cap = &caps->of[latency][kind_of(step, latency)];
        Cycle own = teachers.of[latency] - explained.of[latency];
        *cap = (uint16_t)earlier(later(*cap, own + 1), LONGEST_LATENCY);
    }
}

/* The kind whose cap is trimmed. Of execution it is that of loads: other µops have no miss to be mistaken about. */
static size_t trimmed_kind(LatencyKind latency) {
    return latency == LATENCY_EXECUTION ? OP_LOAD : 0;
}

void own_cycles_count(OwnCycles *counts, const Step *step, ExplainedWait explained, Latencies teachers) {
    for (LatencyKind latency = 0; latency < TIMED_ANSWERS; latency++) {
        Cycle own = later(0, teachers.of[latency] - explained.of[latency]);
        if (kind_of(step, latency) == trimmed_kind(latency) && (latency != LATENCY_STORE || step->uop.op == OP_STORE))
            counts->of[latency][earlier(own, COUNTED_CYCLES - 1)]++;
    }
}

void own_cycles_merge(OwnCycles *counts, const OwnCycles *more) {
    for (LatencyKind latency = 0; latency < TIMED_ANSWERS; latency++)
        for (size_t own = 0; own < COUNTED_CYCLES; own++)
            counts->of[latency][own] += more->of[latency][own];
}

/* 0 if that is beyond what was counted. */
static uint16_t trimmed_cap(const uint64_t counts[COUNTED_CYCLES]) {
    enum { ONE_IN = 1000 };
    uint64_t all = 0;
    for (size_t own = 0; own < COUNTED_CYCLES; own++)
        all += counts[own];
    uint64_t longer = all;
    for (uint16_t own = 0; all && own < COUNTED_CYCLES - 1; own++) {
        longer -= counts[own];
        if (longer <= all / ONE_IN)
            return own + 1;
    }
    return 0;
}

void latency_caps_trim(LatencyCaps *caps, const OwnCycles *counts) {
    for (LatencyKind latency = 0; latency < TIMED_ANSWERS; latency++) {
        size_t kind = trimmed_kind(latency);
        caps->of[latency][kind] = trimmed_cap(counts->of[latency]) ?: caps->of[latency][kind];
    }
}

ALWAYS_INLINE uint16_t longest_of(const LatencyCaps *caps, const Step *step, LatencyKind latency) {
    return caps->of[latency][kind_of(step, latency)] - 1;
}

bool latency_caps_are_exceeded(const LatencyCaps *caps, const Step *step, Latencies guess) {
    bool are_exceeded = false;
    for (LatencyKind latency = 0; latency < TIMED_ANSWERS; latency++)
        are_exceeded |= guess.of[latency] > longest_of(caps, step, latency);
    return are_exceeded;
}

Latencies latency_caps_apply(const LatencyCaps *caps, const Step *step, ExplainedWait explained, Latencies guess) {
    for (LatencyKind latency = 0; latency < TIMED_ANSWERS; latency++) {
        uint16_t longest = longest_of(caps, step, latency);
        guess.of[latency] = (uint16_t)earlier(guess.of[latency], longest + explained.of[latency]);
    }
    return guess;
}

void latency_caps_merge(LatencyCaps *caps, const LatencyCaps *more) {
    for (LatencyKind latency = 0; latency < TIMED_ANSWERS; latency++)
        for (size_t kind = 0; kind < CAP_KINDS; kind++)
            caps->of[latency][kind] = (uint16_t)later(caps->of[latency][kind], more->of[latency][kind]);
}

json_t *latency_caps_to_json(const LatencyCaps *caps) {
    json_t *rows = json_array();
    for (LatencyKind latency = 0; latency < TIMED_ANSWERS; latency++) {
        json_t *row = json_array();
        for (size_t kind = 0; kind < CAP_KINDS; kind++)
            json_array_append_new(row, json_integer(caps->of[latency][kind]));
        json_array_append_new(rows, row);
    }
    return rows;
}

LatencyCaps latency_caps_from_json(const json_t *rows) {
    LatencyCaps caps;
    for (LatencyKind latency = 0; latency < TIMED_ANSWERS; latency++) {
        for (size_t kind = 0; kind < CAP_KINDS; kind++) {
            json_int_t stored = json_integer_value(json_array_get(json_array_get(rows, latency), kind));
            caps.of[latency][kind] = (uint16_t)min_u64(stored, LONGEST_LATENCY);
        }
    }
    return caps;
}
