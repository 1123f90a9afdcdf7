#include "machine/cost_metrics.h"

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
