/* Two hints to the network, which it is free to ignore, unlike a bound.
 *
 * One says which misses a wrong path may have started early, and when. It estimates, from the network's own times, what
 * machine/timing/out_of_order/wrong_path.h models.
 *
 * The other is each access's store set. Store sets last far longer than a sub-trace, so they are found in program
 * order, before any network runs, by a rough clock that knows only dependences and the window. */
#pragma once

#include "machine/learned/features/context.h"

/* The stage, if any, from which a teacher redirected fetch after a µop. Lessons store these numbers. */
typedef enum { NOT_REDIRECTED, REDIRECTED_AT_DECODE, REDIRECTED_AT_EXECUTE } TeacherRedirect;

typedef struct SetGuesser SetGuesser;

SetGuesser *set_guesser_new(const Config *resolved, Sizes sizes);
void set_guesser_free(SetGuesser *guesser);

/* Writes a step, with its hints, for each µop of the run's next batch. `redirects` is NULL, or has a TeacherRedirect
 * for each µop, which replaces what our own predictor did. */
void prepare_steps(SetGuesser *guesser, const UopBatch *batch, const BatchHistory *history, const uint8_t *redirects,
                   Step *steps);

/* The two passes of prepare_steps. The first notes the wrong arm of each mispredicted branch that has a load's miss not
 * far behind it. The second writes each access's `set`. */
void find_detours(const UopBatch *batch, Step *steps);
void guess_sets(SetGuesser *guesser, Step *steps, size_t count);

/* Follows the wrong path of a branch that has a detour and has just entered the context. `ahead` more steps follow the
 * branch in memory. */
void note_early_misses(Context *context, const Step *branch, size_t ahead);
