#include "simulation/mixes/guest.h"

#include "machine/chip/chip.h"

void guest_queue_add(GuestQueue *queue, Guest *guest) {
    guest->next = NULL;
    *(queue->first ? &queue->last->next : &queue->first) = guest;
    queue->last = guest;
}

Guest *guest_queue_take(GuestQueue *queue) {
    Guest *guest = queue->first;
    if (guest)
        queue->first = guest->next;
    return guest;
}

void guest_program_init(GuestProgram *program, const Workload *workload, const Script *script, uint64_t skip) {
    size_t count = script->roles.count;
    *program = (GuestProgram){
        .workload = workload,
        .guests = allocate(count, sizeof(Guest)),
        .guest_count = count,
        .live = count,
        .signals = allocate(script->signals, sizeof(GuestSignal)),
    };
    ScriptPosition *places = allocate(count, sizeof *places);
    bool *is_given = allocate(script->signals, sizeof *is_given);
    script_skip(script, skip, places, is_given);
    for (size_t i = 0; i < count; i++)
        program->guests[i] = (Guest){program, places[i], GUEST_PAUSED, .finished = FIRST_CYCLE, .home = NO_CONTEXT};
    for (size_t i = 0; i < script->signals; i++)
        program->signals[i].time = is_given[i] ? FIRST_CYCLE : 0;
    free(is_given);
    free(places);
}

void guest_program_free(GuestProgram *program) {
    for (size_t i = 0; i < program->guest_count; i++)
        reader_close(program->guests[i].reader);
    free(program->guests);
    free(program->signals);
}

double guest_program_progress(const GuestProgram *program) {
    if (!program->live)
        return 1;
    if (program->guest_count == 1)
        return program->guests->reader ? reader_progress(program->guests->reader) : 0;
    uint64_t behind = 0;
    for (size_t i = 0; i < program->guest_count; i++)
        behind += program->guests[i].place.position;
    return (double)behind / (double)workload_info(program->workload)->instructions;
}

static void wake(Guest *guest, GuestQueue *woken) {
    guest->state = GUEST_READY;
    guest->program->blocked--;
    guest_queue_add(woken, guest);
}

/* A guess goes before a recorded order, and then the guest that has waited longest. */
static bool is_likelier_wrong(const Guest *guest, const Guest *other) {
    CueKind kind = place_cue(&guest->place)->kind;
    CueKind others = place_cue(&other->place)->kind;
    return kind != others ? kind == CUE_GUESSED_WAIT : guest->finished < other->finished;
}

void guest_program_break_circle(GuestProgram *program, GuestQueue *woken) {
    if (program->blocked < program->live)
        return;
    Guest *chosen = NULL;
    Cycle now = 0;
    for (Guest *guest = program->guests; guest < program->guests + program->guest_count; guest++) {
        now = later(now, guest->finished);
        if (guest->state == GUEST_BLOCKED && (!chosen || is_likelier_wrong(guest, chosen)))
            chosen = guest;
    }
    if (!chosen)
        return;
    Guest **link = &program->signals[place_cue(&chosen->place)->value].waiters;
    while (*link != chosen)
        link = &(*link)->next;
    *link = chosen->next;
    chosen->place.cue++;
    chosen->resume = later(chosen->resume, now);
    wake(chosen, woken);
}

static void give_signal(GuestSignal *signal, Cycle time, GuestQueue *woken) {
    signal->time = time;
    for (Guest *waiter; (waiter = signal->waiters);) {
        signal->waiters = waiter->next;
        wake(waiter, woken);
    }
}

/* Gives whether the signal has been given. */
static bool await_signal(Guest *guest, GuestSignal *signal) {
    guest->resume = later(guest->resume, signal->time);
    if (signal->time)
        return true;
    guest->next = signal->waiters;
    signal->waiters = guest;
    guest->state = GUEST_BLOCKED;
    guest->program->blocked++;
    return false;
}

static void end(Guest *guest) {
    guest->state = GUEST_ENDED;
    guest->program->live--;
    reader_close(guest->reader);
    guest->reader = NULL;
}

void guest_follow_cues(Guest *guest, GuestQueue *woken) {
    GuestProgram *program = guest->program;
    for (const Cue *cue; (cue = place_cue(&guest->place)); guest->place.cue++) {
        if (cue->kind == CUE_SKIP) {
            guest->place.position += cue->value;
            program->spun += cue->value;
        } else if (cue->kind == CUE_SIGNAL) {
            give_signal(&program->signals[cue->value], later(guest->finished, guest->resume), woken);
        } else if (!await_signal(guest, &program->signals[cue->value])) {
            return;
        }
    }
    guest->state = program->allowed ? GUEST_READY : GUEST_PAUSED;
    if (!place_room(&guest->place))
        end(guest);
}

static bool catch_up(Guest *guest, Error *error) {
    if (!guest->reader)
        guest->reader = reader_open(guest->program->workload,
                                    (ReadOptions){guest->program->cracking, guest->place.role->thread}, error);
    uint64_t skipped;
    return guest->reader && (guest->read == guest->place.position ||
                             reader_skip(guest->reader, guest->place.position - guest->read, &skipped, error));
}

bool guest_read(Guest *guest, UopBatch *batch, Error *error) {
    GuestProgram *program = guest->program;
    if (!catch_up(guest, error) ||
        !reader_next(guest->reader, min_u64(place_room(&guest->place), program->allowed), batch, error))
        return false;
    uint64_t offset = program->address_offset;
    for (Uop *uop = batch->uops, *last = uop + batch->count; offset && uop < last; uop++) {
        uop->pc += offset;
        uop->address += offset;
    }
    guest->read = guest->place.position += batch->instructions;
    program->allowed -= batch->instructions;
    program->instructions += batch->instructions;
    if (!batch->count)
        end(guest);
    return true;
}
