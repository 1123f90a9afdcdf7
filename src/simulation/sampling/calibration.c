#include "simulation/sampling/calibration.h"

#include "base/hash.h"
#include "base/system/atomic_file.h"
#include "base/system/folder.h"
#include "simulation/sampling/sample_set.h"
#include "simulation/settings.h"

#include <inttypes.h>
#include <jansson.h>
#include <string.h>

enum { CALIBRATION_VERSION = 1 };

static uint64_t key_of(const Checkpoints *checkpoints, const Config *baseline) {
    const SampleOptions *options = &DEFAULT_SAMPLE_OPTIONS;
    const uint64_t facts[] = {
        MODEL_VERSION,
        SAMPLING_VERSION,
        workload_info(checkpoints_workload(checkpoints))->fingerprint,
        checkpoints_list(checkpoints)->fingerprint,
        options->predictor_warmup,
        options->history_warmup,
        options->detailed_warmup,
        options->measured,
    };
    return config_hash(baseline, hash_bytes(facts, sizeof facts, 0));
}

static char *path_of(const Calibration *calibration) {
    char *folder = cache_folder("calibrations");
    char *path = folder ? format_text("%s/%016" PRIx64 ".json", folder, calibration->key) : NULL;
    free(folder);
    return path;
}

/* Covers the key as well. It has 53 bits, which any reader of JSON can hold. */
static json_int_t checksum_of(const Calibration *calibration) {
    return (json_int_t)(hash_bytes(calibration->cycles, calibration->count * sizeof(uint64_t), calibration->key) >> 11);
}

bool calibration_read(Calibration *calibration, const char *path) {
    json_t *root = json_load_file(path, 0, NULL);
    json_t *cycles = json_object_get(root, "cycles");
    for (size_t i = 0; i < calibration->count; i++)
        calibration->cycles[i] = json_integer_value(json_array_get(cycles, i));
    bool is_sound = json_integer_value(json_object_get(root, "version")) == CALIBRATION_VERSION &&
                    json_integer_value(json_object_get(root, "checksum")) == checksum_of(calibration);
    json_decref(root);
    if (!is_sound)
        memset(calibration->cycles, 0, calibration->count * sizeof(uint64_t));
    return is_sound;
}

static bool write_file(const Calibration *calibration, const char *path, Error *error) {
    AtomicFile file;
    if (!atomic_file_open(&file, path, error))
        return false;
    json_t *cycles = json_array();
    for (size_t i = 0; i < calibration->count; i++)
        json_array_append_new(cycles, json_integer((json_int_t)calibration->cycles[i]));
    json_t *root =
        json_pack("{si sI so}", "version", CALIBRATION_VERSION, "checksum", checksum_of(calibration), "cycles", cycles);
    json_dumpf(root, file.stream, JSON_COMPACT);
    json_decref(root);
    return atomic_file_commit(&file, error);
}

static void keep(const Calibration *calibration) {
    Error error = {.message = "neither XDG_CACHE_HOME nor HOME is set"};
    char *path = path_of(calibration);
    if (!path || !write_file(calibration, path, &error))
        warning("the calibration cannot be kept, so it will be done again: %s", error.message);
    free(path);
}

Calibration calibration_load(const Checkpoints *checkpoints, const Config *baseline) {
    size_t count = checkpoints_list(checkpoints)->checkpoint_count;
    Calibration calibration = {key_of(checkpoints, baseline), count, allocate(count, sizeof(uint64_t))};
    char *path = path_of(&calibration);
    if (path)
        calibration_read(&calibration, path);
    free(path);
    return calibration;
}

bool calibration_is_complete(const Calibration *calibration) {
    for (size_t i = 0; i < calibration->count; i++)
        if (!calibration->cycles[i])
            return false;
    return true;
}

typedef struct {
    Progress progress;
    size_t missing;
} Completion;

static bool report(void *context, size_t ready) {
    const Completion *completion = context;
    return completion->progress.report(completion->progress.context, (double)ready / (double)completion->missing);
}

bool calibration_complete(Calibration *calibration, const Checkpoints *checkpoints, const Config *baseline,
                          size_t threads, Progress progress, Error *error) {
    Completion completion = {progress, 0};
    size_t *order = allocate(calibration->count, sizeof *order);
    for (size_t i = 0; i < calibration->count; i++)
        if (!calibration->cycles[i])
            order[completion.missing++] = i;
    SamplerPool *samplers = sampler_pool_new(checkpoints);
    SampleSet set = sample_set_new(samplers, baseline, 1);
    set.has_probes = false;
    bool is_done = sample_set_fill(&set, 0, order, completion.missing, threads, report, &completion, error);
    for (size_t i = 0; i < calibration->count; i++)
        if (set.results[i][0].counts.instructions)
            calibration->cycles[i] = later(set.results[i][0].counts.core.cycles, 1);
    if (is_done && completion.missing)
        keep(calibration);
    sample_set_free(&set);
    sampler_pool_free(samplers);
    free(order);
    return is_done;
}

void calibration_free(Calibration *calibration) {
    free(calibration->cycles);
    *calibration = (Calibration){0};
}
