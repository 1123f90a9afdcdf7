#include "simulation/groups/history_cache.h"

#include <pthread.h>

/* So that searching them stays cheap beside simulating. */
enum { MOST_TAPES = 4096 };

struct TapeShelf {
    pthread_mutex_t lock;
    ARRAY(Tape *) tapes;
    uint64_t bytes, most_bytes;
    uint64_t uses;
};

void tape_free(Tape *tape) {
    free(tape->bytes.items);
    free(tape);
}

TapeShelf *tape_shelf_new(uint64_t most_bytes) {
    TapeShelf *shelf = allocate(1, sizeof *shelf);
    *shelf = (TapeShelf){.lock = PTHREAD_MUTEX_INITIALIZER, .most_bytes = most_bytes};
    return shelf;
}

void tape_shelf_free(TapeShelf *shelf) {
    for (size_t i = 0; i < shelf->tapes.count; i++)
        tape_free(shelf->tapes.items[i]);
    free(shelf->tapes.items);
    free(shelf);
}

uint64_t tape_shelf_size(const TapeShelf *shelf) {
    return shelf->most_bytes;
}

static bool serves(TapeLabel held, TapeLabel wanted) {
    return held.history == wanted.history && held.stretch == wanted.stretch && held.store_queue >= wanted.store_queue;
}

static Tape *find(const TapeShelf *shelf, TapeLabel label) {
    for (size_t i = 0; i < shelf->tapes.count; i++)
        if (serves(shelf->tapes.items[i]->label, label))
            return shelf->tapes.items[i];
    return NULL;
}

Tape *tape_shelf_borrow(TapeShelf *shelf, TapeLabel label) {
    pthread_mutex_lock(&shelf->lock);
    Tape *tape = find(shelf, label);
    if (tape) {
        tape->borrowers++;
        tape->last_use = ++shelf->uses;
    }
    pthread_mutex_unlock(&shelf->lock);
    return tape;
}

void tape_shelf_return(TapeShelf *shelf, Tape *tape) {
    pthread_mutex_lock(&shelf->lock);
    tape->borrowers--;
    pthread_mutex_unlock(&shelf->lock);
}

/* The same history's other stretches are spared. They are asked for in a circle, so the oldest is the next wanted. */
static bool drop_oldest(TapeShelf *shelf, TapeLabel newcomer) {
    Tape **oldest = NULL;
    for (size_t i = 0; i < shelf->tapes.count; i++) {
        Tape *tape = shelf->tapes.items[i];
        bool is_spared = tape->borrowers || (tape->label.history == newcomer.history && !serves(newcomer, tape->label));
        if (!is_spared && (!oldest || tape->last_use < (*oldest)->last_use))
            oldest = &shelf->tapes.items[i];
    }
    if (!oldest)
        return false;
    shelf->bytes -= (*oldest)->bytes.count;
    tape_free(*oldest);
    *oldest = shelf->tapes.items[--shelf->tapes.count];
    return true;
}

static bool make_room(TapeShelf *shelf, const Tape *tape) {
    while (shelf->bytes + tape->bytes.count > shelf->most_bytes || shelf->tapes.count == MOST_TAPES)
        if (!drop_oldest(shelf, tape->label))
            return false;
    return true;
}

void tape_shelf_keep(TapeShelf *shelf, Tape *tape) {
    tape->bytes.capacity = tape->bytes.count + 1;
    tape->bytes.items = reallocate(tape->bytes.items, tape->bytes.capacity, 1);
    pthread_mutex_lock(&shelf->lock);
    if (!find(shelf, tape->label) && make_room(shelf, tape)) {
        tape->last_use = ++shelf->uses;
        shelf->bytes += tape->bytes.count;
        *ARRAY_ADD(shelf->tapes) = tape;
    } else {
        tape_free(tape);
    }
    pthread_mutex_unlock(&shelf->lock);
}
