#include "simulation/mixes/scheduler.h"

void scheduler_init(Scheduler *scheduler, Chip *chip, const Config *config) {
    *scheduler = (Scheduler){
        .chip = chip,
        .seats = allocate(hardware_threads(config), sizeof(Seat)),
        .seat_count = hardware_threads(config),
        .timeslice = config->chip.timeslice,
        .switch_latency = config->core.latency[OP_SYSTEM],
    };
}

void scheduler_free(Scheduler *scheduler) {
    free(scheduler->seats);
}

/* A seat whose last guest may come back is left for it, as long as there are others. */
static unsigned drawback(const Scheduler *scheduler, size_t context) {
    const Guest *last = scheduler->seats[context].last;
    bool is_kept = last && last->state != GUEST_ENDED && last->home == context;
    return is_kept * MOST_SMT + scheduler->busy_in_core[chip_core_of(scheduler->chip, context)];
}

static size_t choose_seat(const Scheduler *scheduler, const Guest *guest) {
    if (guest->home != NO_CONTEXT && !scheduler->seats[guest->home].running)
        return guest->home;
    size_t best = NO_CONTEXT;
    for (size_t i = 0; i < scheduler->seat_count; i++)
        if (!scheduler->seats[i].running && (best == NO_CONTEXT || drawback(scheduler, i) < drawback(scheduler, best)))
            best = i;
    return best;
}

static void vacate(Scheduler *scheduler, size_t context) {
    chip_stop(scheduler->chip, context);
    scheduler->seats[context].running = NULL;
    scheduler->busy_seats--;
    scheduler->busy_in_core[chip_core_of(scheduler->chip, context)]--;
}

/* For a guest that is ready, and seated. */
static bool feed(Scheduler *scheduler, Guest *guest, Error *error) {
    if (!guest_read(guest, chip_batch(scheduler->chip, guest->home), error))
        return false;
    if (guest->state == GUEST_ENDED)
        vacate(scheduler, guest->home);
    else
        chip_begin_batch(scheduler->chip, guest->home, guest->resume, guest->program->guest_count > 1);
    return true;
}

/* Changing threads empties the pipeline, and takes as long as a system call. */
static bool seat(Scheduler *scheduler, Guest *guest, Error *error) {
    size_t context = choose_seat(scheduler, guest);
    Seat *seat = &scheduler->seats[context];
    if (!chip_start(scheduler->chip, context, workload_info(guest->program->workload)->isa, error))
        return false;
    if (guest->home != context)
        guest->resume = later(guest->resume, guest->finished);
    if (seat->last && seat->last != guest) {
        guest->resume = later(guest->resume, chip_times(scheduler->chip, context).finished + scheduler->switch_latency);
        scheduler->switches++;
    }
    *seat = (Seat){guest, guest, guest->resume};
    guest->home = context;
    scheduler->busy_seats++;
    scheduler->busy_in_core[chip_core_of(scheduler->chip, context)]++;
    return feed(scheduler, guest, error);
}

/* Until no guest that could run is left without a free seat. */
static bool settle(Scheduler *scheduler, GuestProgram *program, Error *error) {
    for (;;) {
        guest_program_break_circle(program, &scheduler->woken);
        Guest *guest = guest_queue_take(&scheduler->woken);
        bool was_woken = guest != NULL;
        if (!guest && scheduler->busy_seats < scheduler->seat_count)
            guest = guest_queue_take(&scheduler->ready);
        if (!guest)
            return true;
        guest_follow_cues(guest, &scheduler->woken);
        if (guest->state == GUEST_READY && was_woken)
            guest_queue_add(&scheduler->ready, guest);
        else if (guest->state == GUEST_READY && !seat(scheduler, guest, error))
            return false;
    }
}

bool scheduler_resume(Scheduler *scheduler, GuestProgram *program, uint64_t instructions, Cycle time, Error *error) {
    program->allowed = instructions;
    for (Guest *guest = program->guests; guest < program->guests + program->guest_count; guest++) {
        guest->resume = later(guest->resume, time);
        if (guest->state == GUEST_PAUSED)
            guest_queue_add(&scheduler->woken, guest);
    }
    return settle(scheduler, program, error);
}

bool scheduler_carry_on(Scheduler *scheduler, size_t context, Error *error) {
    const Seat *seat = &scheduler->seats[context];
    Guest *guest = seat->running;
    ContextTimes times = chip_times(scheduler->chip, context);
    guest->finished = times.finished;
    guest->program->committed = later(guest->program->committed, times.committed);
    guest_follow_cues(guest, &scheduler->woken);
    bool has_had_its_turn = scheduler->ready.first && times.clock - seat->since >= scheduler->timeslice;
    if (guest->state == GUEST_READY && !has_had_its_turn)
        return feed(scheduler, guest, error) && settle(scheduler, guest->program, error);
    vacate(scheduler, context);
    if (guest->state == GUEST_READY)
        guest_queue_add(&scheduler->ready, guest);
    return settle(scheduler, guest->program, error);
}
