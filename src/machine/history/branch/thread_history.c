#include "machine/history/branch/thread_history.h"

#include "machine/history/branch/tables.h"

#include <string.h>

static void swap_bytes(void *first, void *second, size_t size) {
    char spare[sizeof(ThreadHistory)];
    memcpy(spare, first, size);
    memcpy(first, second, size);
    memcpy(second, spare, size);
}

void thread_history_swap(ThreadHistory *kept, const DirectionPredictor *predictor, void *state) {
    void *place = (char *)state + predictor->history.offset;
    if (predictor->history.kind == HISTORY_SHORT)
        swap_bytes(&kept->outcomes, &((ShortHistory *)place)->outcomes, sizeof kept->outcomes);
    if (predictor->history.kind != HISTORY_HASHED)
        return;
    HistoryHash *hash = place;
    for (unsigned group = 0; group < hash->group_count; group++)
        swap_bytes(&kept->remainders[group], &hash->groups[group].remainder, sizeof(HashLanes));
    swap_bytes(kept->past, hash->past, hash->longest * sizeof *hash->past);
}
