/* The operating system's part: which thread runs on which context. A thread goes back to where it ran last if that is
 * free, and otherwise to the least busy core. With no context free, threads queue, and take turns of a timeslice. */
#pragma once

#include "machine/chip/chip.h"
#include "simulation/mixes/guest.h"

typedef struct {
    const Guest *last; /* to run there */
    Guest *running;    /* or NULL */
    Cycle since;
} Seat;

typedef struct {
    Chip *chip;
    Seat *seats; /* for each context */
    size_t seat_count;
    size_t busy_seats;
    unsigned busy_in_core[MOST_CORES];
    GuestQueue woken; /* they have cues to follow */
    GuestQueue ready;
    Cycle timeslice;
    Cycle switch_latency;
    uint64_t switches;
} Scheduler;

void scheduler_init(Scheduler *scheduler, Chip *chip, const Config *config);
void scheduler_free(Scheduler *scheduler);

/* Lets the program's paused guests go on from `time`, for so many instructions. */
bool scheduler_resume(Scheduler *scheduler, GuestProgram *program, uint64_t instructions, Cycle time, Error *error);
/* After the chip has finished a batch on that context. */
bool scheduler_carry_on(Scheduler *scheduler, size_t context, Error *error);
