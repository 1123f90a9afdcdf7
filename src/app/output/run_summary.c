#include "app/output/run_summary.h"

#include "app/output/answer_output.h"
#include "app/output/profile_output.h"
#include "app/output/width_summary.h"
#include "base/numbers.h"
#include "machine/machine_metrics.h"

#include <math.h>
#include <stdio.h>

/* Such as "4 cores of 2 threads, "; nothing for one core with one. */
static void print_cores(const Config *config) {
    Setting little = config->chip.little.cores;
    if (hardware_threads(config) == 1)
        return;
    if (little)
        printf("%d little and ", (int)little);
    printf("%d %score%s", (int)(config->cores - little), little ? "main " : "", config->cores > 1 ? "s" : "");
    if (config->core.smt > 1)
        printf(" of %d threads", (int)config->core.smt);
    printf(", ");
}

static void print_line(const Metrics *metrics, const char *label, const char *name, const char *remark) {
    char text[QUANTITY_TEXT];
    double count = metrics_get(metrics, name);
    if (count > 0)
        printf("  %-18s %15s   %s\n", label, format_grouped((uint64_t)count, text), remark);
}

static void print_programs(const Metrics *metrics, const Mix *mix) {
    printf("\n  %9s %9s %9s   program\n", "IPC", "alone", "slowdown");
    for (size_t i = 0; i < mix_size(mix); i++) {
        double ipc = program_metric(metrics, i, "ipc");
        double alone = program_metric(metrics, i, "alone_ipc");
        printf("  %9.3f %9.3f %9.2f   %s\n", ipc, alone, alone / ipc, workload_info(mix_workload(mix, i))->path);
    }
}

static void print_chip_summary(const Metrics *metrics, const Mix *mix, const Config *config) {
    size_t programs = mix_programs(mix, config);
    if (mix_size(mix) > 1)
        print_programs(metrics, mix);
    putchar('\n');
    if (programs > 1) {
        printf("  %-18s %15.3f   of %zu programs\n", "weighted speed-up", metrics_get(metrics, "weighted_speedup"),
               programs);
        printf("  %-18s %15.3f\n", "fairness", metrics_get(metrics, "fairness"));
    }
    print_line(metrics, "transfers", "coherence.transfers", "from one core's cache to another's");
    print_line(metrics, "invalidations", "coherence.invalidations", "of other cores' copies");
    print_line(metrics, "context switches", "context_switches", "of a hardware thread to another thread");
    print_line(metrics, "spinning", "spin_instructions", "recorded instructions, left out");
}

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

static void print_cost_summary(const Answer *answer, const Config *resolved) {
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

enum { BAR_CELLS = 36, EIGHTHS = 8 };

static void print_bar(double fraction) {
    static const char *const ENDS[EIGHTHS] = {"", "▏", "▎", "▍", "▌", "▋", "▊", "▉"};
    long eighths = lround(fraction * BAR_CELLS * EIGHTHS);
    fputs("  ", stdout);
    for (long cell = 0; cell < eighths / EIGHTHS; cell++)
        fputs("█", stdout);
    fputs(ENDS[eighths % EIGHTHS], stdout);
}

static void print_share(const Answer *answer, CauseShare share, double largest) {
    char text[QUANTITY_TEXT];
    double cycles = metrics_get(&answer->metrics, "cycles");
    double margin = critical_path_metric(&answer->margins, share.cause);
    format_grouped((uint64_t)critical_path_metric(&answer->metrics, share.cause), text);
    printf("  %-18s %15s %8.1f%%", CAUSES[share.cause].name, text, 100 * share.share);
    if (!isnan(margin))
        printf(" ± %-4.1f", 100 * margin / cycles);
    print_bar(share.share / largest);
    putchar('\n');
}

static void print_changes(const Advice *advice) {
    if (!advice->changes.count)
        return;
    printf("\n  %-30s %12s %*s %11s\n", "each change, simulated", "now", advice->is_estimate ? 16 : 9,
           advice->is_estimate ? "saves (estimate)" : "saves", "area, mm²");
    for (size_t i = 0; i < advice->changes.count; i++) {
        const TriedChange *change = &advice->changes.items[i];
        char *setting = format_text("%s=%s", change->remedy.parameter->key, change->remedy.to);
        double margin = estimate_margin(change->saving);
        printf("  %-30s %12s %8.1f%%", setting, change->remedy.from, 100 * change->saving.value);
        if (advice->is_estimate && !isnan(margin))
            printf(" ± %-4.1f", 100 * margin);
        else if (advice->is_estimate)
            printf("%7s", "");
        printf(" %+10.2f\n", change->area_mm2);
        free(setting);
    }
}

/* A bar for each cause that matters, and what to change. */
static void print_path_summary(const Answer *answer, const Advice *advice) {
    CauseShare shares[CAUSE_COUNT];
    double cycles = metrics_get(&answer->metrics, "cycles");
    rank_causes(&answer->metrics, shares);
    printf("\n  %-18s %15s %9s\n", "critical path", "cycles", "share");
    double rest = 0;
    for (size_t i = 0; i < CAUSE_COUNT; i++) {
        if (shares[i].share >= LEAST_SHOWN_SHARE)
            print_share(answer, shares[i], shares[0].share);
        else
            rest += shares[i].share;
    }
    char text[QUANTITY_TEXT];
    if (rest > 0)
        printf("  %-18s %15s %8.1f%%\n", "all others", format_grouped(llround(rest * cycles), text), 100 * rest);
    print_changes(advice);
    printf("\n%s\n", advice->text);
}

static void print_count(const char *label, double count) {
    char text[QUANTITY_TEXT];
    printf("  %-18s %15s", label, format_grouped((uint64_t)count, text));
}

static void print_misses(const Answer *answer, const char *label, const char *name, double tries) {
    double thousands = metrics_get(&answer->metrics, "instructions") / 1000;
    double misses = metrics_get(&answer->metrics, name);
    print_count(label, misses);
    printf(" %9.2f", misses / thousands);
    if (answer->stage != STAGE_EXACT)
        printf(" ± %-6.2f", metrics_get(&answer->margins, name) / thousands);
    if (tries > 0)
        printf(" %8.2f%%", 100 * misses / tries);
    putchar('\n');
}

static void print_cache_misses(const Answer *answer, const char *cache) {
    char misses[64];
    char accesses[64];
    snprintf(misses, sizeof misses, "%s.misses", cache);
    snprintf(accesses, sizeof accesses, "%s.accesses", cache);
    print_misses(answer, cache, misses, metrics_get(&answer->metrics, accesses));
}

static void print_heading(const RunSummary *summary) {
    const CoreConfig *core = &summary->config->core;
    fputs(summary->workload, stdout);
    for (size_t i = 1; i < mix_size(summary->mix); i++)
        printf(" + %s", workload_info(mix_workload(summary->mix, i))->path);
    printf(" on %s (", summary->core);
    print_cores(summary->config);
    printf("%d-wide", (int)core->dispatch_width);
    if (core->kind == CORE_IN_ORDER)
        printf(", in order");
    else
        printf(", ROB %d", (int)core->rob);
    printf(", %.3g GHz)\n", (double)summary->config->clock / 1e9);
    print_widths(summary->config, "  ");
    putchar('\n');
}

void print_run_summary(const RunSummary *summary) {
    const Answer *answer = summary->answer;
    const Metrics *metrics = &answer->metrics;
    bool is_exact = answer->stage == STAGE_EXACT;
    char text[ANSWER_TEXT];
    print_heading(summary);
    printf("  %-18s %15.3f   CPI %s\n", "IPC", metrics_get(metrics, "ipc"), format_estimate(answer->cpi, text));
    print_count("instructions", metrics_get(metrics, "instructions"));
    putchar('\n');
    print_count("cycles", metrics_get(metrics, "cycles"));
    printf("   %.4g ms\n\n  %-18s %15s %9s %*s\n", 1000 * metrics_get(metrics, "time_s"), "", "misses", "per 1000",
           is_exact ? 9 : 18, "rate");
    print_misses(answer, "branch prediction", "branch.mispredicts", metrics_get(metrics, "branch.branches"));
    for (Level level = LEVEL_L1I; level < LEVEL_MEMORY; level++)
        if (summary->config->caches[level].size)
            print_cache_misses(answer, LEVEL_NAMES[level]);
    if (summary->config->dtlb.entries)
        print_misses(answer, "dtlb", "dtlb.misses", metrics_get(metrics, "loads") + metrics_get(metrics, "stores"));
    if (mix_needs_chip(summary->mix, summary->config, summary->settings->window))
        print_chip_summary(metrics, summary->mix, summary->config);
    print_cost_summary(answer, summary->config);
    if (summary->advice)
        print_path_summary(answer, summary->advice);
    if (summary->profile)
        print_path_profile(summary->profile, metrics_get(metrics, "cycles"));
    if (!is_exact)
        printf("\nAll but the instructions are estimates (%s sampling): %s.\n",
               SAMPLING_NAMES[summary->settings->sampling], format_basis(answer, summary->settings, text));
    fflush(stdout);
    fprintf(stderr, "\nSimulated in %.2f s.\n", summary->host_seconds);
}
