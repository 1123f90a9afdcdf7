/* Memory with one latency and one channel. */
#include "machine/timing/memory/link.h"
#include "machine/timing/memory/main_memory.h"

typedef struct {
    Calendar channel;
    Cycle latency;
    ByteRate rate;
} FixedMemory;

static void *create(const Config *config) {
    FixedMemory *memory = allocate(1, sizeof *memory);
    calendar_init(&memory->channel, 1);
    memory->latency = config->memory.latency;
    memory->rate = byte_rate(config->memory.bandwidth, config->clock);
    return memory;
}

static void destroy(void *state) {
    FixedMemory *memory = state;
    calendar_free(&memory->channel);
    free(memory);
}

static Cycle transfer(void *state, MemoryRequest *request) {
    FixedMemory *memory = state;
    Cycle ticks = ticks_for_bytes(memory->rate, request->bytes);
    request->queued = request->time;
    request->served = link_carry(&memory->channel, request->time, ticks, request->now);
    return request->served;
}

static Cycle read_memory(void *state, MemoryRequest *request) {
    const FixedMemory *memory = state;
    return transfer(state, request) + memory->latency;
}

const MemoryModel FIXED_MEMORY = {create, destroy, read_memory, transfer};
