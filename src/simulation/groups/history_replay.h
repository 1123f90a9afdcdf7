/* Plays a fleet's histories back from a shelf if it has them all, and else records them for it. */
#pragma once

#include "machine/history/history.h"
#include "simulation/groups/design_list.h"
#include "simulation/groups/history_cache.h"

/* Starts zeroed, and so idle. */
typedef struct {
    enum { DECK_IDLE, DECK_PLAYING, DECK_RECORDING } mode;
    TapeShelf *shelf;
    Tape *tapes[MOST_FLEET_HISTORIES];
    size_t positions[MOST_FLEET_HISTORIES];
    size_t count;
} TapeDeck;

void tape_deck_load(TapeDeck *deck, TapeShelf *shelf, const TapeLabel labels[], size_t count);
/* What was recorded is kept only if it is whole. */
void tape_deck_unload(TapeDeck *deck, bool is_whole);

/* One batch of so many µops. Recording ends by itself when the tapes grow too long to be worth keeping. */
void tape_deck_record(TapeDeck *deck, size_t tape, uint32_t uops, const BatchHistory *batch,
                      const HistoryCounts *counts);
void tape_deck_play(TapeDeck *deck, size_t tape, uint32_t uops, BatchHistory *batch, HistoryCounts *counts);
