#include "simulation/simulation.h"
#include "study/evaluators/evaluators.h"

#include <string.h>

static void add_workload_metrics(Metrics *all, const Metrics *own, size_t workload) {
    for (size_t i = 0; i < own->count; i++)
        *ARRAY_ADD(*all) =
            (Metric){format_text("workload%zu.%s", workload + 1, own->items[i].name), own->items[i].value};
}

void list_combined_metrics(const Space *space, Metrics *metrics) {
    list_simulation_metrics(metrics);
    if (space->evaluation.workloads.count == 1)
        list_program_metrics(metrics, space->evaluation.workloads.items->files.count);
    for (size_t i = 0; space->evaluation.workloads.count > 1 && i < space->evaluation.workloads.count; i++) {
        Metrics own = {0};
        list_simulation_metrics(&own);
        list_program_metrics(&own, space->evaluation.workloads.items[i].files.count);
        add_workload_metrics(metrics, &own, i);
        metrics_free(&own);
    }
}

/* Speeds take the harmonic mean, so that IPC stays one over the combined CPI. A speed-up counts by the time that its
 * workload takes, which makes it that of the combined CPI. */
static double weighted_mean(const Space *space, const Metrics each[], const char *name) {
    bool is_speed = strcmp(name, "ipc") == 0 || strcmp(name, "instructions_per_ns") == 0;
    bool is_speedup = strncmp(name, "speedup", strlen("speedup")) == 0;
    double sum = 0;
    double weights = 0;
    for (size_t i = 0; i < space->evaluation.workloads.count; i++) {
        double value = metrics_get(&each[i], name);
        double weight = space->evaluation.workloads.items[i].weight * (is_speedup ? metrics_get(&each[i], "cpi") : 1);
        sum += weight * (is_speed ? 1 / value : value);
        weights += weight;
    }
    return is_speed ? weights / sum : sum / weights;
}

Metrics combine_metrics(const Space *space, const Metrics each[]) {
    size_t count = space->evaluation.workloads.count;
    Metrics all = {0};
    for (size_t i = 0; i < each[0].count; i++) {
        const Metric *metric = &each[0].items[i];
        if (count == 1)
            metrics_set(&all, metric->name, metric->value);
        else if (!is_program_metric(metric->name))
            metrics_set(&all, metric->name, weighted_mean(space, each, metric->name));
    }
    for (size_t i = 0; count > 1 && i < count; i++)
        add_workload_metrics(&all, &each[i], i);
    return all;
}
