#include "simulation/mixes/mix.h"

#include "base/hash.h"
#include "machine/machine_metrics.h"
#include "simulation/mixes/together.h"

#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

enum { KEY_BYTES = 64 };

struct Mix {
    const Workload **workloads;
    size_t count;
    Script *scripts; /* for each workload: empty until a chip needs it */
    pthread_mutex_t lock;
};

/* One design's simulation of the mix. */
typedef struct {
    Mix *mix;
    const Config *config;
    Window window;
    size_t copies;
    MixMember *members; /* the first copy of each workload, then the second */
    double *alone;      /* for each workload: its cycles with the chip to itself */
    Progress progress;
    double done;  /* the part of all the work that is behind the simulation under way */
    double share; /* and that simulation's part */
} MixRun;

Mix *mix_new(const Workload *const *workloads, size_t count) {
    Mix *mix = allocate(1, sizeof *mix);
    *mix =
        (Mix){allocate(count, sizeof(Workload *)), count, allocate(count, sizeof(Script)), PTHREAD_MUTEX_INITIALIZER};
    for (size_t i = 0; i < count; i++)
        mix->workloads[i] = workloads[i];
    return mix;
}

void mix_free(Mix *mix) {
    for (size_t i = 0; i < mix->count; i++)
        script_free(&mix->scripts[i]);
    free(mix->scripts);
    free(mix->workloads);
    free(mix);
}

size_t mix_size(const Mix *mix) {
    return mix->count;
}

const Workload *mix_workload(const Mix *mix, size_t index) {
    return mix->workloads[index];
}

uint64_t mix_fingerprint(const Mix *mix) {
    uint64_t fingerprint = workload_info(mix->workloads[0])->fingerprint;
    for (size_t i = 1; i < mix->count; i++)
        fingerprint = hash_bytes(&workload_info(mix->workloads[i])->fingerprint, sizeof fingerprint, fingerprint);
    return fingerprint;
}

static size_t copies_of(const Mix *mix, const Config *config) {
    return config->chip.copies ? (size_t)config->chip.copies : max_u64(hardware_threads(config) / mix->count, 1);
}

size_t mix_programs(const Mix *mix, const Config *resolved) {
    return mix->count * copies_of(mix, resolved);
}

static bool runs_in_parallel(const Workload *workload, const Config *config, Window window) {
    return workload_info(workload)->threads > 1 && !window.thread && hardware_threads(config) > 1;
}

bool mix_needs_chip(const Mix *mix, const Config *resolved, Window window) {
    return mix_programs(mix, resolved) > 1 || runs_in_parallel(mix->workloads[0], resolved, window);
}

bool mix_check_is_whole(const Mix *mix, Error *error) {
    for (size_t i = 0; i < mix->count; i++) {
        const WorkloadInfo *info = workload_info(mix->workloads[i]);
        if (info->checkpoints)
            return FAIL(error,
                        "%s: it holds only checkpoints, and samples cannot tell how threads that run at once hold each "
                        "other up; record it with 'record --whole'",
                        info->path);
    }
    return true;
}

static bool check_fit(size_t programs, const Config *config, Error *error) {
    size_t room = hardware_threads(config);
    return programs <= room ||
           FAIL_USAGE(error, "%zu programs need a hardware thread each, and the chip has %zu: raise cores or core.smt",
                      programs, room);
}

/* The first place of the same content in the mix. */
static size_t first_like(const Mix *mix, size_t workload) {
    size_t first = 0;
    while (workload_info(mix->workloads[first])->fingerprint != workload_info(mix->workloads[workload])->fingerprint)
        first++;
    return first;
}

static bool cast_members(MixRun *trial, Error *error) {
    Mix *mix = trial->mix;
    bool is_written = true;
    pthread_mutex_lock(&mix->lock);
    for (size_t i = 0; is_written && i < mix->count * trial->copies; i++) {
        const Workload *workload = mix->workloads[i % mix->count];
        Script *script = &mix->scripts[first_like(mix, i % mix->count)];
        is_written = script->roles.count || script_write(script, workload, trial->window.thread, error);
        trial->members[i] = (MixMember){.workload = workload, .script = script};
    }
    pthread_mutex_unlock(&mix->lock);
    return is_written;
}

static bool report_part(void *context, double fraction) {
    const MixRun *trial = context;
    return !trial->progress.report ||
           trial->progress.report(trial->progress.context, trial->done + trial->share * fraction);
}

static void pass_on_cpi(void *context, double cpi, uint64_t instructions) {
    const MixRun *trial = context;
    if (trial->progress.note_cpi)
        trial->progress.note_cpi(trial->progress.context, cpi, instructions);
}

static bool run_members(MixRun *trial, MixMember *members, size_t count, Progress progress, ChipTotals *totals,
                        Error *error) {
    if (!simulate_together(members, count, trial->config, trial->window, progress, totals, error))
        return false;
    const WorkloadInfo *info = workload_info(members->workload);
    return count > 1 || check_window(info->path, trial->window, info->instructions, totals->all.instructions,
                                     totals->all.unknown_instructions, error);
}

static bool run_alone(MixRun *trial, size_t workload, Error *error) {
    Progress progress = {report_part, .context = trial};
    MixMember member = trial->members[workload];
    if (runs_in_parallel(member.workload, trial->config, trial->window)) {
        ChipTotals totals;
        bool is_done = run_members(trial, &member, 1, progress, &totals, error);
        trial->alone[workload] = (double)member.cycles;
        return is_done;
    }
    Config config = *trial->config;
    Metrics metrics = {0};
    config.timing.traces_critical_path = false;
    bool is_done = simulate_whole(member.workload, &config, trial->window, progress, &metrics, error);
    trial->alone[workload] = metrics_get(&metrics, "cycles");
    metrics_free(&metrics);
    return is_done;
}

static bool run_each_alone(MixRun *trial, Error *error) {
    const Mix *mix = trial->mix;
    size_t distinct = 0;
    for (size_t i = 0; i < mix->count; i++)
        distinct += first_like(mix, i) == i;
    trial->share = 1 / (double)(distinct + mix->count * trial->copies);
    for (size_t i = 0; i < mix->count; i++) {
        trial->alone[i] = trial->alone[first_like(mix, i)];
        if (first_like(mix, i) != i)
            continue;
        if (!run_alone(trial, i, error))
            return false;
        trial->done += trial->share;
    }
    return true;
}

static const char *program_key(size_t workload, const char *name, char key[KEY_BYTES]) {
    snprintf(key, KEY_BYTES, "program%zu.%s", workload + 1, name);
    return key;
}

double program_metric(const Metrics *metrics, size_t workload, const char *name) {
    char key[KEY_BYTES];
    return metrics_get(metrics, program_key(workload, name, key));
}

bool is_program_metric(const char *name) {
    return strncmp(name, "program", strlen("program")) == 0;
}

static void set_for_program(Metrics *metrics, size_t workload, const char *name, double value) {
    char key[KEY_BYTES];
    metrics_set(metrics, program_key(workload, name, key), value);
}

static void add_program_metrics(Metrics *metrics, size_t workload, double instructions, double cycles, double alone) {
    set_for_program(metrics, workload, "instructions", instructions);
    set_for_program(metrics, workload, "cycles", cycles);
    set_for_program(metrics, workload, "ipc", instructions / cycles);
    set_for_program(metrics, workload, "alone_ipc", instructions / alone);
}

void list_program_metrics(Metrics *metrics, size_t workloads) {
    for (size_t i = 0; workloads > 1 && i < workloads; i++)
        add_program_metrics(metrics, i, 1, 1, 1);
}

static void add_mix_metrics(Metrics *metrics, const MixRun *trial) {
    size_t count = trial->mix->count;
    double sum = 0;
    double least = INFINITY;
    double most = 0;
    for (size_t workload = 0; workload < count; workload++) {
        double cycles = 0;
        for (size_t copy = 0; copy < trial->copies; copy++) {
            double own = (double)trial->members[copy * count + workload].cycles;
            double speed = trial->alone[workload] / own;
            cycles += own / (double)trial->copies;
            sum += speed;
            least = fmin(least, speed);
            most = fmax(most, speed);
        }
        if (count > 1)
            add_program_metrics(metrics, workload, (double)trial->members[workload].instructions, round(cycles),
                                trial->alone[workload]);
    }
    metrics_set(metrics, "weighted_speedup", sum);
    metrics_set(metrics, "fairness", least / most);
}

static bool run_trial(MixRun *trial, Metrics *metrics, Error *error) {
    size_t programs = trial->mix->count * trial->copies;
    if (!check_fit(programs, trial->config, error) || !mix_check_is_whole(trial->mix, error) ||
        !cast_members(trial, error) || (programs > 1 && !run_each_alone(trial, error)))
        return false;
    ChipTotals totals;
    trial->share = 1 - trial->done;
    Progress progress = {report_part, trial, pass_on_cpi, trial->progress.is_frequent};
    if (!run_members(trial, trial->members, programs, progress, &totals, error))
        return false;
    add_machine_metrics(metrics, &totals.all, trial->config);
    if (trial->config->chip.little.cores)
        add_cost_metrics(metrics, &totals.all, &totals.little, trial->config);
    if (programs > 1)
        add_mix_metrics(metrics, trial);
    if (trial->config->timing.traces_critical_path)
        add_path_summing_to(metrics, totals.all.path, totals.all.core.cycles);
    return true;
}

bool mix_simulate(Mix *mix, const Config *resolved, Window window, Progress progress, Metrics *metrics, Error *error) {
    if (!mix_needs_chip(mix, resolved, window))
        return simulate_whole(mix->workloads[0], resolved, window, progress, metrics, error);
    MixRun trial = {mix, resolved, window, copies_of(mix, resolved), .progress = progress};
    trial.members = allocate(mix->count * trial.copies, sizeof *trial.members);
    trial.alone = allocate(mix->count, sizeof *trial.alone);
    bool is_done = run_trial(&trial, metrics, error);
    free(trial.alone);
    free(trial.members);
    return is_done;
}
