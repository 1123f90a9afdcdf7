/* Beyond its own latency, a µop can wait only for earlier ones. So once those have all left, it takes no longer than
 * the teacher's µops of its kind ever did. Without this, one wait that is guessed too long makes the next guess longer.
 */
#pragma once

#include "machine/learned/features/context.h"

#include <jansson.h>

enum { CAP_OF_MISSES = OP_COUNT, CAP_KINDS };

/* One more than the longest seen, and 0 for a kind that never was, which then has no ceiling. */
typedef struct {
    uint16_t of[TIMED_ANSWERS][CAP_KINDS];
} LatencyCaps;

/* How much of each of the next µop's latencies the earlier µops can account for. */
typedef struct {
    Cycle of[TIMED_ANSWERS];
} ExplainedWait;

ExplainedWait explained_wait_of(const Context *context, const Bounds *bounds, Counting counting);
/* What a load has awaited cannot excuse its execution a second time. */
ExplainedWait explained_wait_left(ExplainedWait excuses, const Bounds *bounds, Latencies guess);

/* How often a µop that did not miss took each number of cycles of its own; the last is for all greater. */
enum { COUNTED_CYCLES = 64 };
typedef struct {
    uint64_t of[TIMED_ANSWERS][COUNTED_CYCLES];
} OwnCycles;

void own_cycles_count(OwnCycles *counts, const Step *step, ExplainedWait excuses, Latencies teachers);
void own_cycles_merge(OwnCycles *counts, const OwnCycles *more);
/* A teacher with caches of its own now and then misses where history has a hit. That must not become the ceiling of
 * every hit, so this leaves out the longest thousandth. */
void latency_caps_trim(LatencyCaps *ceilings, const OwnCycles *counts);

void latency_caps_raise(LatencyCaps *ceilings, const Step *step, ExplainedWait excuses, Latencies teachers);
/* False if no excuse is needed, which is usual. */
bool latency_caps_are_passed(const LatencyCaps *ceilings, const Step *step, Latencies guess);
Latencies latency_caps_hold(const LatencyCaps *ceilings, const Step *step, ExplainedWait excuses, Latencies guess);
void latency_caps_merge(LatencyCaps *ceilings, const LatencyCaps *more);

json_t *latency_caps_to_json(const LatencyCaps *ceilings);
LatencyCaps latency_caps_from_json(const json_t *rows);
