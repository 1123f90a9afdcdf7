#include "app/output/chip_summary.h"

#include <stdio.h>

void print_cores(const Config *config) {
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

void print_chip_summary(const Metrics *metrics, const Mix *mix, const Config *config) {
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
