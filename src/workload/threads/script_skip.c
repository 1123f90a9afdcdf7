#include "base/numbers.h"
#include "workload/threads/script.h"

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
