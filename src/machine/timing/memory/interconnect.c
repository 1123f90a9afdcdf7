#include "machine/timing/memory/interconnect.h"

#include "base/hash.h"
#include "machine/timing/core.h"
#include "machine/timing/memory/link.h"

enum { BANK_CYCLES = 1 << 13, MOVING_LINES = 1 << 10 };

/* A line's latest passage from one core to another. */
typedef struct {
    uint64_t line;
    Cycle asked;
    Cycle done;
} Passage;

struct Interconnect {
    uint32_t *bookings; /* for each bank a ring of cycles: the lap in which it was last booked, and by which core */
    uint32_t banks;
    Level level;
    unsigned line_shift;
    Cycle occupancy; /* of a bank, by one request */
    Cycle remote_latency;
    Cycle horizon;
    Transaction transaction;
    Passage passages[MOVING_LINES];
};

Interconnect *interconnect_new(const Config *config) {
    Interconnect *interconnect = allocate(1, sizeof *interconnect);
    Level level = shared_level(config);
    interconnect->bookings = allocate(config->chip.banks * BANK_CYCLES, sizeof *interconnect->bookings);
    interconnect->banks = config->chip.banks;
    interconnect->level = level;
    interconnect->line_shift = log2_floor(config->caches[level == LEVEL_MEMORY ? LEVEL_L1D : level].line);
    interconnect->remote_latency = config->chip.coherence_latency;
    interconnect->horizon = core_horizon(config);
    return interconnect;
}

void interconnect_free(Interconnect *interconnect) {
    free(interconnect->bookings);
    free(interconnect);
}

static void share_bus(Bus *bus, const Bus *owner) {
    bus->upward = owner->upward;
    bus->downward = owner->downward;
}

static void share_core(MemorySystem *memory, const MemorySystem *owner) {
    for (Level level = LEVEL_L1I; level < LEVEL_MEMORY; level++) {
        memory->caches[level].mshrs = owner->caches[level].mshrs;
        share_bus(&memory->buses[level], &owner->buses[level]);
    }
    memory->lookups = owner->lookups;
    memory->walkers = owner->walkers;
}

void interconnect_attach(Interconnect *interconnect, MemorySystem *memory, unsigned core,
                         const MemorySystem *first_of_chip, const MemorySystem *first_of_core) {
    memory->interconnect = interconnect;
    memory->core = core;
    memory->lag += 2 * interconnect->horizon; /* other threads may be that far behind */
    if (first_of_chip) {
        memory->model_state = first_of_chip->model_state;
        share_bus(&memory->buses[LEVEL_MEMORY], &first_of_chip->buses[LEVEL_MEMORY]);
    }
    if (first_of_core)
        share_core(memory, first_of_core);
    if (interconnect->level == LEVEL_MEMORY)
        return;
    memory->banked_level = interconnect->level;
    Level above = LEVEL_L1D;
    while (memory->caches[above].below != interconnect->level)
        above = memory->caches[above].below;
    interconnect->occupancy = later(memory->caches[above].bus_ticks / TICKS_A_CYCLE, 1);
}

/* A core's own requests do not hold each other up, since its bus has spaced them out already. That no longer holds for
 * one that has had to wait here, so it books the bank under no core's name. */
Cycle interconnect_enter_bank(const MemorySystem *memory, uint64_t address, Cycle time) {
    enum { DELAYED = MOST_CORES, OWNERS = 2 * MOST_CORES };
    Interconnect *interconnect = memory->interconnect;
    uint32_t bank = (uint32_t)(address >> interconnect->line_shift) % interconnect->banks;
    uint32_t *bookings = &interconnect->bookings[(size_t)bank * BANK_CYCLES];
    uint32_t owner = memory->core;
    for (Cycle left = interconnect->occupancy; left > 0; time++) {
        uint32_t *booking = &bookings[(uint64_t)time % BANK_CYCLES];
        uint32_t own = ((uint32_t)((uint64_t)time / BANK_CYCLES) + 1) * OWNERS + owner;
        if (*booking / OWNERS != own / OWNERS || (*booking == own && owner != DELAYED)) {
            *booking = own;
            left--;
        } else {
            owner = DELAYED;
        }
    }
    return time - interconnect->occupancy;
}

void interconnect_expect(MemorySystem *memory, Transaction transaction) {
    memory->interconnect->transaction = transaction;
    memory->has_transaction = true;
}

/* Gives when the directory starts on the request. With no shared cache, it is at the memory's controller. */
static Cycle reach_directory(MemorySystem *memory, const Transaction *transaction, Cycle time) {
    Level shared = memory->interconnect->level;
    for (Level level = LEVEL_L1D; level < shared; level = memory->caches[level].below)
        time += memory->caches[level].latency + memory->buses[memory->caches[level].below].config.latency;
    return shared != LEVEL_MEMORY && transaction->is_hit ? interconnect_enter_bank(memory, transaction->address, time)
                                                         : time;
}

/* The directory deals with one passage of a line at a time. Requests come out of time order: one from before the latest
 * goes first, and those after both make up for it. */
static Cycle pass_line(Interconnect *interconnect, uint64_t address, Cycle time, Cycle duration) {
    uint64_t line = address >> interconnect->line_shift;
    Passage *latest = &interconnect->passages[hash_mix(line) % MOVING_LINES];
    if (latest->line != line)
        *latest = (Passage){.line = line};
    latest->done = later(time, latest->done) + duration;
    if (time + duration < latest->asked)
        return time + duration;
    latest->asked = time;
    return latest->done;
}

static Cycle serve(MemorySystem *memory, const Transaction *transaction, Cycle time) {
    Interconnect *interconnect = memory->interconnect;
    bool has_cache = interconnect->level != LEVEL_MEMORY;
    Cycle lookup = has_cache ? memory->caches[interconnect->level].latency : 0;
    if (transaction->others)
        return pass_line(interconnect, transaction->address, time, lookup + interconnect->remote_latency);
    return time + (has_cache ? lookup : memory->memory_latency);
}

Cycle interconnect_transact(MemorySystem *memory, Cycle time) {
    const Transaction *transaction = &memory->interconnect->transaction;
    Calendar *mshrs = memory->caches[LEVEL_L1D].mshrs;
    memory->has_transaction = false;
    Cycle start = transaction->is_hit ? calendar_first_free(mshrs, time) : later(time, memory->accepted);
    graph_wait(memory->graph, time, start, CAUSE_L1D_MSHRS);
    graph_turn(memory->graph, start, CAUSE_COHERENCE);
    Cycle done = serve(memory, transaction, reach_directory(memory, transaction, start));
    if (transaction->is_hit)
        done = calendar_book(mshrs, start, done - start, memory->now);
    /* Stores become visible in order, so later ones wait behind one that another core must hear of. */
    accept_access(memory, done, memory->graph);
    return done;
}
