/* What the threads of a recording must do in what order, on any machine: where each waits for another, and which of its
 * instructions were only the recording host's spinning. */
#pragma once

#include "workload/workload.h"

/* At one position, cues come in this order. */
typedef enum {
    CUE_SIGNAL,
    CUE_WAIT,
    CUE_GUESSED_WAIT, /* on or by an ordinary access, whose order was not recorded; it may close a circle */
    CUE_SKIP,
} CueKind;

typedef struct {
    uint64_t position; /* instructions of the thread before it */
    uint64_t value;    /* the signal's number, or how many instructions to skip */
    CueKind kind;
} Cue;

/* One thread's share of the script. */
typedef struct {
    uint32_t thread;       /* as in ReadOptions */
    uint64_t instructions; /* UINT64_MAX if that is known only once it is read */
    ARRAY(Cue) cues;
} ThreadScript;

typedef struct {
    ARRAY(ThreadScript) roles;
    size_t signals;
} Script;

/* Of one thread, or with 0 of all. Reads a threaded recording through, twice. Free the script even if this fails. */
bool script_write(Script *script, const Workload *workload, uint32_t thread, Error *error);
void script_free(Script *script);

/* How far a thread has come. */
typedef struct {
    const ThreadScript *role;
    size_t cue;
    uint64_t position;
} ScriptPosition;

/* The cue that is due, or NULL. */
static inline const Cue *place_cue(const ScriptPosition *place) {
    const Cue *cues = place->role->cues.items;
    return place->cue < place->role->cues.count && cues[place->cue].position <= place->position ? &cues[place->cue]
                                                                                                : NULL;
}

/* The instructions until the next cue, or the end. No cue is due. */
static inline uint64_t place_room(const ScriptPosition *place) {
    const ThreadScript *role = place->role;
    return (place->cue < role->cues.count ? role->cues.items[place->cue].position : role->instructions) -
           place->position;
}

/* Sets a place for each role: where it is after so many instructions in all, on a machine that runs every thread at
 * once and at one speed. Sets the signals given by then. */
void script_skip(const Script *script, uint64_t instructions, ScriptPosition *places, bool *is_given);
