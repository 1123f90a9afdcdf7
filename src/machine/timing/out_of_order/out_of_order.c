/* One out-of-order core: its rules, compiled for each use. */
#include "base/system/host.h"
#include "machine/timing/out_of_order/single.h"

#include "machine/timing/out_of_order/rules.h"

/* A part of a batch, which ends early at an unfused µop once dispatch has come to `stop`. */
typedef struct {
    uint32_t next;
    uint32_t end;
    Slot stop;
} Slice;

/* Without a slice, the whole batch. */
ALWAYS_INLINE void run_uops(Core *core, Slice *slice, bool is_usual, bool limits_registers, Trail *trail) {
    Latest latest = core->latest;
    uint32_t first = slice ? slice->next : 0;
    Slot stop = slice ? slice->stop : 0;
    const Uop *end = core->batch->uops + (slice ? slice->end : core->batch->count);
    Flight flight = {core->batch->uops + first, core->history->outcomes + first, is_usual, trail};
    for (; flight.uop < end; flight.uop++, flight.outcome++) {
        if (slice && UNLIKELY(latest.dispatch >= stop) && !(flight.uop->flags & UOP_FUSED))
            break;
        run_uop(core, &latest, flight, limits_registers);
    }
    core->latest = latest;
    if (slice)
        slice->next = flight.uop - core->batch->uops;
}

/* Apart, so that each has the host's registers to itself. */
HOT_LOOP static void run_any(Core *core) {
    run_uops(core, NULL, false, true, NULL);
}

HOT_LOOP static void run_usual(Core *core) {
    run_uops(core, NULL, true, true, NULL);
}

HOT_LOOP static void run_usual_with_registers_to_spare(Core *core) {
    run_uops(core, NULL, true, false, NULL);
}

HOT_LOOP __attribute__((nonnull)) static void run_any_with_trail(Core *core, Trail *trail) {
    run_uops(core, NULL, false, true, trail);
}

HOT_LOOP __attribute__((nonnull)) static void run_usual_with_trail(Core *core, Trail *trail) {
    if (core->limits_registers)
        run_uops(core, NULL, true, true, trail);
    else
        run_uops(core, NULL, true, false, trail);
}

static void run(void *state, const UopBatch *batch, const BatchHistory *history) {
    Core *core = state;
    core_begin_batch(core, batch, history);
    if (core->memory->trail)
        (core->is_usual ? run_usual_with_trail : run_any_with_trail)(core, core->memory->trail);
    else if (!core->is_usual)
        run_any(core);
    else if (core->limits_registers)
        run_usual(core);
    else
        run_usual_with_registers_to_spare(core);
    core_end_batch(core);
}

HOT_LOOP __attribute__((nonnull)) static void run_any_slice(Core *core, Slice *slice) {
    run_uops(core, slice, false, true, NULL);
}

HOT_LOOP __attribute__((nonnull)) static void run_usual_slice(Core *core, Slice *slice) {
    if (core->limits_registers)
        run_uops(core, slice, true, true, NULL);
    else
        run_uops(core, slice, true, false, NULL);
}

__attribute__((nonnull)) static void run_slice_with_trail(Core *core, Slice *slice, Trail *trail) {
    run_uops(core, slice, false, true, trail);
}

static void begin(void *state, const UopBatch *batch, const BatchHistory *history) {
    core_begin_batch(state, batch, history);
}

static Reached advance(void *state, uint32_t next, uint32_t end, Cycle stop) {
    Core *core = state;
    Slice slice = {next, end, later(first_slot(stop) - core->dispatch_step, core->latest.dispatch + 1)};
    if (core->memory->trail)
        run_slice_with_trail(core, &slice, core->memory->trail);
    else
        (core->is_usual ? run_usual_slice : run_any_slice)(core, &slice);
    if (slice.next == core->batch->count)
        core_end_batch(core);
    return (Reached){slice.next, slot_cycle(core->latest.dispatch + core->dispatch_step)};
}

static CoreCounts counts(const void *state) {
    const Core *core = state;
    return (CoreCounts){slot_cycle(core->latest.commit) - FIRST_CYCLE, core->replays, core->squashed};
}

const CoreModel OUT_OF_ORDER_CORE = {
    core_create, core_destroy,  run,        counts,       begin,        advance,
    core_hold,   core_finished, core_ports, core_holding, core_waiting,
};
