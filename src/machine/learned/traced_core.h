/* An analytic core with a memory system and a critical path of its own. */
#pragma once

#include "machine/timing/core.h"
#include "machine/timing/critical_path/critical_path.h"

typedef struct {
    Config config;
    MemorySystem memory;
    CriticalPath *path;
    const CoreModel *model;
    void *core;
} TracedCore;

TracedCore *traced_core_new(const Config *resolved);
void traced_core_free(TracedCore *traced);
void traced_core_run(TracedCore *traced, const UopBatch *batch, const BatchHistory *history);

static inline Cycle traced_core_cycles(const TracedCore *traced) {
    return traced->model->counts(traced->core).cycles;
}
