#include "study/slurm/slurm.h"

#include "base/numbers.h"
#include "base/system/clock.h"
#include "base/system/parallel.h"
#include "study/slurm/coordinator.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

enum {
    USUAL_TASKS = 1000,
    BATCH_DESIGNS = 1 << 20, /* the cluster drains at the end of each batch, so there should be few */
    NAP_MICROSECONDS = 50000,
    CONTACT_ATTEMPTS = 3,
    TOO_MANY_FAILED = 4,
};

/* The longer a batch has run, the less a delay matters, and the less often the file server and Slurm are asked. */
typedef struct {
    double part; /* of the batch's time so far */
    double least_seconds;
    double most_seconds;
} Interval;

static const Interval COLLECTING = {0.02, 0, 2};
static const Interval SUBMITTING = {0.1, 1, 10};
static const Interval LISTING = {0.1, 1, 30};

static bool is_due(Interval interval, double last, double batch_start) {
    double now = clock_seconds();
    return now - last >= fmin(fmax(interval.part * (now - batch_start), interval.least_seconds), interval.most_seconds);
}

bool coordinator_goes_on(Coordinator *coordinator) {
    Receiver receiver = coordinator->receiver;
    if (coordinator->state == GOING &&
        !receiver.report(receiver.context, (double)coordinator->requests.in_stage[REQUEST_ANSWERED]))
        coordinator->state = INTERRUPTED;
    return coordinator->state == GOING;
}

static bool is_patient(void *context, const char *complaints) {
    (void)complaints;
    return coordinator_goes_on(context);
}

StopCheck coordinator_stop_check(Coordinator *coordinator) {
    return (StopCheck){is_patient, coordinator};
}

size_t coordinator_busy_tasks(const Coordinator *coordinator) {
    size_t count = 0;
    for (size_t i = 0; i < coordinator->arrays.count; i++)
        count += job_array_busy_tasks(&coordinator->arrays.items[i]);
    return count;
}

static bool make_contact(Coordinator *coordinator) {
    for (int attempt = 0; attempt < CONTACT_ATTEMPTS && coordinator_goes_on(coordinator); attempt++) {
        sleep(attempt);
        if (scheduler_array_limit(&coordinator->array_limit, coordinator_stop_check(coordinator), coordinator->error))
            return true;
        if (scheduler_fault(coordinator->error) != FAULT_TRANSIENT)
            break;
    }
    return FAIL_AT(coordinator->error, "--slurm");
}

/* Tasks of an earlier run may be working on the batch's designs already. */
static void claim_sent_designs(Coordinator *coordinator) {
    for (size_t i = 0; i < coordinator->arrays.count; i++) {
        const JobArray *array = &coordinator->arrays.items[i];
        for (const ArraySlot *slot = array->slots; slot < array->slots + array->slot_count; slot++) {
            Request *request = requests_find(&coordinator->requests, slot->identity);
            if (request && !slot->is_taken && !array->tasks[slot->task].has_ended)
                requests_move(&coordinator->requests, request, REQUEST_SENT);
        }
    }
}

/* A failure is stored for good, so it must be the design's, and not that of a limit too low for any design. */
static bool limits_may_be_too_low(const Coordinator *coordinator) {
    return !coordinator->pace.successes && coordinator->requests.in_stage[REQUEST_FAILED] >= TOO_MANY_FAILED;
}

static void settle_failed(Coordinator *coordinator) {
    Requests *requests = &coordinator->requests;
    bool may_be_limits = limits_may_be_too_low(coordinator);
    bool may_yet_succeed = requests->in_stage[REQUEST_SENT] || (requests->in_stage[REQUEST_WAITING] && !may_be_limits);
    if (!coordinator->pace.successes && may_yet_succeed)
        return;
    for (Request *request = requests->items; requests->in_stage[REQUEST_FAILED] && coordinator->state == GOING;
         request++) {
        if (request->stage != REQUEST_FAILED)
            continue;
        if (may_be_limits) {
            error_set(coordinator->error, "no design has lived through its task, so none is blamed; the first: %s",
                      request->failure);
            coordinator->state = FAILED_THERE;
        } else {
            deliver_outcome(coordinator, request, &(Outcome){.failure = request->failure});
        }
    }
}

static bool has_work(Coordinator *coordinator) {
    const Requests *requests = &coordinator->requests;
    return coordinator_goes_on(coordinator) && requests->in_stage[REQUEST_ANSWERED] < requests->count;
}

static void run_batch(Coordinator *coordinator) {
    double start = clock_seconds();
    double last_collection = -INFINITY;
    double last_submission = -INFINITY;
    claim_sent_designs(coordinator);
    while (has_work(coordinator)) {
        if (is_due(COLLECTING, last_collection, start)) {
            collect_results(coordinator);
            last_collection = clock_seconds();
        }
        if (has_work(coordinator) && is_due(LISTING, coordinator->last_listing, start))
            follow_queue(coordinator);
        settle_failed(coordinator);
        if (is_due(SUBMITTING, last_submission, start) && !limits_may_be_too_low(coordinator)) {
            submit_waiting(coordinator);
            last_submission = clock_seconds();
        }
        if (has_work(coordinator))
            usleep(NAP_MICROSECONDS);
    }
    if (coordinator->state == INTERRUPTED)
        collect_results(coordinator);
}

static bool evaluate(Evaluator *evaluator, const Design *designs, size_t count, Receiver receiver, Error *error) {
    Coordinator *coordinator = (Coordinator *)evaluator;
    /* A receiver that fails may be writing to the same error. */
    Error own = {0};
    coordinator->requests = requests_create(designs, count, evaluator->traces);
    coordinator->receiver = receiver;
    coordinator->error = &own;
    if (coordinator->folder || (make_contact(coordinator) && open_folder(coordinator)))
        run_batch(coordinator);
    else if (coordinator->state == GOING)
        coordinator->state = FAILED_HERE;
    requests_free(&coordinator->requests);
    coordinator->error = NULL;
    if (!has_failed(coordinator) || !*own.message)
        return true;
    *error = own;
    return false;
}

static void end_jobs(Coordinator *coordinator) {
    size_t busy = coordinator_busy_tasks(coordinator);
    if (coordinator->state == FAILED_HERE) {
        if (busy)
            warning("%zu Slurm tasks named %s* carry on; the same command picks them up", busy, coordinator->prefix);
    } else if ((busy || coordinator->state != GOING) && !cancel_busy_tasks(coordinator)) {
        coordinator->state = FAILED_HERE;
    }
}

static void close_coordinator(Evaluator *evaluator) {
    Coordinator *coordinator = (Coordinator *)evaluator;
    if (coordinator->folder) {
        end_jobs(coordinator);
        close_folder(coordinator);
    }
    facts_free(&evaluator->facts);
    names_free(&coordinator->reasons);
    json_decref(coordinator->setup);
    free(coordinator->program);
    free(coordinator->given_folder);
    free(coordinator);
}

static json_t *workers_setup(const Setup *setup, uint64_t cpus) {
    Setup theirs = *setup;
    theirs.simulation.threads = theirs.jobs = cpus;
    return setup_to_json(&theirs);
}

static bool check_coordinator(const Coordinator *coordinator, Error *error) {
    if (!coordinator->program)
        return FAIL(error, "cannot find this program's own file, for the workers: %s", strerror(errno));
    if (coordinator->settings.cpus > MOST_THREADS)
        return FAIL_USAGE(error, "--slurm-cpus: the most is %d", MOST_THREADS);
    return scheduler_check_settings(&coordinator->settings, error);
}

Evaluator *slurm_open(Evaluator *local, const Setup *setup, const SlurmSettings *settings, const char *folder,
                      Error *error) {
    Coordinator *coordinator = allocate(1, sizeof *coordinator);
    coordinator->evaluator = (Evaluator){.evaluate = evaluate,
                                         .close = close_coordinator,
                                         .facts = local->facts,
                                         .batch = BATCH_DESIGNS,
                                         .can_trace = local->can_trace};
    local->facts = (Facts){0};
    local->close(local);
    coordinator->settings = *settings;
    coordinator->given_folder = copy_text(folder);
    coordinator->settings.cpus = max_u64(settings->cpus, 1);
    coordinator->settings.tasks = settings->tasks ? settings->tasks : USUAL_TASKS;
    coordinator->setup = workers_setup(setup, coordinator->settings.cpus);
    coordinator->last_listing = -INFINITY;
    coordinator->program = realpath("/proc/self/exe", NULL);
    if (check_coordinator(coordinator, error))
        return &coordinator->evaluator;
    close_coordinator(&coordinator->evaluator);
    return NULL;
}
