#include "simulation/simpoint/profile.h"

#include "base/map.h"
#include "base/math/random.h"
#include "base/system/atomic_file.h"
#include "simulation/simpoint/vector_file.h"
#include "workload/checkpoints/checkpoints.h"

enum {
    SHORTEST_INTERVAL = 10000,
    MOST_CHOSEN_INTERVALS = 1000,
    INTERVAL_OF_TRACES = 1000000,
    MOST_INTERVALS = 1 << 22
};

static double *add_interval(Profile *profile, double length) {
    *ARRAY_ADD(profile->lengths) = length;
    profile->vectors.count += CODE_DIMENSIONS;
    ARRAY_RESERVE(profile->vectors, profile->vectors.count);
    return profile->vectors.items + profile->vectors.count - CODE_DIMENSIONS;
}

void profile_add(Profile *profile, const BlockVector *vector) {
    double length = 0;
    for (size_t i = 0; i < vector->count; i++)
        length += vector->items[i].instructions;
    double *projected = add_interval(profile, length);
    for (size_t i = 0; i < vector->count; i++) {
        Random row = {hash_mix(hash_mix(profile->seed) + vector->items[i].block)};
        for (size_t d = 0; d < CODE_DIMENSIONS; d++)
            projected[d] += vector->items[i].instructions / length * (2 * random_unit(&row) - 1);
    }
}

void profile_free(Profile *profile) {
    free(profile->vectors.items);
    free(profile->lengths.items);
}

/* A block runs from where a branch leads to the next branch. */
typedef struct {
    UopBatch batch;
    Map numbers;          /* of blocks, by address */
    ARRAY(size_t) places; /* by number: where in the vector, from 1; 0 if absent */
    BlockVector vector;
    uint64_t block; /* 0 after a branch */
} Counter;

static BlockCount *count_of(Counter *counter, uint64_t pc) {
    counter->block = counter->block ? counter->block : map_get(&counter->numbers, pc);
    if (!counter->block) {
        counter->block = counter->numbers.count + 1;
        map_put(&counter->numbers, pc, counter->block);
        ARRAY_RESERVE(counter->places, counter->block + 1);
    }
    size_t *place = &counter->places.items[counter->block];
    if (!*place) {
        *ARRAY_ADD(counter->vector) = (BlockCount){counter->block, 0};
        *place = counter->vector.count;
    }
    return &counter->vector.items[*place - 1];
}

static void count_batch(Counter *counter) {
    for (const Uop *uop = counter->batch.uops; uop < counter->batch.uops + counter->batch.count; uop++) {
        if (uop->flags & UOP_FIRST)
            count_of(counter, uop->pc)->instructions++;
        if (uop->op == OP_BRANCH)
            counter->block = 0;
    }
}

/* Leaves the vector empty at the end of the workload. */
static bool count_interval(Counter *counter, UopReader *reader, uint64_t interval, Error *error) {
    while (counter->vector.count)
        counter->places.items[counter->vector.items[--counter->vector.count].block] = 0;
    do {
        if (!reader_next(reader, interval, &counter->batch, error))
            return false;
        count_batch(counter);
        interval -= counter->batch.instructions;
    } while (interval && counter->batch.count);
    return true;
}

static bool profile_stream(Profile *profile, const Workload *workload, uint64_t interval, FILE *vectors,
                           Progress progress, Error *error) {
    UopReader *reader = reader_open(workload, (ReadOptions){0}, error);
    if (!reader)
        return false;
    Counter *counter = allocate_aligned(1, sizeof *counter);
    bool is_sound = true;
    while (is_sound && (is_sound = count_interval(counter, reader, interval, error)) && counter->vector.count) {
        profile_add(profile, &counter->vector);
        if (vectors)
            vector_file_write(vectors, &counter->vector);
        progress.report(progress.context, reader_progress(reader));
        if (profile->lengths.count > MOST_INTERVALS)
            is_sound = FAIL_USAGE(error, "--interval: so short a one gives over %d intervals", MOST_INTERVALS);
    }
    map_free(&counter->numbers);
    free(counter->places.items);
    free(counter->vector.items);
    free(counter);
    reader_close(reader);
    return is_sound;
}

/* A thinned recording has the projected vectors of its segments, which an interval may share with its neighbour. */
static void profile_segments(Profile *profile, const CheckpointList *list, uint64_t interval) {
    const Segment *segment = list->segments;
    for (uint64_t start = 0; start < list->instructions; start += interval) {
        uint64_t end = start + min_u64(interval, list->instructions - start);
        double *projected = add_interval(profile, (double)(end - start));
        for (uint64_t at = start; at < end;) {
            uint64_t until = min_u64(end, segment->position + segment->instructions);
            for (size_t d = 0; d < CODE_DIMENSIONS; d++)
                projected[d] += (double)(until - at) / (double)(end - start) * segment->features.code[d];
            segment += until == segment->position + segment->instructions;
            at = until;
        }
    }
}

static bool profile_thinned(Profile *profile, const Workload *workload, uint64_t interval, Error *error) {
    Checkpoints *checkpoints = checkpoints_open(workload, profile->seed, error);
    if (!checkpoints)
        return false;
    const CheckpointList *list = checkpoints_list(checkpoints);
    char finest[QUANTITY_TEXT];
    bool is_known = interval >= list->segments[0].instructions ||
                    FAIL(error, "%s: it holds only checkpoints, and knows no interval shorter than %s instructions",
                         workload_info(workload)->path, format_grouped(list->segments[0].instructions, finest));
    if (is_known)
        profile_segments(profile, list, interval);
    checkpoints_close(checkpoints);
    return is_known;
}

static uint64_t choose_interval(uint64_t instructions) {
    uint64_t interval = instructions ? SHORTEST_INTERVAL : INTERVAL_OF_TRACES;
    while (instructions / interval >= MOST_CHOSEN_INTERVALS)
        interval *= 10;
    return interval;
}

static bool profile_workload(Profile *profile, const Workload *workload, uint64_t interval, const char *vectors_path,
                             Progress progress, Error *error) {
    const WorkloadInfo *info = workload_info(workload);
    interval = interval ? interval : choose_interval(info->instructions);
    if (info->checkpoints && vectors_path)
        return FAIL(error, "%s: it holds only checkpoints; --vectors needs a recording made with 'record --whole'",
                    info->path);
    if (info->checkpoints)
        return profile_thinned(profile, workload, interval, error);
    if (!vectors_path)
        return profile_stream(profile, workload, interval, NULL, progress, error);
    AtomicFile file;
    if (!atomic_file_open(&file, vectors_path, error))
        return false;
    if (profile_stream(profile, workload, interval, file.stream, progress, error))
        return atomic_file_commit(&file, error);
    atomic_file_discard(&file);
    return false;
}

bool profile_load(Profile *profile, const char *path, uint64_t interval, const char *vectors_path, Progress progress,
                  Error *error) {
    bool is_loaded;
    if (is_vector_file(path)) {
        if (interval || vectors_path)
            return FAIL_USAGE(error, "%s holds vectors already; --interval and --vectors are for a workload", path);
        profile->is_unweighted = true;
        is_loaded = vector_file_read(profile, path, error);
    } else {
        Workload *workload = workload_open(path, error);
        if (!workload)
            return false;
        is_loaded = profile_workload(profile, workload, interval, vectors_path, progress, error);
        workload_close(workload);
    }
    return is_loaded && (profile->lengths.count || FAIL(error, "%s: it holds no interval", path));
}
