#include "machine/cost_metrics.h"

#include "machine/cost/cost.h"
#include "machine/counts.h"

#include <stdio.h>

enum { KEY_BYTES = 64 };

static const char *energy_key(Structure structure, char key[KEY_BYTES]) {
    snprintf(key, KEY_BYTES, "energy.%s", STRUCTURE_NAMES[structure]);
    return key;
}

double structure_energy(const Metrics *metrics, Structure structure) {
    char key[KEY_BYTES];
    return metrics_get(metrics, energy_key(structure, key));
}

static void add_energy_of_kind(Energy *energy, const MachineCounts *counts, double cycles, const Config *resolved,
                               KindOfCore kind) {
    Activity activity = {
        .cycles = cycles,
        .uops = (double)counts->uops,
        .squashed = (double)counts->core.squashed,
        .replays = (double)counts->core.replays,
        .units = &counts->units,
        .history = &counts->history,
    };
    energy_add(energy, &activity, resolved, kind);
}

void add_cost_metrics(Metrics *metrics, const MachineCounts *counts, const MachineCounts *little,
                      const Config *resolved) {
    MachineCounts rest = *counts;
    Energy energy = {0};
    counts_take_away(&rest, *little);
    add_energy_of_kind(&energy, &rest, metrics_get(metrics, "cycles"), resolved, KIND_MAIN);
    if (resolved->chip.little.cores)
        add_energy_of_kind(&energy, little, metrics_get(metrics, "cycles"), resolved, KIND_LITTLE);
    StaticCost cost = static_cost(resolved);
    double seconds = metrics_get(metrics, "time_s");
    metrics_set(metrics, "instructions_per_ns", metrics_get(metrics, "instructions") / seconds / 1e9);
    metrics_set(metrics, "area_mm2", cost.area_mm2);
    metrics_set(metrics, "peak_power_w", cost.peak_power_w);
    metrics_set(metrics, "power_w", energy.total / seconds);
    metrics_set(metrics, "energy_j", energy.total);
    metrics_set(metrics, "leakage_j", energy.leaked);
    metrics_set(metrics, "edp", energy.total * seconds);
    for (Structure structure = 0; structure < STRUCTURE_COUNT; structure++) {
        char key[KEY_BYTES];
        metrics_set(metrics, energy_key(structure, key), energy.joules[structure]);
    }
}

/* Leakage adds the same power however long the run is. */
static double switching_energy(const Metrics *metrics) {
    return metrics_get(metrics, "energy_j") - metrics_get(metrics, "leakage_j");
}

void correct_cost_margins(Metrics *margins, const Metrics *metrics) {
    double of_time = metrics_get(margins, "time_s") / metrics_get(metrics, "time_s");
    double of_energy = metrics_get(margins, "energy_j") / metrics_get(metrics, "energy_j");
    metrics_set(margins, "instructions_per_ns", of_time * metrics_get(metrics, "instructions_per_ns"));
    metrics_set(margins, "area_mm2", 0);
    metrics_set(margins, "peak_power_w", 0);
    metrics_set(margins, "power_w",
                (switching_energy(margins) + of_time * switching_energy(metrics)) / metrics_get(metrics, "time_s"));
    metrics_set(margins, "edp", (of_energy + of_time) * metrics_get(metrics, "edp"));
}
