/* Each contact that hears waits for the latest ones that told of the same subject. */
#include "workload/threads/script.h"

#include "base/numbers.h"
#include "workload/threads/contacts.h"

#define FROM(kind) (1U << CONTACT_##kind)

static const unsigned HEARS_FROM[] = {
    [CONTACT_LOAD] = FROM(STORE) | FROM(UPDATE) | FROM(WAKE),
    [CONTACT_UPDATE] = FROM(STORE) | FROM(UPDATE),
    [CONTACT_ACQUIRE] = FROM(STORE) | FROM(UPDATE),
    [CONTACT_WOKEN] = FROM(STORE) | FROM(UPDATE) | FROM(WAKE),
};

/* The latest contact of one kind with the subject. */
typedef struct {
    const Contact *contact;
    uint64_t signal; /* plus one, once somebody waits for it */
} LatestContact;

static void add_cue(Script *script, uint32_t thread, Cue cue) {
    *ARRAY_ADD(script->roles.items[thread].cues) = cue;
}

static void add_wait(Script *script, const Contact *hearer, LatestContact *source) {
    const Contact *teller = source->contact;
    if (!teller || teller->thread == hearer->thread)
        return;
    if (!source->signal) {
        add_cue(script, teller->thread, (Cue){teller->position, script->signals, CUE_SIGNAL});
        source->signal = ++script->signals;
    }
    /* A system call waits once it has begun, and an access before it does. */
    uint64_t position = hearer->position - (hearer->kind != CONTACT_WOKEN && hearer->position);
    bool is_guess = teller->kind == CONTACT_STORE || hearer->kind == CONTACT_LOAD;
    add_cue(script, hearer->thread, (Cue){position, source->signal - 1, is_guess ? CUE_GUESSED_WAIT : CUE_WAIT});
}

/* Gives the first contact of the next subject. */
static const Contact *add_waits(Script *script, const Contact *first, const Contact *end) {
    LatestContact latest[COUNT_OF(HEARS_FROM)] = {0};
    const Contact *contact = first;
    for (; contact < end && contact->subject == first->subject; contact++) {
        for (size_t kind = 0; kind < COUNT_OF(latest); kind++)
            if (HEARS_FROM[contact->kind] >> kind & 1)
                add_wait(script, contact, &latest[kind]);
        latest[contact->kind] = (LatestContact){contact, 0};
    }
    return contact;
}

static int compare_cues(const void *first, const void *second) {
    const Cue *a = first;
    const Cue *b = second;
    if (a->position != b->position)
        return a->position < b->position ? -1 : 1;
    return a->kind != b->kind ? (int)a->kind - (int)b->kind : (a->value > b->value) - (a->value < b->value);
}

static void write_roles(Script *script, const Contacts *contacts) {
    for (uint32_t thread = 0; thread < contacts->threads; thread++) {
        *ARRAY_ADD(script->roles) = (ThreadScript){.thread = thread + 1, .instructions = contacts->lengths[thread]};
        for (size_t i = 0; i < contacts->spins[thread].count; i++) {
            const Spin *spin = &contacts->spins[thread].items[i];
            add_cue(script, thread, (Cue){spin->start, spin->end - spin->start, CUE_SKIP});
        }
    }
    const Contact *contact = contacts->all.items;
    for (const Contact *end = contact ? contact + contacts->all.count : NULL; contact != end;)
        contact = add_waits(script, contact, end);
    for (ThreadScript *role = script->roles.items; role < script->roles.items + script->roles.count; role++)
        if (role->cues.count)
            qsort(role->cues.items, role->cues.count, sizeof(Cue), compare_cues);
}

bool script_write(Script *script, const Workload *workload, uint32_t thread, Error *error) {
    *script = (Script){0};
    if (thread || workload_info(workload)->threads <= 1) {
        *ARRAY_ADD(script->roles) = (ThreadScript){.thread = thread, .instructions = UINT64_MAX};
        return true;
    }
    Contacts contacts;
    bool is_found = contacts_find(&contacts, workload, error);
    if (is_found)
        write_roles(script, &contacts);
    contacts_free(&contacts);
    return is_found;
}

void script_free(Script *script) {
    for (size_t i = 0; i < script->roles.count; i++)
        free(script->roles.items[i].cues.items);
    free(script->roles.items);
    *script = (Script){0};
}

enum { TURN_INSTRUCTIONS = 1000 };

/* Gives whether it got anywhere. */
static bool take_turn(ScriptPosition *place, uint64_t *instructions, bool *is_given) {
    const Cue *cue = place_cue(place);
    if (!cue) {
        uint64_t length = min_u64(min_u64(place_room(place), TURN_INSTRUCTIONS), *instructions);
        place->position += length;
        *instructions -= length;
        return length > 0;
    }
    if (cue->kind == CUE_SIGNAL)
        is_given[cue->value] = true;
    else if (cue->kind == CUE_SKIP)
        place->position += cue->value;
    else if (!is_given[cue->value])
        return false;
    place->cue++;
    return true;
}

/* Where every thread waits for another, lets one go on. */
static bool break_circle(ScriptPosition *places, size_t count) {
    ScriptPosition *chosen = NULL;
    for (ScriptPosition *place = places; place < places + count; place++)
        if (place_cue(place) && (!chosen || place_cue(place)->kind > place_cue(chosen)->kind))
            chosen = place;
    if (chosen)
        chosen->cue++;
    return chosen != NULL;
}

void script_skip(const Script *script, uint64_t instructions, ScriptPosition *places, bool *is_given) {
    size_t count = script->roles.count;
    for (size_t i = 0; i < count; i++)
        places[i] = (ScriptPosition){&script->roles.items[i], 0, 0};
    if (count == 1) {
        places->position = min_u64(instructions, places->role->instructions);
        return;
    }
    for (bool has_moved = true; instructions && has_moved;) {
        has_moved = false;
        for (size_t i = 0; i < count; i++)
            has_moved |= take_turn(&places[i], &instructions, is_given);
        has_moved = has_moved || break_circle(places, count);
    }
}
