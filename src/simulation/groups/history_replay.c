#include "simulation/groups/history_replay.h"

#include <string.h>

enum { RECORDINGS_A_SHELF = 3 };

void tape_deck_load(TapeDeck *deck, TapeShelf *shelf, const TapeLabel labels[], size_t count) {
    *deck = (TapeDeck){.mode = DECK_PLAYING, .shelf = shelf};
    while (deck->count < count && (deck->tapes[deck->count] = tape_shelf_borrow(shelf, labels[deck->count])))
        deck->count++;
    if (deck->count == count)
        return;
    tape_deck_unload(deck, false);
    *deck = (TapeDeck){.mode = DECK_RECORDING, .shelf = shelf, .count = count};
    for (size_t i = 0; i < count; i++) {
        deck->tapes[i] = allocate(1, sizeof(Tape));
        deck->tapes[i]->label = labels[i];
    }
}

void tape_deck_unload(TapeDeck *deck, bool is_whole) {
    for (size_t i = 0; i < deck->count; i++) {
        if (deck->mode == DECK_PLAYING)
            tape_shelf_return(deck->shelf, deck->tapes[i]);
        else if (is_whole)
            tape_shelf_keep(deck->shelf, deck->tapes[i]);
        else
            tape_free(deck->tapes[i]);
    }
    *deck = (TapeDeck){0};
}

static void put(Tape *tape, const void *data, size_t size) {
    ARRAY_RESERVE(tape->bytes, tape->bytes.count + size);
    memcpy(tape->bytes.items + tape->bytes.count, data, size);
    tape->bytes.count += size;
}

void tape_deck_record(TapeDeck *deck, size_t tape, uint32_t uops, const BatchHistory *batch,
                      const HistoryCounts *counts) {
    Tape *own = deck->tapes[tape];
    put(own, counts, sizeof *counts);
    put(own, batch->outcomes, (uops + 1) * sizeof(Outcome));
    put(own, &batch->events.count, sizeof batch->events.count);
    put(own, batch->events.items, batch->events.count * sizeof(MemoryEvent));
    put(own, &batch->misprediction_count, sizeof batch->misprediction_count);
    put(own, batch->mispredictions, batch->misprediction_count * sizeof(Misprediction));
    if (own->bytes.count * deck->count > tape_shelf_size(deck->shelf) / RECORDINGS_A_SHELF)
        tape_deck_unload(deck, false);
}

static void take(TapeDeck *deck, size_t tape, void *data, size_t size) {
    memcpy(data, deck->tapes[tape]->bytes.items + deck->positions[tape], size);
    deck->positions[tape] += size;
}

void tape_deck_play(TapeDeck *deck, size_t tape, uint32_t uops, BatchHistory *batch, HistoryCounts *counts) {
    take(deck, tape, counts, sizeof *counts);
    take(deck, tape, batch->outcomes, (uops + 1) * sizeof(Outcome));
    take(deck, tape, &batch->events.count, sizeof batch->events.count);
    ARRAY_RESERVE(batch->events, batch->events.count);
    take(deck, tape, batch->events.items, batch->events.count * sizeof(MemoryEvent));
    take(deck, tape, &batch->misprediction_count, sizeof batch->misprediction_count);
    take(deck, tape, batch->mispredictions, batch->misprediction_count * sizeof(Misprediction));
}
