#include "machine/path_metrics.h"

#include "base/math/apportion.h"

#include <stdio.h>

enum { NAME_TEXT = 64 };

static const char *metric_name(PathCause cause, char text[NAME_TEXT]) {
    snprintf(text, NAME_TEXT, "critical_path.%s", CAUSES[cause].name);
    return text;
}

void add_critical_path_metrics(Metrics *metrics, const PathCounts *counts) {
    char name[NAME_TEXT];
    for (PathCause cause = 0; cause < CAUSE_COUNT; cause++)
        metrics_set(metrics, metric_name(cause, name), (double)counts->cycles[cause]);
}

void list_critical_path_metrics(Metrics *metrics) {
    add_critical_path_metrics(metrics, &(PathCounts){0});
}

double critical_path_metric(const Metrics *metrics, PathCause cause) {
    char name[NAME_TEXT];
    return metrics_get(metrics, metric_name(cause, name));
}

void add_path_summing_to(Metrics *metrics, PathCounts counts, Cycle cycles) {
    if (!apportion(counts.cycles, CAUSE_COUNT, later(cycles, 1)))
        counts.cycles[CAUSE_PIPELINE] = later(cycles, 1);
    add_critical_path_metrics(metrics, &counts);
}
