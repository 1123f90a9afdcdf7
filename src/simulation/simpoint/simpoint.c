#include "simulation/simpoint/simpoint.h"

#include "base/system/atomic_file.h"
#include "ml/kmeans.h"

enum { TRIES = 5 };

static int by_interval(const void *left, const void *right) {
    size_t a = ((const Simpoint *)left)->interval;
    size_t b = ((const Simpoint *)right)->interval;
    return (a > b) - (a < b);
}

Simpoints simpoints_choose(const Profile *profile, size_t most_points) {
    const double *lengths = profile->lengths.items;
    double *weights = allocate(profile->lengths.count, sizeof *weights);
    for (size_t i = 0; i < profile->lengths.count; i++)
        weights[i] = profile->is_unweighted ? 1 : lengths[i];
    Points points = {profile->vectors.items, weights, profile->lengths.count, CODE_DIMENSIONS};
    Clustering clustering = kmeans_by_bic(&points, most_points, TRIES, profile->seed);
    Simpoints chosen = {allocate(clustering.count, sizeof(Simpoint)), clustering.count, clustering.count};
    for (size_t cluster = 0; cluster < clustering.count; cluster++) {
        size_t interval = clustering_representative(&clustering, &points, cluster);
        double start = 0;
        for (size_t i = 0; i < interval; i++)
            start += lengths[i];
        chosen.items[cluster] =
            (Simpoint){interval, clustering.shares[cluster], (uint64_t)start, (uint64_t)lengths[interval]};
    }
    qsort(chosen.items, chosen.count, sizeof(Simpoint), by_interval);
    clustering_free(&clustering);
    free(weights);
    return chosen;
}

static bool open_named(AtomicFile *file, const char *prefix, const char *suffix, Error *error) {
    char *path = format_text("%s.%s", prefix, suffix);
    bool is_open = atomic_file_open(file, path, error);
    free(path);
    return is_open;
}

bool simpoints_write(const Simpoints *points, const char *prefix, Error *error) {
    AtomicFile intervals = {0};
    AtomicFile weights = {0};
    bool is_done = open_named(&intervals, prefix, "simpoints", error) && open_named(&weights, prefix, "weights", error);
    for (size_t i = 0; is_done && i < points->count; i++) {
        fprintf(intervals.stream, "%zu %zu\n", points->items[i].interval, i);
        fprintf(weights.stream, "%.9g %zu\n", points->items[i].weight, i);
    }
    is_done = is_done && atomic_file_commit(&intervals, error) && atomic_file_commit(&weights, error);
    atomic_file_discard(&intervals);
    atomic_file_discard(&weights);
    return is_done;
}
