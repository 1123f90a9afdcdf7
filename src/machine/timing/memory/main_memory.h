/* Main memory's timing. A model is a latency for each read; all models share channels of limited bandwidth. */
#pragma once

#include "design/config.h"
#include "machine/timing/cycle.h"

typedef struct {
    uint64_t address;
    unsigned bytes;
    Cycle time; /* of arrival at the controller */
    Cycle now;  /* no request will ever arrive before this */
    /* Set by the model: when it was ready for its channel, and when it got it. */
    Cycle queued;
    Cycle served;
} MemoryRequest;

typedef struct {
    void *(*create)(const Config *config);
    void (*destroy)(void *state);
    Cycle (*read)(void *state, MemoryRequest *request);  /* gives when the data leaves */
    Cycle (*write)(void *state, MemoryRequest *request); /* gives when the data is taken */
} MemoryModel;

extern const MemoryModel FIXED_MEMORY, DRAM_MEMORY;
