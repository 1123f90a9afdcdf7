#include "simulation/sampling/primer.h"

#include "base/numbers.h"
#include "base/system/disk_cache.h"
#include "machine/history/history_key.h"

#include <pthread.h>

enum { PIECE = 1000000, MOST_PRIMERS = 32 };
static const char DISK_KIND[] = "primer";

typedef struct {
    uint64_t meant_key; /* under the lock of all primers */
    pthread_mutex_t lock;
    uint64_t key; /* of the tables; 0 until they are trained */
    Bytes tables; /* as they were halfway, then at the end */
} Primer;

struct Primers {
    const Checkpoints *checkpoints;
    pthread_mutex_t lock;
    Primer each[MOST_PRIMERS];
    size_t made;
};

Primers *primers_new(const Checkpoints *checkpoints) {
    Primers *primers = allocate(1, sizeof *primers);
    *primers = (Primers){checkpoints, .lock = PTHREAD_MUTEX_INITIALIZER};
    for (size_t i = 0; i < MOST_PRIMERS; i++)
        pthread_mutex_init(&primers->each[i].lock, NULL);
    return primers;
}

void primers_free(Primers *primers) {
    for (size_t i = 0; i < MOST_PRIMERS; i++)
        free(primers->each[i].tables.items);
    free(primers);
}

bool warm_branches(BranchUnit *unit, BranchSource source, uint64_t instructions, uint64_t end, Error *error) {
    checkpoint_reader_start_branches(source.reader, instructions, end);
    while (checkpoint_reader_next(source.reader, source.batch, error)) {
        if (!source.batch->count)
            return true;
        branch_unit_warm(unit, source.batch);
    }
    return false;
}

static bool train(Bytes *tables, const Checkpoints *checkpoints, const BranchConfig *config, uint64_t instructions,
                  BranchSource source, Error *error) {
    const CheckpointTable *table = checkpoints_table(checkpoints);
    BranchUnit *unit = branch_unit_new(config, workload_info(checkpoints_workload(checkpoints))->isa, error);
    if (!unit)
        return false;
    /* Each half goes once through the run, and the second falls between the pieces of the first. */
    size_t pieces = divide_up(instructions, 2 * (uint64_t)PIECE);
    bool is_read = true;
    tables->count = 0;
    for (size_t half = 0; half < 2; half++) {
        for (size_t i = 0; is_read && i < pieces; i++) {
            size_t checkpoint = (4 * i + 2 * half + 1) * table->summary.checkpoints / (4 * pieces);
            is_read = warm_branches(unit, source, instructions / (2 * pieces), table->sources[checkpoint].warm_position,
                                    error);
        }
        branch_unit_save(unit, tables);
    }
    branch_unit_free(unit);
    return is_read;
}

/* The one that is meant for the key, or else the oldest. */
static Primer *find_primer(Primers *primers, uint64_t key) {
    pthread_mutex_lock(&primers->lock);
    Primer *primer = primers->each;
    while (primer < primers->each + MOST_PRIMERS && primer->meant_key != key)
        primer++;
    if (primer == primers->each + MOST_PRIMERS)
        primer = &primers->each[primers->made++ % MOST_PRIMERS];
    primer->meant_key = key;
    pthread_mutex_unlock(&primers->lock);
    return primer;
}

bool prime(Primers *primers, BranchUnit *unit, const BranchConfig *config, uint64_t instructions, bool is_halved,
           BranchSource source, Error *error) {
    uint64_t key = branch_config_hash(config, checkpoints_list(primers->checkpoints)->fingerprint + instructions) | 1;
    Primer *primer = find_primer(primers, key);
    pthread_mutex_lock(&primer->lock);
    Bytes *tables = &primer->tables;
    bool is_trained = primer->key == key || disk_cache_get(DISK_KIND, key, tables);
    if (!is_trained && train(tables, primers->checkpoints, config, instructions, source, error)) {
        is_trained = true;
        disk_cache_put(DISK_KIND, key, tables->items, tables->count);
    }
    primer->key = is_trained ? key : 0;
    if (is_trained)
        branch_unit_restore(unit, tables->items + (is_halved ? 0 : tables->count / 2));
    pthread_mutex_unlock(&primer->lock);
    return is_trained;
}
