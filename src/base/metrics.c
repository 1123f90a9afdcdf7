#include "base/metrics.h"

#include <math.h>
#include <string.h>

static Metric *find_metric(const Metrics *metrics, const char *name) {
    for (size_t i = 0; i < metrics->count; i++)
        if (strcmp(metrics->items[i].name, name) == 0)
            return &metrics->items[i];
    return NULL;
}

void metrics_set(Metrics *metrics, const char *name, double value) {
    Metric *metric = find_metric(metrics, name);
    if (!metric) {
        metric = ARRAY_ADD(*metrics);
        metric->name = copy_text(name);
    }
    metric->value = value;
}

double metrics_get(const Metrics *metrics, const char *name) {
    const Metric *metric = find_metric(metrics, name);
    return metric ? metric->value : NAN;
}

Metrics metrics_copy(const Metrics *metrics) {
    Metrics copy = {0};
    for (size_t i = 0; i < metrics->count; i++)
        *ARRAY_ADD(copy) = (Metric){copy_text(metrics->items[i].name), metrics->items[i].value};
    return copy;
}

void metrics_free(Metrics *metrics) {
    for (size_t i = 0; i < metrics->count; i++)
        free(metrics->items[i].name);
    free(metrics->items);
    *metrics = (Metrics){0};
}
