/* Shares one core among its hardware threads. Each has a pipeline of its own, and all book the same ports. This
 * decides, cycle by cycle, whose µops take the front end's slots, and holds a thread back while it has no room in the
 * queues. */
#pragma once

#include "machine/timing/core.h"
#include "machine/timing/stage.h"

/* A count for each Queue. */
typedef int16_t Entries __attribute__((vector_size(16)));

/* One hardware thread's pipeline, and how far it is in its batch. */
typedef struct {
    const CoreModel *model;
    void *core;
    const UopBatch *batch;
    uint32_t next;
    Cycle clock; /* the earliest dispatch of its next µop */

    Entries held;        /* at most: it is counted again only when room runs out */
    Cycle stalled_until; /* for want of room */
    PathCause stall;
} ThreadPipeline;

/* Keeps its next µop from being dispatched before `time`. */
static inline void pipeline_hold(ThreadPipeline *pipeline, Cycle time, PathCause cause) {
    if (time > pipeline->clock)
        pipeline->model->hold(pipeline->core, time, cause);
    pipeline->clock = later(pipeline->clock, time);
}

typedef struct {
    ThreadPipeline *running[MOST_SMT];
    size_t count;
    size_t first; /* in the round */
    Slot slot;    /* the next that is free */
    Slot step;
    uint32_t width;
    Entries limit; /* of each thread, or of all together */
    Entries needs[OP_COUNT];
    Entries counted; /* all ones for each queue that can run out */
    CoreConfig config;
    bool shares_queues, counts_issue_queues;
    SharedPorts ports;
} Smt;

void smt_init(Smt *smt, const Config *config);
void smt_free(Smt *smt);
/* Once for each pipeline, before it runs. */
void smt_attach(Smt *smt, const ThreadPipeline *pipeline);

void smt_start(Smt *smt, ThreadPipeline *pipeline);
void smt_stop(Smt *smt, const ThreadPipeline *pipeline);

/* When its next µop can be dispatched, at the earliest; INT64_MAX if no thread is running. */
Cycle smt_clock(const Smt *smt);

/* The pipeline may dispatch the µops before `end`, while its clock is before `stop`. */
typedef struct {
    ThreadPipeline *pipeline; /* NULL if none can go before the cycle that was asked for */
    uint32_t start;
    uint32_t end;
    Cycle stop;
} DispatchTurn;

/* Every running pipeline has µops left in its batch. */
DispatchTurn smt_give_turn(Smt *smt, Cycle before);
void smt_end_turn(Smt *smt, const DispatchTurn *turn);
