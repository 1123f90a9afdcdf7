/* The software on a chip: programs, and their threads, which follow the script. */
#pragma once

#include "machine/timing/cycle.h"
#include "workload/threads/script.h"

typedef struct Guest Guest;

typedef struct {
    Guest *first;
    Guest *last;
} GuestQueue;

typedef struct {
    Cycle time; /* zero until it is given */
    Guest *waiters;
} GuestSignal;

/* One copy of a workload. */
typedef struct {
    const Workload *workload;
    uint64_t address_offset; /* keeps its addresses apart from other programs' */
    Cracking cracking;
    Guest *guests;
    size_t guest_count;
    size_t live;    /* guests that have not ended */
    size_t blocked; /* of those */
    GuestSignal *signals;
    uint64_t allowed; /* instructions more, before its guests pause */
    uint64_t instructions;
    uint64_t spun;
    Cycle committed;
} GuestProgram;

typedef enum { GUEST_READY, GUEST_BLOCKED, GUEST_PAUSED, GUEST_ENDED } GuestState;

/* A thread of a program. */
struct Guest {
    GuestProgram *program;
    ScriptPosition place;
    GuestState state;
    UopReader *reader; /* NULL before its first instruction, and after its last */
    uint64_t read;     /* the reader's position */
    Cycle resume;      /* its next instruction waits for this */
    Cycle finished;    /* with all that it has done so far */
    size_t home;       /* the context that it ran on last */
    Guest *next;       /* in a queue, or among a signal's waiters */
};

/* Its guests start paused, after `skip` instructions. The script must outlive it. */
void guest_program_init(GuestProgram *program, const Workload *workload, const Script *script, uint64_t skip);
void guest_program_free(GuestProgram *program);
/* From 0 to 1. */
double guest_program_progress(const GuestProgram *program);
/* If all its live guests wait for each other, which only a wrong guess at their order can cause, wakes one. */
void guest_program_break_circle(GuestProgram *program, GuestQueue *woken);

/* Gives signals, waking those who wait for them, and sets the guest's state by what comes next. */
void guest_follow_cues(Guest *guest, GuestQueue *woken);
/* For a guest that is ready. If the batch comes back empty, the guest has ended. */
bool guest_read(Guest *guest, UopBatch *batch, Error *error);

void guest_queue_add(GuestQueue *queue, Guest *guest);
/* NULL if it is empty. */
Guest *guest_queue_take(GuestQueue *queue);
