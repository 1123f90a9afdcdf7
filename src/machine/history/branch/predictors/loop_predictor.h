/* Finds loops that always run the same number of times, however long. Starts zeroed. */
#pragma once

#include "base/hash.h"
#include "machine/history/branch/tables.h"
#include "machine/history/branch/training.h"

enum { LOOP_SETS = 16, LOOP_WAYS = 4, LOOP_CONFIDENT = 7, LOOP_MOST_AGE = 15, LOOP_LONGEST = (1 << 14) - 1 };

typedef struct {
    uint16_t tag;   /* zero for a free entry */
    uint16_t trips; /* times that it went round last; zero until known */
    uint16_t trip;
    uint8_t confidence;
    uint8_t age; /* its protection against being replaced */
    bool going_round;
} LoopEntry;

typedef struct {
    LoopEntry sets[LOOP_SETS][LOOP_WAYS];
    int trust; /* from zero up, a confident loop overrules the other predictors */
} LoopPredictor;

static inline void loop_advance(LoopEntry *loop, bool taken) {
    if (taken == loop->going_round) {
        if (++loop->trip > LOOP_LONGEST)
            *loop = (LoopEntry){0};
        return;
    }
    if (!loop->trip || (loop->trips && loop->trips != loop->trip)) {
        *loop = (LoopEntry){0};
        return;
    }
    loop->confidence += loop->confidence < LOOP_CONFIDENT;
    loop->trips = loop->trip;
    loop->trip = 0;
}

/* A branch that the others got wrong may have been a loop's exit. */
static inline void loop_allocate(LoopEntry *set, uint16_t tag, bool taken) {
    LoopEntry *weakest = set;
    for (LoopEntry *loop = set; loop < set + LOOP_WAYS; loop++)
        weakest = loop->age < weakest->age ? loop : weakest;
    if (weakest->age)
        weakest->age--;
    else
        *weakest = (LoopEntry){.tag = tag, .age = LOOP_MOST_AGE / 2, .going_round = !taken};
}

/* Gives the final guess, and learns at once: a loop's count is history, which a core keeps up to date. */
static inline bool loop_overrule(LoopPredictor *loops, Branch branch, bool other_guess) {
    uint64_t hash = hash_mix(branch.pc);
    LoopEntry *set = loops->sets[hash % LOOP_SETS];
    uint16_t tag = hash >> 48 | 1;
    for (LoopEntry *loop = set; loop < set + LOOP_WAYS; loop++) {
        if (loop->tag != tag)
            continue;
        bool guess = (loop->trip == loop->trips) != loop->going_round;
        bool disagrees = loop->confidence == LOOP_CONFIDENT && guess != other_guess;
        bool overrules = disagrees && loops->trust >= 0;
        if (disagrees) {
            loops->trust = count_toward(loops->trust, guess == branch.taken, -64, 63);
            loop->age = count_toward(loop->age, guess == branch.taken, 0, LOOP_MOST_AGE);
        }
        loop_advance(loop, branch.taken);
        return overrules ? guess : other_guess;
    }
    if (other_guess != branch.taken)
        loop_allocate(set, tag, branch.taken);
    return other_guess;
}
