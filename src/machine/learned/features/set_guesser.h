/* Guesses each access's store set. Those last far longer than a sub-trace, so they are found in program order, before
 * any network runs, by a rough clock that knows only dependences and the window. They are a hint, and no bound. */
#pragma once

#include "machine/learned/features/context.h"

typedef struct SetGuesser SetGuesser;

SetGuesser *set_guesser_new(const Config *resolved);
void set_guesser_free(SetGuesser *guesser);

/* Takes the run's steps in order, and writes their `set`. */
void guess_sets(SetGuesser *guesser, Step *steps, size_t count);
