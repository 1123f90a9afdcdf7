#include "machine/machine_metrics.h"

#include "base/math/statistics.h"
#include "machine/cost/cost.h"
#include "machine/counts.h"

#include <stdio.h>

static void set_in_group(Metrics *metrics, const char *group, const char *name, double value) {
    char key[64];
    snprintf(key, sizeof key, "%s.%s", group, name);
    metrics_set(metrics, key, value);
}

static void add_branch_metrics(Metrics *metrics, const BranchCounts *branch, double thousands) {
    metrics_set(metrics, "branch.branches", (double)branch->branches);
    metrics_set(metrics, "branch.conditional", (double)branch->conditional);
    metrics_set(metrics, "branch.mispredicts", (double)branch->mispredicts);
    metrics_set(metrics, "branch.mpki", (double)branch->mispredicts / thousands);
    metrics_set(metrics, "branch.decode_redirects", (double)branch->decode_redirects);
    metrics_set(metrics, "branch.direction_misses", (double)branch->direction_misses);
    metrics_set(metrics, "branch.btb_misses", (double)branch->btb_misses);
    metrics_set(metrics, "branch.return_misses", (double)branch->return_misses);
    metrics_set(metrics, "branch.indirect_misses", (double)branch->indirect_misses);
}

static void add_cache_metrics(Metrics *metrics, const char *name, const CacheCounts *cache, double thousands) {
    set_in_group(metrics, name, "accesses", (double)cache->accesses);
    set_in_group(metrics, name, "misses", (double)cache->misses);
    set_in_group(metrics, name, "mpki", (double)cache->misses / thousands);
    set_in_group(metrics, name, "write_backs", (double)cache->write_backs);
    set_in_group(metrics, name, "prefetches", (double)cache->prefetches);
    set_in_group(metrics, name, "useful_prefetches", (double)cache->useful_prefetches);
}

/* The last two are a lone program's; a mix sets its own. */
static void add_chip_metrics(Metrics *metrics, const ChipCounts *chip) {
    metrics_set(metrics, "coherence.misses", (double)chip->coherence.misses);
    metrics_set(metrics, "coherence.upgrades", (double)chip->coherence.upgrades);
    metrics_set(metrics, "coherence.transfers", (double)chip->coherence.transfers);
    metrics_set(metrics, "coherence.invalidations", (double)chip->coherence.invalidations);
    metrics_set(metrics, "context_switches", (double)chip->context_switches);
    metrics_set(metrics, "spin_instructions", (double)chip->spin_instructions);
    metrics_set(metrics, "weighted_speedup", 1);
    metrics_set(metrics, "fairness", 1);
}

void add_machine_metrics(Metrics *metrics, const MachineCounts *counts, const Config *resolved) {
    const HistoryCounts *history = &counts->history;
    double instructions = (double)counts->instructions;
    /* A window so short that it all commits in its predecessor's last cycle still takes that cycle. */
    double cycles = (double)later(counts->core.cycles, 1);
    metrics_set(metrics, "instructions", instructions);
    metrics_set(metrics, "cycles", cycles);
    metrics_set(metrics, "cpi", cycles / instructions);
    metrics_set(metrics, "ipc", instructions / cycles);
    metrics_set(metrics, "time_s", cycles / (double)resolved->clock);
    metrics_set(metrics, "uops", (double)counts->uops);
    metrics_set(metrics, "loads", (double)history->loads);
    metrics_set(metrics, "stores", (double)history->stores);
    metrics_set(metrics, "load_replays", (double)counts->core.replays);
    metrics_set(metrics, "squashed_uops_estimate", (double)counts->core.squashed);
    metrics_set(metrics, "unknown_instructions", (double)counts->unknown_instructions);
    add_branch_metrics(metrics, &history->branch, instructions / 1000);
    for (Level level = LEVEL_L1I; level < LEVEL_MEMORY; level++)
        add_cache_metrics(metrics, LEVEL_NAMES[level], &history->caches[level], instructions / 1000);
    metrics_set(metrics, "itlb.misses", (double)history->tlb.misses[SIDE_FETCH]);
    metrics_set(metrics, "dtlb.misses", (double)history->tlb.misses[SIDE_DATA]);
    metrics_set(metrics, "stlb.misses", (double)history->tlb.walks);
    metrics_set(metrics, "memory.reads", (double)history->memory.reads);
    metrics_set(metrics, "memory.writes", (double)history->memory.writes);
    add_chip_metrics(metrics, &counts->chip);
    add_cost_metrics(metrics, counts, &(MachineCounts){0}, resolved);
}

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
