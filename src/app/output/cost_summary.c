#include "app/output/cost_summary.h"

#include "machine/machine_metrics.h"

#include <stdio.h>

enum { LARGEST_SHOWN = 4 };

static void print_largest_users(const Metrics *metrics) {
    double joules[STRUCTURE_COUNT];
    for (Structure structure = 0; structure < STRUCTURE_COUNT; structure++)
        joules[structure] = structure_energy(metrics, structure);
    for (int rank = 0; rank < LARGEST_SHOWN; rank++) {
        Structure largest = 0;
        for (Structure structure = 0; structure < STRUCTURE_COUNT; structure++)
            largest = joules[structure] > joules[largest] ? structure : largest;
        printf("%s%s %.0f%%", rank ? ", " : "", STRUCTURE_NAMES[largest],
               100 * joules[largest] / metrics_get(metrics, "energy_j"));
        joules[largest] = 0;
    }
}

void print_cost_summary(const Answer *answer, const Config *resolved) {
    const Metrics *metrics = &answer->metrics;
    printf("\n  Rough estimates at %d nm ('corecast cost' lists the structures):\n",
           NODES[resolved->technology.node].nanometres);
    printf("  %-18s %15.4g   mm²\n", "area", metrics_get(metrics, "area_mm2"));
    printf("  %-18s %15.3g   W, and %.3g W at the peak\n", "power", metrics_get(metrics, "power_w"),
           metrics_get(metrics, "peak_power_w"));
    printf("  %-18s %15.4g   mJ: ", "energy", 1000 * metrics_get(metrics, "energy_j"));
    print_largest_users(metrics);
    putchar('\n');
}
