/* What history passes made of stretches of workloads, kept within a limit of memory, so that a search's later designs
 * with the same caches and predictor need only be timed. Any thread may use a shelf. */
#pragma once

#include "base/memory.h"

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    uint64_t history, stretch;
    int64_t store_queue; /* a tape also serves any smaller one */
} TapeLabel;

typedef struct {
    TapeLabel label;
    ARRAY(uint8_t) bytes;
    /* The shelf's. */
    size_t borrowers;
    uint64_t last_use;
} Tape;

void tape_free(Tape *tape);

typedef struct TapeShelf TapeShelf;

typedef struct {
    TapeShelf *shelf; /* NULL to keep nothing */
    uint64_t stretch; /* the same only for the same µops, in the same batches, after the same warming */
} TapePlace;

TapeShelf *tape_shelf_new(uint64_t most_bytes);
void tape_shelf_free(TapeShelf *shelf);
uint64_t tape_shelf_size(const TapeShelf *shelf);

/* NULL if it has none that serves. */
Tape *tape_shelf_borrow(TapeShelf *shelf, TapeLabel label);
void tape_shelf_return(TapeShelf *shelf, Tape *tape);
/* Takes a new tape, and frees it if there is no room. */
void tape_shelf_keep(TapeShelf *shelf, Tape *tape);
