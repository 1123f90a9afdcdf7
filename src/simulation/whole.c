#include "simulation/whole.h"

#include "machine/counts.h"
#include "machine/machine_metrics.h"
#include "simulation/groups/feed.h"
#include "workload/recording/recording_faults.h"

enum { BATCHES_BETWEEN_REPORTS = 256, BATCHES_BETWEEN_FREQUENT_REPORTS = 16 };

typedef struct {
    const WholeRun *run;
    UopReader *reader;
    DesignGroup *group;
    const char *path;
    uint64_t skipped;
    uint64_t simulated;
    bool is_measuring;
    MachineCounts measured[MOST_GROUP_DESIGNS];
} WholePassState;

static void take_counts(WholePassState *pass) {
    MachineCounts counts[MOST_GROUP_DESIGNS];
    group_take_counts(pass->group, counts);
    for (size_t i = 0; pass->is_measuring && i < pass->run->designs.count; i++)
        counts_add(&pass->measured[i], counts[i]);
}

static bool report(WholePassState *pass, double fraction) {
    Progress progress = pass->run->progress;
    Window window = pass->run->window;
    if (pass->is_measuring && progress.note_cpi) {
        take_counts(pass);
        progress.note_cpi(progress.context, counts_cpi(pass->measured), pass->measured->instructions);
    }
    if (window.instructions) {
        double of_window = (double)pass->simulated / ((double)window.warmup + (double)window.instructions);
        fraction = of_window > fraction || window.skip ? of_window : fraction;
    }
    return !progress.report || progress.report(progress.context, fraction);
}

static bool time_batches(WholePassState *pass, Feed *feed, Error *error) {
    uint64_t spacing = pass->run->progress.is_frequent ? BATCHES_BETWEEN_FREQUENT_REPORTS : BATCHES_BETWEEN_REPORTS;
    const GroupBatch *batch;
    for (uint64_t batches = 1; (batch = feed_next(feed, error)) && batch->uops.count; batches++) {
        group_time(pass->group, batch);
        pass->simulated += batch->uops.instructions;
        if (batches % spacing == 0 && !report(pass, feed_progress(feed)))
            return FAIL(error, "%s: the simulation was cancelled", pass->path);
    }
    return batch;
}

static bool simulate(WholePassState *pass, uint64_t instructions, Error *error) {
    Feed *feed = feed_open(pass->reader, pass->group, instructions, pass->run->has_spare_thread);
    bool is_done = time_batches(pass, feed, error);
    feed_close(feed);
    if (is_done)
        take_counts(pass);
    return is_done;
}

bool check_window(const char *path, Window window, uint64_t held, uint64_t instructions, uint64_t unknown,
                  Error *error) {
    char total[QUANTITY_TEXT];
    char measured[QUANTITY_TEXT];
    char other[QUANTITY_TEXT];
    format_grouped(held, total);
    format_grouped(instructions, measured);
    if (!instructions)
        return FAIL(error, "%s: nothing is left to measure: it holds %s instructions, and --skip and --warmup take %s",
                    path, total, format_grouped(window.skip + min_u64(window.warmup, ~window.skip), other));
    if (instructions < window.instructions)
        warning("%s: it ends after %s instructions, so only %s of the %s asked for were measured", path, total,
                measured, format_grouped(window.instructions, other));
    warn_of_unknown_instructions(path, (double)unknown / (double)instructions);
    return true;
}

static bool measure(WholePassState *pass, Error *error) {
    Window window = pass->run->window;
    if (!reader_skip(pass->reader, window.skip, &pass->skipped, error) || !simulate(pass, window.warmup, error))
        return false;
    group_watch(pass->group, pass->run->watcher);
    pass->is_measuring = true;
    return simulate(pass, window.instructions ? window.instructions : UINT64_MAX, error) &&
           check_window(pass->path, window, pass->skipped + pass->simulated, pass->measured->instructions,
                        pass->measured->unknown_instructions, error);
}

bool simulate_whole(const Workload *workload, const Config *config, Window window, Progress progress, Metrics *metrics,
                    Error *error) {
    return simulate_watched(workload, config, window, progress, NULL, metrics, error);
}

bool simulate_watched(const Workload *workload, const Config *config, Window window, Progress progress,
                      const PathWatcher *watcher, Metrics *metrics, Error *error) {
    Config resolved = *config;
    return config_resolve(&resolved, error) &&
           simulate_group(workload, &(WholeRun){only_design(&resolved), window, progress, .watcher = watcher}, metrics,
                          error);
}

bool simulate_group(const Workload *workload, const WholeRun *run, Metrics metrics[], Error *error) {
    const WorkloadInfo *info = workload_info(workload);
    if (info->threads > 1 && !run->window.thread)
        warning(
            "%s: its %u threads take turns on one core; --set cores=N runs them at once, and --guest-thread N one of "
            "them alone",
            info->path, info->threads);
    const DesignList *designs = &run->designs;
    GroupStart start = {.isa = info->isa, .replay = run->replay};
    WholePassState pass = {run, .group = group_new(designs, start, error), .path = info->path};
    ReadOptions options = {(Cracking)designs->items[0]->core.cracking, run->window.thread};
    pass.reader = pass.group ? reader_open(workload, options, error) : NULL;
    bool is_done = pass.reader && measure(&pass, error);
    if (is_done)
        group_keep_histories(pass.group);
    for (size_t i = 0; is_done && i < designs->count; i++) {
        add_machine_metrics(&metrics[i], &pass.measured[i], designs->items[i]);
        if (designs->items[i]->timing.traces_critical_path)
            add_path_summing_to(&metrics[i], pass.measured[i].path, pass.measured[i].core.cycles);
    }
    if (pass.reader)
        reader_close(pass.reader);
    group_free(pass.group);
    return is_done;
}

void list_simulation_metrics(Metrics *metrics) {
    Config any;
    Error error;
    config_init(&any);
    config_resolve(&any, &error);
    add_machine_metrics(metrics, &(MachineCounts){.instructions = 1}, &any);
}
