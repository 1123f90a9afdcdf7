/* Lloyd's rounds from a k-means++ start. Bounds on each point's distances (Hamerly's) spare most of the searches. */
#include "ml/kmeans.h"

#include "base/math/random.h"
#include "base/memory.h"
#include "base/numbers.h"

#include <math.h>
#include <string.h>

enum { MOST_ROUNDS = 100, LEAST_CORESET = 2048, CORESET_FOR_A_CLUSTER = 64 };
static const double BIC_THRESHOLD = 0.9;
static const double SETTLED_SHARE = 0.002; /* of the points, moving in one round */

typedef struct {
    double own;    /* no less than the distance to the point's centre */
    double others; /* no more than that to any other */
} DistanceBounds;

static double *centre_at(const Clustering *clustering, const Points *points, size_t cluster) {
    return clustering->centres + cluster * points->dimensions;
}

static double distance_to(const Clustering *clustering, const Points *points, size_t point, size_t cluster) {
    return squared_distance(point_at(points, point), centre_at(clustering, points, cluster), points->dimensions);
}

/* Draws by weight times squared distance. Gives the count of points if every one is already a centre. */
static size_t draw_centre(const Points *points, const double *distances, Random *random) {
    double total = 0;
    for (size_t i = 0; i < points->count; i++)
        total += points->weights[i] * distances[i];
    double left = total * random_unit(random);
    size_t drawn = points->count;
    for (size_t i = 0; i < points->count && left >= 0; i++) {
        drawn = distances[i] > 0 ? i : drawn;
        left -= points->weights[i] * distances[i];
    }
    return drawn;
}

static void seed_centres(Clustering *clustering, const Points *points, size_t clusters, uint64_t seed) {
    Random random = {seed};
    double *distances = allocate(points->count, sizeof *distances);
    for (size_t i = 0; i < points->count; i++)
        distances[i] = 1;
    while (clustering->count < clusters) {
        size_t drawn = draw_centre(points, distances, &random);
        if (drawn == points->count)
            break;
        size_t cluster = clustering->count++;
        memcpy(centre_at(clustering, points, cluster), point_at(points, drawn), points->dimensions * sizeof(double));
        for (size_t i = 0; i < points->count; i++) {
            double distance = distance_to(clustering, points, i, cluster);
            if (cluster == 0 || distance < distances[i]) {
                distances[i] = distance;
                clustering->labels[i] = cluster;
            }
        }
    }
    free(distances);
}

/* Gives the farthest that a centre moved. That of an empty cluster stays. */
static double move_centres(Clustering *clustering, const Points *points) {
    size_t dimensions = points->dimensions;
    double *sums = allocate(clustering->count, dimensions * sizeof *sums);
    memset(clustering->shares, 0, clustering->count * sizeof(double));
    double total = total_weight(points);
    for (size_t i = 0; i < points->count; i++) {
        double share = points->weights[i] / total;
        clustering->shares[clustering->labels[i]] += share;
        for (size_t d = 0; d < dimensions; d++)
            sums[clustering->labels[i] * dimensions + d] += share * point_at(points, i)[d];
    }
    double farthest = 0;
    for (size_t cluster = 0; cluster < clustering->count; cluster++) {
        if (clustering->shares[cluster] == 0)
            continue;
        double *mean = sums + cluster * dimensions;
        for (size_t d = 0; d < dimensions; d++)
            mean[d] /= clustering->shares[cluster];
        farthest = fmax(farthest, squared_distance(mean, centre_at(clustering, points, cluster), dimensions));
        memcpy(centre_at(clustering, points, cluster), mean, dimensions * sizeof *mean);
    }
    free(sums);
    return sqrt(farthest);
}

static DistanceBounds assign(Clustering *clustering, const Points *points, size_t point) {
    double nearest = INFINITY;
    double second = INFINITY;
    for (size_t cluster = 0; cluster < clustering->count; cluster++) {
        double distance = distance_to(clustering, points, point, cluster);
        if (distance < nearest) {
            second = nearest;
            nearest = distance;
            clustering->labels[point] = cluster;
        } else if (distance < second) {
            second = distance;
        }
    }
    return (DistanceBounds){sqrt(nearest), sqrt(second)};
}

static void settle(Clustering *clustering, const Points *points) {
    DistanceBounds *bounds = allocate(points->count, sizeof *bounds);
    double drift = move_centres(clustering, points);
    for (unsigned round = 0; round < MOST_ROUNDS; round++) {
        size_t moved = 0;
        for (size_t i = 0; i < points->count; i++) {
            size_t before = clustering->labels[i];
            bounds[i] = (DistanceBounds){sqrt(distance_to(clustering, points, i, before)), bounds[i].others - drift};
            if (bounds[i].own > bounds[i].others)
                bounds[i] = assign(clustering, points, i);
            moved += clustering->labels[i] != before;
        }
        drift = move_centres(clustering, points);
        if ((double)moved <= SETTLED_SHARE * (double)points->count)
            break;
    }
    free(bounds);
}

static void drop_empty_clusters(Clustering *clustering, const Points *points) {
    for (size_t cluster = clustering->count; cluster--;) {
        if (clustering->shares[cluster] > 0)
            continue;
        size_t last = --clustering->count;
        clustering->shares[cluster] = clustering->shares[last];
        memmove(centre_at(clustering, points, cluster), centre_at(clustering, points, last),
                points->dimensions * sizeof(double));
        for (size_t i = 0; i < points->count; i++)
            clustering->labels[i] = clustering->labels[i] == last ? cluster : clustering->labels[i];
    }
}

static Clustering seeded(const Points *points, size_t clusters, uint64_t seed) {
    clusters = min_u64(clusters, points->count);
    Clustering clustering = {
        .labels = allocate(points->count, sizeof(size_t)),
        .centres = allocate(clusters, points->dimensions * sizeof(double)),
        .shares = allocate(clusters, sizeof(double)),
    };
    seed_centres(&clustering, points, clusters, seed);
    return clustering;
}

static double spread_of(const Clustering *clustering, const Points *points) {
    double sum = 0;
    for (size_t i = 0; i < points->count; i++)
        sum += points->weights[i] * distance_to(clustering, points, i, clustering->labels[i]);
    return sum / total_weight(points);
}

/* From the labels on. */
static void finish(Clustering *clustering, const Points *points) {
    settle(clustering, points);
    drop_empty_clusters(clustering, points);
    clustering->spread = spread_of(clustering, points);
}

Clustering kmeans(const Points *points, size_t clusters, uint64_t seed) {
    Clustering clustering = seeded(points, clusters, seed);
    finish(&clustering, points);
    return clustering;
}

/* The log-likelihood of `count` such points under spherical Gaussians of one variance, less a penalty for each
 * parameter. */
static double bic(const Clustering *clustering, const Points *points, double count, double least_spread) {
    double dimensions = (double)points->dimensions;
    double variance = fmax(clustering->spread, least_spread) / dimensions;
    double likelihood = -dimensions / 2 * (log(2 * M_PI * variance) + 1);
    for (size_t cluster = 0; cluster < clustering->count; cluster++)
        likelihood += clustering->shares[cluster] * log(clustering->shares[cluster]);
    return count * likelihood - (double)clustering->count * (dimensions + 1) / 2 * log(count);
}

static Clustering best_of(const Points *points, size_t clusters, unsigned tries, uint64_t seed) {
    Random random = {hash_mix(seed) + clusters};
    Clustering best = kmeans(points, clusters, random_next(&random));
    for (unsigned i = 1; i < tries; i++) {
        Clustering other = kmeans(points, clusters, random_next(&random));
        if (other.spread < best.spread) {
            clustering_free(&best);
            best = other;
        } else {
            clustering_free(&other);
        }
    }
    return best;
}

/* The points stand for `count` of them. */
static Clustering bisect(const Points *points, double count, size_t most_clusters, unsigned tries, uint64_t seed) {
    Clustering one = kmeans(points, 1, seed);
    /* With a cluster for every point the likelihood has no bound. */
    size_t enough = min_u64(most_clusters, max_u64(points->count - 1, 1));
    Clustering chosen = best_of(points, enough, tries, seed);
    /* Where clusters are exact, what spread is left is rounding. */
    double least_spread = fmax(one.spread * 1e-12, 1e-24);
    double of_one = bic(&one, points, count, least_spread);
    double best = bic(&chosen, points, count, least_spread);
    double worst = fmin(of_one, best);
    best = fmax(of_one, best);
    clustering_free(&one);
    for (size_t too_few = 0; enough - too_few > 1;) {
        size_t clusters = (too_few + enough) / 2;
        Clustering tried = best_of(points, clusters, tries, seed);
        double score = bic(&tried, points, count, least_spread);
        worst = fmin(worst, score);
        best = fmax(best, score);
        if (score >= worst + BIC_THRESHOLD * (best - worst) || of_one >= best) {
            clustering_free(&chosen);
            chosen = tried;
            enough = clusters;
        } else {
            clustering_free(&tried);
            too_few = clusters;
        }
    }
    return chosen;
}

/* About `size` of the points, weighted to stand for all, after Bachem, Lucic and Krause, "Practical coreset
 * constructions for machine learning" (2017). A point is the likelier to be taken, the farther it lies from a rough
 * clustering's centres and the smaller its cluster is, so rare groups are not lost. Free the values and weights. */
static Points coreset(const Points *points, size_t size, size_t clusters, uint64_t seed) {
    Clustering rough = seeded(points, clusters, seed);
    move_centres(&rough, points);
    double spread = spread_of(&rough, points);
    double total = total_weight(points);
    double *values = allocate(size + 1, points->dimensions * sizeof *values);
    double *weights = allocate(size + 1, sizeof *weights);
    size_t count = 0;
    double due = 0.5;
    for (size_t step = 0; step < points->count; step++) {
        size_t i = shuffled(step, points->count, seed);
        double by_distance = spread > 0 ? distance_to(&rough, points, i, rough.labels[i]) / spread : 1;
        double by_rarity = 1 / rough.shares[rough.labels[i]] / (double)rough.count;
        double chance = fmin((double)size * points->weights[i] / total * (1 + by_distance + by_rarity) / 3, 1);
        due += chance;
        if (due >= (double)count + 1) {
            memcpy(values + count * points->dimensions, point_at(points, i), points->dimensions * sizeof *values);
            weights[count++] = points->weights[i] / chance;
        }
    }
    clustering_free(&rough);
    return (Points){values, weights, count, points->dimensions};
}

Clustering kmeans_by_bic(const Points *points, size_t most_clusters, unsigned tries, uint64_t seed) {
    size_t size = max_u64(LEAST_CORESET, CORESET_FOR_A_CLUSTER * min_u64(most_clusters, points->count));
    if (points->count <= size)
        return bisect(points, (double)points->count, most_clusters, tries, seed);
    Points some = coreset(points, size, most_clusters, seed);
    Clustering clustering = bisect(&some, (double)points->count, most_clusters, tries, seed);
    free((double *)some.values);
    free((double *)some.weights);
    clustering.labels = reallocate(clustering.labels, points->count, sizeof *clustering.labels);
    for (size_t i = 0; i < points->count; i++)
        assign(&clustering, points, i);
    finish(&clustering, points);
    return clustering;
}

size_t clustering_representative(const Clustering *clustering, const Points *points, size_t cluster) {
    size_t nearest = 0;
    double least = INFINITY;
    for (size_t i = 0; i < points->count; i++) {
        double distance = clustering->labels[i] == cluster ? distance_to(clustering, points, i, cluster) : INFINITY;
        if (distance < least) {
            least = distance;
            nearest = i;
        }
    }
    return nearest;
}

void clustering_free(Clustering *clustering) {
    free(clustering->labels);
    free(clustering->centres);
    free(clustering->shares);
    *clustering = (Clustering){0};
}
