#include "app/output/path_summary.h"

#include "base/numbers.h"
#include "machine/machine_metrics.h"

#include <math.h>
#include <stdio.h>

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

void print_path_summary(const Answer *answer, const Advice *advice) {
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
