#include "app/output/run_summary.h"

#include "app/output/answer_output.h"
#include "app/output/chip_summary.h"
#include "app/output/cost_summary.h"
#include "app/output/path_summary.h"
#include "app/output/profile_output.h"
#include "app/output/width_summary.h"

#include <stdio.h>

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
