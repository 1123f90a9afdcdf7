/* Named results, in the order they were first set. A dot in a name nests it in JSON. Starts zeroed. */
#pragma once

#include "base/memory.h"

#include <stdbool.h>

typedef struct {
    char *name;
    double value;
} Metric;

typedef ARRAY(Metric) Metrics;

void metrics_set(Metrics *metrics, const char *name, double value);
/* NaN when there is no such metric. */
double metrics_get(const Metrics *metrics, const char *name);
Metrics metrics_copy(const Metrics *metrics);
void metrics_free(Metrics *metrics);
