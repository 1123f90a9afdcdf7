#include "study/evaluators/kept_samples.h"

#include "base/map.h"

#include <pthread.h>

static const size_t MOST_BYTES = 256 << 20;

struct KeptSamples {
    pthread_mutex_t lock;
    Map places;                   /* from 1 */
    ARRAY(DesignSamples *) slots; /* NULL where they are taken out */
    size_t bytes;
};

KeptSamples *kept_samples_new(void) {
    KeptSamples *kept = allocate(1, sizeof *kept);
    pthread_mutex_init(&kept->lock, NULL);
    return kept;
}

void kept_samples_free(KeptSamples *kept) {
    for (size_t i = 0; i < kept->slots.count; i++)
        design_samples_free(kept->slots.items[i]);
    free(kept->slots.items);
    map_free(&kept->places);
    pthread_mutex_destroy(&kept->lock);
    free(kept);
}

DesignSamples *kept_samples_take(KeptSamples *kept, uint64_t key, const Config *resolved) {
    pthread_mutex_lock(&kept->lock);
    uint64_t place = map_get(&kept->places, key);
    DesignSamples *samples = place ? kept->slots.items[place - 1] : NULL;
    if (samples) {
        kept->slots.items[place - 1] = NULL;
        kept->bytes -= design_samples_bytes(samples);
    }
    pthread_mutex_unlock(&kept->lock);
    return samples ?: design_samples_new(resolved);
}

void kept_samples_return(KeptSamples *kept, uint64_t key, DesignSamples *samples, bool is_anchor) {
    size_t bytes = design_samples_bytes(samples);
    pthread_mutex_lock(&kept->lock);
    if (is_anchor || kept->bytes + bytes <= MOST_BYTES) {
        if (!map_get(&kept->places, key)) {
            ARRAY_RESERVE(kept->slots, kept->slots.count + 1);
            map_put(&kept->places, key, ++kept->slots.count);
        }
        DesignSamples **slot = &kept->slots.items[map_get(&kept->places, key) - 1];
        if (!*slot) {
            *slot = samples;
            kept->bytes += bytes;
            samples = NULL;
        }
    }
    pthread_mutex_unlock(&kept->lock);
    design_samples_free(samples);
}
