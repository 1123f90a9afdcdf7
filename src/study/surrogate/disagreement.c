#include "study/surrogate/disagreement.h"

#include "study/surrogate/scores.h"

#include <math.h>

size_t *order_by_disagreement(const Surrogate *surrogate, const Candidates *candidates) {
    size_t count = candidates->all.count;
    size_t metrics = surrogate_metric_count(surrogate);
    Prediction *predictions = surrogate_predict(surrogate, candidates_designs(candidates), count);
    double *scores = surrogate_chances(surrogate, candidates_designs(candidates), count);
    for (size_t i = 0; i < count; i++) {
        const Prediction *own = predictions + i * metrics;
        double sum = 0;
        for (size_t j = 0; j < metrics; j++)
            sum += own[j].spread / fabs(own[j].value + surrogate->offsets[j]);
        scores[i] *= sum;
    }
    size_t *order = order_by_score(scores, count);
    free(scores);
    free(predictions);
    return order;
}
