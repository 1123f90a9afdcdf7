/* An entry holds the held-out values and spreads as they lie in memory, and then the model as JSON. */
#include "ml/regression/kept_model.h"

#include "base/hash.h"
#include "base/system/disk_cache.h"

static const char KIND[] = "model";

/* In bytes, as are the held-out values and their spreads. */
static size_t targets_size(const Examples *examples) {
    return examples->rows * examples->target_count * sizeof(double);
}

/* Which rows are fair is left out, since that affects only the error bars. */
static uint64_t key_of(const ModelType *type, const Training *training) {
    const Examples *examples = &training->examples;
    uint64_t sizes[] = {training->seed, examples->rows, examples->input_count, examples->target_count};
    uint64_t key = hash_bytes(sizes, sizeof sizes, hash_bytes(type->name, strlen(type->name), 0));
    for (const Input *input = examples->inputs; input < examples->inputs + examples->input_count; input++) {
        double fields[] = {input->kind, (double)input->levels, input->low, input->high};
        key = hash_bytes(fields, sizeof fields, key);
    }
    key = hash_bytes(examples->values, examples->rows * examples->input_count * sizeof(double), key);
    return hash_bytes(examples->targets, targets_size(examples), key);
}

/* Leaves the held-out rows alone if it gives NULL. */
static void *recall(const ModelType *type, const Examples *examples, uint64_t key, Outputs held_out) {
    size_t size = targets_size(examples);
    Bytes entry = {0};
    void *model = NULL;
    if (disk_cache_get(KIND, key, &entry) && entry.count > 2 * size) {
        json_t *saved = json_loadb((const char *)entry.items + 2 * size, entry.count - 2 * size, 0, NULL);
        model = type->load(saved, examples->input_count, examples->target_count);
        json_decref(saved);
    }
    if (model) {
        memcpy(held_out.values, entry.items, size);
        memcpy(held_out.spreads, entry.items + size, size);
    }
    free(entry.items);
    return model;
}

static int add_text(const char *text, size_t size, void *entry) {
    bytes_add(entry, text, size);
    return 0;
}

static void keep(json_t *saved, const Examples *examples, uint64_t key, Outputs held_out) {
    Bytes entry = {0};
    bytes_add(&entry, held_out.values, targets_size(examples));
    bytes_add(&entry, held_out.spreads, targets_size(examples));
    if (json_dump_callback(saved, add_text, &entry, JSON_COMPACT) == 0)
        disk_cache_put(KIND, key, entry.items, entry.count);
    json_decref(saved);
    free(entry.items);
}

void *model_fit_or_recall(const ModelType *type, const Training *training, Outputs held_out) {
    uint64_t key = key_of(type, training);
    void *model = recall(type, &training->examples, key, held_out);
    if (!model) {
        model = type->fit(training, held_out);
        keep(type->save(model), &training->examples, key, held_out);
    }
    return model;
}
