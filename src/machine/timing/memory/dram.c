/* DRAM with channels, banks, open rows and refresh. Consecutive lines alternate between channels. Rows open in program
 * order, so a scheduler's reordering is not modelled. Writes are taken to wait in a buffer and go out in bursts: they
 * use the channel but close no row. */
#include "machine/timing/memory/link.h"
#include "machine/timing/memory/main_memory.h"

enum { INTERLEAVE_SHIFT = 6 };

typedef struct {
    Calendar activations;
    uint64_t open_row; /* plus one; zero before the first access */
    Cycle opened;      /* when that row became readable */
    Cycle opening;     /* and how long that took */
} Bank;

typedef struct {
    MemoryConfig config;
    ByteRate channel_rate;
    Calendar *channels;
    Bank *banks;
} Dram;

static void *create(const Config *config) {
    Dram *dram = allocate(1, sizeof *dram);
    const MemoryConfig *memory = &config->memory;
    dram->config = *memory;
    dram->channel_rate = byte_rate(memory->bandwidth / memory->channels, config->clock);
    dram->channels = allocate(memory->channels, sizeof *dram->channels);
    dram->banks = allocate(memory->channels * memory->banks, sizeof *dram->banks);
    for (Setting i = 0; i < memory->channels; i++)
        calendar_init(&dram->channels[i], 1);
    for (Setting i = 0; i < memory->channels * memory->banks; i++)
        calendar_init(&dram->banks[i].activations, 1);
    return dram;
}

static void destroy(void *state) {
    Dram *dram = state;
    for (Setting i = 0; i < dram->config.channels; i++)
        calendar_free(&dram->channels[i]);
    for (Setting i = 0; i < dram->config.channels * dram->config.banks; i++)
        calendar_free(&dram->banks[i].activations);
    free(dram->channels);
    free(dram->banks);
    free(dram);
}

/* The number of the request's line, where lines are no shorter than the interleaving. */
static uint64_t line_number(const MemoryRequest *request) {
    return request->address >> max_u64(INTERLEAVE_SHIFT, log2_floor(request->bytes));
}

static Cycle transfer(Dram *dram, MemoryRequest *request, Cycle time) {
    Calendar *channel = &dram->channels[line_number(request) % dram->config.channels];
    Cycle ticks = ticks_for_bytes(dram->channel_rate, request->bytes);
    request->queued = time;
    request->served = link_carry(channel, time, ticks, request->now);
    return request->served;
}

/* Gives the time, or the end of the refresh that it falls in, and sets when the latest refresh began. */
static Cycle after_refresh(const MemoryConfig *config, Cycle time, Cycle *refreshed) {
    *refreshed = 0;
    if (!config->refresh_interval || time - FIRST_CYCLE < config->refresh_interval)
        return time;
    *refreshed = time - (time - FIRST_CYCLE) % config->refresh_interval;
    return later(time, *refreshed + config->refresh_time);
}

/* Gives the cycle from which the request's row can be read. */
static Cycle open_row(Dram *dram, const MemoryRequest *request) {
    const MemoryConfig *config = &dram->config;
    uint64_t line = line_number(request);
    uint64_t row_in_channel = request->address / config->channels / config->row_size;
    uint64_t row = row_in_channel / config->banks + 1;
    uint64_t bank_number =
        (config->mapping == MAPPING_BANK_FIRST ? line / config->channels : row_in_channel) % config->banks;
    Bank *bank = &dram->banks[line % config->channels * config->banks + bank_number];
    Cycle refreshed;
    Cycle time = after_refresh(config, request->time, &refreshed);
    if (bank->opened < refreshed)
        bank->open_row = 0;
    if (bank->open_row == row)
        return later(time, earlier(bank->opened, time + bank->opening));
    bank->opening = config->rcd + (bank->open_row ? config->rp : 0);
    bank->open_row = row;
    bank->opened = calendar_book(&bank->activations, time, bank->opening + config->cas, request->now) - config->cas;
    return bank->opened;
}

static Cycle read_dram(void *state, MemoryRequest *request) {
    Dram *dram = state;
    return transfer(dram, request, open_row(dram, request) + dram->config.cas) + dram->config.latency;
}

static Cycle write_dram(void *state, MemoryRequest *request) {
    return transfer(state, request, request->time);
}

const MemoryModel DRAM_MEMORY = {create, destroy, read_dram, write_dram};
