#include "machine/learned/features/latency_caps.h"

/* Only execution differs by the operation. */
ALWAYS_INLINE size_t kind_of(const Step *step, LatencyKind latency) {
    bool is_early = latency == LATENCY_FETCH || latency == LATENCY_DISPATCH;
    if (step->outcome.flags & (is_early ? OUTCOME_FETCH_EVENTS : OUTCOME_DATA_EVENTS))
        return CEILING_OF_MISSES;
    return latency == LATENCY_EXECUTION ? step->uop.op : 0;
}

Excuses excuses_of(const Context *context, const Bounds *bounds, Counting counting) {
    const Entry *last = context_entry(context, 1);
    Cycle all_left = later(last->retire, recent_time(&context->written, 1));
    /* From its bound, a store's latency starts when they have left. */
    if (counting != COUNT_AS_IN_PAPER)
        return (Excuses){{later(0, all_left - bounds->fetch), later(0, all_left - bounds->start), 0,
                          later(0, all_left - bounds->window)}};
    Cycle wait = later(0, all_left - last->fetch);
    return (Excuses){{wait, wait, wait, 0}};
}

Excuses excuses_left(Excuses excuses, const Bounds *bounds, Latencies guess) {
    Cycle awaited = later(0, bounds->awaits[guess.of[AWAITED]] - bounds->start);
    excuses.of[LATENCY_EXECUTION] = later(0, excuses.of[LATENCY_EXECUTION] - awaited);
    return excuses;
}

void ceilings_raise(Ceilings *ceilings, const Step *step, Excuses excuses, Latencies teachers) {
    for (LatencyKind latency = 0; latency < TIMED_ANSWERS; latency++) {
        uint16_t *ceiling = &ceilings->of[latency][kind_of(step, latency)];
        Cycle own = teachers.of[latency] - excuses.of[latency];
        *ceiling = (uint16_t)earlier(later(*ceiling, own + 1), LONGEST_LATENCY);
    }
}

void own_cycles_count(OwnCycles *counts, const Step *step, Excuses excuses, Latencies teachers) {
    for (LatencyKind latency = 0; latency < TIMED_ANSWERS; latency++) {
        size_t kind = kind_of(step, latency);
        Cycle own = later(0, teachers.of[latency] - excuses.of[latency]);
        if (kind != CEILING_OF_MISSES && (latency != LATENCY_STORE || step->uop.op == OP_STORE))
            counts->of[latency][kind][earlier(own, COUNTED_CYCLES - 1)]++;
    }
}

void own_cycles_merge(OwnCycles *counts, const OwnCycles *more) {
    for (LatencyKind latency = 0; latency < TIMED_ANSWERS; latency++)
        for (size_t kind = 0; kind < OP_COUNT; kind++)
            for (size_t own = 0; own < COUNTED_CYCLES; own++)
                counts->of[latency][kind][own] += more->of[latency][kind][own];
}

/* 0 if that is beyond what was counted. */
static uint16_t trimmed_ceiling(const uint64_t counts[COUNTED_CYCLES]) {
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

void ceilings_trim(Ceilings *ceilings, const OwnCycles *counts) {
    for (LatencyKind latency = 0; latency < TIMED_ANSWERS; latency++) {
        /* A µop that is no access has no miss to be mistaken about, once it is fetched. */
        size_t kind = latency == LATENCY_EXECUTION ? OP_LOAD : 0;
        ceilings->of[latency][kind] = trimmed_ceiling(counts->of[latency][kind]) ?: ceilings->of[latency][kind];
    }
}

ALWAYS_INLINE uint16_t longest_of(const Ceilings *ceilings, const Step *step, LatencyKind latency) {
    return ceilings->of[latency][kind_of(step, latency)] - 1;
}

bool ceilings_are_passed(const Ceilings *ceilings, const Step *step, Latencies guess) {
    bool are_passed = false;
    for (LatencyKind latency = 0; latency < TIMED_ANSWERS; latency++)
        are_passed |= guess.of[latency] > longest_of(ceilings, step, latency);
    return are_passed;
}

Latencies ceilings_hold(const Ceilings *ceilings, const Step *step, Excuses excuses, Latencies guess) {
    for (LatencyKind latency = 0; latency < TIMED_ANSWERS; latency++) {
        uint16_t longest = longest_of(ceilings, step, latency);
        guess.of[latency] = (uint16_t)earlier(guess.of[latency], longest + excuses.of[latency]);
    }
    return guess;
}

void ceilings_merge(Ceilings *ceilings, const Ceilings *more) {
    for (LatencyKind latency = 0; latency < TIMED_ANSWERS; latency++)
        for (size_t kind = 0; kind < CEILING_KINDS; kind++)
            ceilings->of[latency][kind] = (uint16_t)later(ceilings->of[latency][kind], more->of[latency][kind]);
}

json_t *ceilings_to_json(const Ceilings *ceilings) {
    json_t *rows = json_array();
    for (LatencyKind latency = 0; latency < TIMED_ANSWERS; latency++) {
        json_t *row = json_array();
        for (size_t kind = 0; kind < CEILING_KINDS; kind++)
            json_array_append_new(row, json_integer(ceilings->of[latency][kind]));
        json_array_append_new(rows, row);
    }
    return rows;
}

Ceilings ceilings_from_json(const json_t *rows) {
    Ceilings ceilings;
    for (LatencyKind latency = 0; latency < TIMED_ANSWERS; latency++) {
        for (size_t kind = 0; kind < CEILING_KINDS; kind++) {
            json_int_t stored = json_integer_value(json_array_get(json_array_get(rows, latency), kind));
            ceilings.of[latency][kind] = (uint16_t)min_u64(stored, LONGEST_LATENCY);
        }
    }
    return ceilings;
}
