#include "base/system/folder.h"
#include "base/system/parallel.h"
#include "study/evaluators/commands/attempt.h"
#include "study/evaluators/commands/external.h"
#include "study/evaluators/evaluators.h"
#include "study/store/store.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_LABEL = 60 };

typedef struct {
    Evaluator evaluator;
    ExternalSimulator external;
    InputFiles inputs;
    char *runs;
    size_t jobs;
} Commander;

typedef struct {
    Commander *commander;
    const Design *designs;
    Receiver receiver;
    pthread_mutex_t lock;
    size_t done;
    bool is_stopped;
    bool has_failed;
    Error *error;
} CommandBatch;

/* The values, for people, in letters that no makefile or script trips on; then a hash, which tells designs apart. */
static char *folder_name(const Design *design) {
    char label[LONGEST_LABEL + 1] = "";
    for (size_t i = 0; i < design->space->axis_count; i++) {
        char text[SETTING_TEXT];
        size_t used = strlen(label);
        value_text(design->space->columns.items[i].parameter, design->values[i], text);
        snprintf(label + used, sizeof label - used, "%.12s-", basename(text));
    }
    for (char *at = label; *at; at++)
        if (!isalnum((unsigned char)*at) && (at == label || (*at != '-' && *at != '.')))
            *at = '_';
    char *key = design_key(design);
    char *name = format_text("%s%016" PRIx64, label, hash_bytes(key, strlen(key), 0));
    free(key);
    return name;
}

static bool goes_on(void *context) {
    CommandBatch *batch = context;
    pthread_mutex_lock(&batch->lock);
    batch->is_stopped |= !batch->receiver.report(batch->receiver.context, (double)batch->done);
    bool is_stopped = batch->is_stopped;
    pthread_mutex_unlock(&batch->lock);
    return !is_stopped;
}

/* With `spares_running`, no more designs start, but those under way finish. */
static void stop_batch(CommandBatch *batch, const Error *error, bool spares_running) {
    pthread_mutex_lock(&batch->lock);
    if (!batch->has_failed)
        *batch->error = *error;
    batch->has_failed = true;
    batch->is_stopped |= !spares_running;
    pthread_mutex_unlock(&batch->lock);
}

static void deliver(CommandBatch *batch, size_t index, const Outcome *outcome) {
    pthread_mutex_lock(&batch->lock);
    batch->done++;
    batch->is_stopped |= !batch->receiver.receive(batch->receiver.context, index, outcome);
    pthread_mutex_unlock(&batch->lock);
}

/* Each try starts in a new folder, so that no older file is taken for its result. The one before is kept beside it. */
static bool set_aside(const char *folder, uint64_t try, Error *error) {
    char *aside = format_text("%s.old%" PRIu64, folder, try);
    bool is_done = rename(folder, aside) == 0 || errno == ENOENT ||
                   (folder_remove(aside, error) &&
                    (rename(folder, aside) == 0 || FAIL(error, "%s: cannot rename: %s", folder, strerror(errno))));
    free(aside);
    return is_done;
}

/* A failure while corecast is being stopped may be that same signal's doing, and is not held against the design. */
static AttemptEnd try_design(CommandBatch *batch, const Design *design, const char *folder, Metrics *metrics,
                             Error *error) {
    const ExternalSimulator *external = &batch->commander->external;
    Attempt attempt = {external, design, folder, goes_on, batch};
    if (attempt_is_unread(&attempt))
        return attempt_read(&attempt, metrics, error);
    AttemptEnd end = ATTEMPT_FAILED;
    for (uint64_t try = 0; end == ATTEMPT_FAILED && try <= external->recipe->retries; try++) {
        metrics_free(metrics);
        if (!set_aside(folder, try, error))
            return ATTEMPT_IMPOSSIBLE;
        end = attempt_run(&attempt, metrics, error);
        if (end == ATTEMPT_FAILED && !goes_on(batch))
            return ATTEMPT_STOPPED;
        if ((end == ATTEMPT_DONE || end == ATTEMPT_FAILED) &&
            !input_files_check(&batch->commander->inputs, end == ATTEMPT_FAILED, error))
            return ATTEMPT_IMPOSSIBLE;
    }
    return end;
}

static bool finish_design(CommandBatch *batch, size_t index, const char *folder, Outcome outcome, Error *error) {
    const Design *design = &batch->designs[index];
    char *reason = outcome.failure ? format_text("%s (in %s)", outcome.failure, basename(folder)) : NULL;
    if (reason || !design_is_valid(design, &outcome.metrics))
        outcome = (Outcome){.failure = reason ? reason : design->space->evaluation.invalidity};
    deliver(batch, index, &outcome);
    bool is_kept = outcome.failure || !design->space->evaluation.recipe->keeps_only_failed;
    free(reason);
    return is_kept || folder_remove(folder, error);
}

/* The designs under way may take hours yet, so the user hears of it at once. */
static void stop_for_unread(CommandBatch *batch, const Error *cause) {
    Error error;
    error_set(
        &error,
        "%.1500s\nFinished runs are kept. With the same --study or --runs they are read, and not run again, unless "
        "their folders are deleted",
        cause->message);
    if (batch->commander->jobs > 1)
        warning("a run has several results to choose from, so no more start; those under way may finish");
    stop_batch(batch, &error, true);
}

static bool run_design(void *context, size_t index) {
    CommandBatch *batch = context;
    char *name = folder_name(&batch->designs[index]);
    char *folder = format_text("%s/%s", batch->commander->runs, name);
    Metrics metrics = {0};
    Error error;
    AttemptEnd end = try_design(batch, &batch->designs[index], folder, &metrics, &error);
    Outcome outcome = {end == ATTEMPT_FAILED ? error.message : NULL, .metrics = metrics};
    if (end == ATTEMPT_UNREAD)
        stop_for_unread(batch, &error);
    else if (end == ATTEMPT_IMPOSSIBLE ||
             (end != ATTEMPT_STOPPED && !finish_design(batch, index, folder, outcome, &error)))
        stop_batch(batch, &error, false);
    metrics_free(&metrics);
    free(folder);
    free(name);
    return end != ATTEMPT_UNREAD && goes_on(batch);
}

static bool get_ready(Commander *commander, Error *error) {
    if (!commander->runs) {
        commander->runs = make_private_folder(temporary_root());
        if (!commander->runs)
            return FAIL(error, "%s: cannot make a folder: %s", temporary_root(), strerror(errno));
        warning("with no --study or --runs, the simulator's files go in %s", commander->runs);
    }
    if (!commander->external.warden)
        commander->external.warden = warden_start(commander->jobs, error);
    return commander->external.warden && folder_make(commander->runs, error);
}

static bool evaluate(Evaluator *evaluator, const Design *designs, size_t count, Receiver receiver, Error *error) {
    Commander *commander = (Commander *)evaluator;
    if (!get_ready(commander, error))
        return false;
    CommandBatch batch = {commander, designs, receiver, PTHREAD_MUTEX_INITIALIZER, .error = error};
    parallel_for(count, commander->jobs, run_design, &batch);
    return !batch.has_failed;
}

static void close_commander(Evaluator *evaluator) {
    Commander *commander = (Commander *)evaluator;
    external_close(&commander->external);
    input_files_free(&commander->inputs);
    facts_free(&evaluator->facts);
    free(commander->runs);
    free(commander);
}

Evaluator *command_open(const Space *space, const char *runs, size_t jobs, Error *error) {
    Commander *commander = allocate(1, sizeof *commander);
    *commander = (Commander){
        .evaluator = {.evaluate = evaluate, .close = close_commander},
        .runs = runs ? absolute_path(runs) : NULL,
        .jobs = min_u64(jobs ? jobs : host_cores(), MOST_THREADS),
    };
    if (!external_open(&commander->external, space, error)) {
        close_commander(&commander->evaluator);
        return NULL;
    }
    external_list_facts(&commander->external, space, &commander->evaluator.facts);
    commander->inputs = input_files_note(&commander->external, &commander->evaluator.facts);
    return &commander->evaluator;
}
