/* Upper limits on the latencies that a network predicts. Beyond its own latency, a µop can wait only for earlier µops.
 * So once those have all left, it takes no longer than the teacher's µops of its kind ever did. Without these caps, one
 * wait that is predicted too long makes the next prediction longer. */
#pragma once

#include "machine/learned/features/context.h"

#include <jansson.h>

enum { CAP_OF_MISSES = OP_COUNT, CAP_KINDS };

/* Each cap is one more than the longest latency that the teacher showed. It is 0 for a kind of µop that the teacher
 * never showed, which then has no cap. */
typedef struct {
    uint16_t of[TIMED_ANSWERS][CAP_KINDS];
} LatencyCaps;

/* How much of each of the next µop's latencies the earlier µops can account for. */
typedef struct {
    Cycle of[TIMED_ANSWERS];
} ExplainedWait;

ExplainedWait explained_wait_of(const Context *context, const Bounds *bounds, Counting counting);
/* Takes out the time that a load is predicted to wait for a store, so that it does not explain the load's execution a
 * second time. Training does not take it out, and the caps of stored models were measured that way. */
ExplainedWait explained_wait_left(ExplainedWait explained, const Bounds *bounds, Latencies guess);

/* How often a µop that did not miss took each number of cycles of its own; the last count is for all greater
 * numbers. Only the kinds of µop whose caps latency_caps_trim changes are counted. */
enum { COUNTED_CYCLES = 64 };
typedef struct {
    uint64_t of[TIMED_ANSWERS][COUNTED_CYCLES];
} OwnCycles;

void own_cycles_count(OwnCycles *counts, const Step *step, ExplainedWait explained, Latencies teachers);
void own_cycles_merge(OwnCycles *counts, const OwnCycles *more);
/* A teacher with caches of its own now and then misses where history has a hit. That must not become the cap of
 * every hit, so this leaves out the longest thousandth. */
void latency_caps_trim(LatencyCaps *caps, const OwnCycles *counts);

void latency_caps_raise(LatencyCaps *caps, const Step *step, ExplainedWait explained, Latencies teachers);
/* False if no predicted latency is above its cap. That is usual, and saves working out the explained wait. */
bool latency_caps_are_exceeded(const LatencyCaps *caps, const Step *step, Latencies guess);
/* Cuts each latency down to its cap plus its explained wait. */
Latencies latency_caps_apply(const LatencyCaps *caps, const Step *step, ExplainedWait explained, Latencies guess);
void latency_caps_merge(LatencyCaps *caps, const LatencyCaps *more);

json_t *latency_caps_to_json(const LatencyCaps *caps);
LatencyCaps latency_caps_from_json(const json_t *rows);
