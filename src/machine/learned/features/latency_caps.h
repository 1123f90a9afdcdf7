/* Beyond its own latency, a µop can wait only for earlier ones. So once those have all left, it takes no longer than
 * the teacher's µops of its kind ever did. Without this, one wait that is guessed too long makes the next guess longer.
 */
#pragma once

#include "machine/learned/features/context.h"

#include <jansson.h>

enum { CEILING_OF_MISSES = OP_COUNT, CEILING_KINDS };

/* One more than the longest seen, and 0 for a kind that never was, which then has no ceiling. */
typedef struct {
    uint16_t of[TIMED_ANSWERS][CEILING_KINDS];
} Ceilings;

/* How much of each of the next µop's latencies the earlier µops can account for. */
typedef struct {
    Cycle of[TIMED_ANSWERS];
} Excuses;

Excuses excuses_of(const Context *context, const Bounds *bounds, Counting counting);
/* What a load has awaited cannot excuse its execution a second time. */
Excuses excuses_left(Excuses excuses, const Bounds *bounds, Latencies guess);

/* How often a µop that did not miss took each number of cycles of its own; the last is for all greater. */
enum { COUNTED_CYCLES = 64 };
typedef struct {
    uint64_t of[TIMED_ANSWERS][OP_COUNT][COUNTED_CYCLES];
} OwnCycles;

void own_cycles_count(OwnCycles *counts, const Step *step, Excuses excuses, Latencies teachers);
void own_cycles_merge(OwnCycles *counts, const OwnCycles *more);
/* A teacher with caches of its own now and then misses where history has a hit. That must not become the ceiling of
 * every hit, so this leaves out the longest thousandth. */
void ceilings_trim(Ceilings *ceilings, const OwnCycles *counts);

void ceilings_raise(Ceilings *ceilings, const Step *step, Excuses excuses, Latencies teachers);
/* False if no excuse is needed, which is usual. */
bool ceilings_are_passed(const Ceilings *ceilings, const Step *step, Latencies guess);
Latencies ceilings_hold(const Ceilings *ceilings, const Step *step, Excuses excuses, Latencies guess);
void ceilings_merge(Ceilings *ceilings, const Ceilings *more);

json_t *ceilings_to_json(const Ceilings *ceilings);
Ceilings ceilings_from_json(const json_t *rows);
