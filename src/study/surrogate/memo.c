#include "study/surrogate/memo.h"

enum { ALLOWED = 1, EXCLUDED };

bool memo_is_allowed(Memo *memo, const Design *design) {
    if (!memo)
        return design_is_allowed(design);
    uint64_t hash = design_hash(design);
    if (!map_get(&memo->verdicts, hash))
        map_put(&memo->verdicts, hash, design_is_allowed(design) ? ALLOWED : EXCLUDED);
    return map_get(&memo->verdicts, hash) == ALLOWED;
}

void memo_known_metrics(Memo *memo, const Design *design, Metrics *metrics) {
    const Names *names = &design->space->known;
    uint64_t place = memo ? map_get(&memo->places, design_hash(design)) : 0;
    if (place) {
        for (size_t i = 0; i < names->count; i++)
            metrics_set(metrics, names->items[i], memo->known.items[place - 1 + i]);
        return;
    }
    design_known_metrics(design, metrics);
    if (!memo)
        return;
    map_put(&memo->places, design_hash(design), memo->known.count + 1);
    for (size_t i = 0; i < names->count; i++)
        *ARRAY_ADD(memo->known) = metrics_get(metrics, names->items[i]);
}

void memo_free(Memo *memo) {
    map_free(&memo->verdicts);
    map_free(&memo->places);
    free(memo->known.items);
}
