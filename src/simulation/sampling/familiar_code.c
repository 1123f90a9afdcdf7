#include "simulation/sampling/familiar_code.h"

#include "base/hash.h"
#include "base/math/random.h"
#include "workload/checkpoints/path_choice.h"

#include <math.h>

struct FamiliarCode {
    const Checkpoints *checkpoints;
    PathChooser *chooser;
    size_t checkpoint;
    HistoryCache *cache;
    uint64_t instructions; /* how far back the ranges go; 0 until they are found */
    Bytes ranges;
    bool has_failed;
    Error error;
};

FamiliarCode *familiar_code_new(const Checkpoints *checkpoints) {
    FamiliarCode *code = allocate(1, sizeof *code);
    code->checkpoints = checkpoints;
    code->chooser = path_chooser_new(checkpoints);
    return code;
}

void familiar_code_free(FamiliarCode *code) {
    path_chooser_free(code->chooser);
    free(code->ranges.items);
    free(code);
}

static void find_ranges(FamiliarCode *code) {
    uint64_t fingerprint = checkpoints_list(code->checkpoints)->fingerprint;
    CachedHistoryKey key = {.history = code->instructions, .stretch = hash_mix(fingerprint + code->checkpoint)};
    code->ranges.count = 0;
    CachedHistory *entry = history_cache_borrow(code->cache, key, true);
    if (entry) {
        bytes_add(&code->ranges, entry->bytes.items, entry->bytes.count);
        history_cache_return(code->cache, entry);
    } else if (find_familiar_code(code->chooser, code->checkpoint, code->instructions, &code->ranges, &code->error)) {
        entry = cached_history_new(key);
        bytes_add(&entry->bytes, code->ranges.items, code->ranges.count);
        history_cache_keep(code->cache, entry, true);
    } else {
        code->has_failed = true;
    }
}

/* Stores before the checkpoint are taken to come as often as in it. */
static bool has_run(void *context, uint64_t pc, uint64_t stores) {
    FamiliarCode *code = context;
    const CheckpointList *list = checkpoints_list(code->checkpoints);
    double rate = list->checkpoints[code->checkpoint].features.signals[SIGNAL_STORES];
    uint64_t instructions = 1 + (uint64_t)fmin((double)stores / rate, (double)list->predictor_warmup);
    if (instructions != code->instructions) {
        code->instructions = instructions;
        find_ranges(code);
    }
    const BlockRange *ranges = (const BlockRange *)code->ranges.items;
    for (size_t i = 0; i < code->ranges.count / sizeof *ranges; i++)
        if ((uint32_t)pc - ranges[i].start < ranges[i].size)
            return true;
    return false;
}

UntimedPast familiar_code_start(FamiliarCode *code, size_t checkpoint, HistoryCache *cache) {
    code->checkpoint = checkpoint;
    code->cache = cache;
    code->instructions = 0;
    code->has_failed = false;
    Random random = {checkpoints_list(code->checkpoints)->checkpoints[checkpoint].position};
    return (UntimedPast){random_unit(&random), has_run, code};
}

bool familiar_code_end(FamiliarCode *code, Error *error) {
    if (code->has_failed)
        *error = code->error;
    return !code->has_failed;
}
