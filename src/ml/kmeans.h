/* Weighted k-means, and the choice of k by the Bayesian information criterion. */
#pragma once

#include "ml/points.h"

#include <stdint.h>

typedef struct {
    size_t count;    /* of clusters; none is empty */
    size_t *labels;  /* each point's cluster */
    double *centres; /* row after row */
    double *shares;  /* each cluster's part of the whole weight */
    double spread;   /* the mean squared distance from a point to its centre */
} Clustering;

/* There is at least one point. Gives fewer clusters than asked for if there are fewer different points. */
Clustering kmeans(const Points *points, size_t clusters, uint64_t seed);

/* As SimPoint 3 does: bisects for the fewest clusters whose score is 90% of the way from the worst seen to the best.
 * Each k gets the best of `tries` starts. Of many thousand points, that is done on a weighted sample, and only the
 * chosen clustering is then refined on all. */
Clustering kmeans_by_bic(const Points *points, size_t most_clusters, unsigned tries, uint64_t seed);

/* The member that lies nearest to the cluster's centre. */
size_t clustering_representative(const Clustering *clustering, const Points *points, size_t cluster);
void clustering_free(Clustering *clustering);
