/* Follows the tasks that were sent: takes their results, and sees to the designs of those that end early. */
#include "base/system/clock.h"
#include "study/slurm/coordinator.h"
#include "study/slurm/result_file.h"

#include <string.h>
#include <unistd.h>

enum { CANCEL_ATTEMPTS = 3 };

/* A receiver that stops before any success has given up on the designs; after one, it could not store a result. */
void deliver_outcome(Coordinator *coordinator, Request *request, const Outcome *outcome) {
    Receiver receiver = coordinator->receiver;
    if (!receiver.receive(receiver.context, request - coordinator->requests.items, outcome))
        coordinator->state = coordinator->pace.successes ? FAILED_HERE : FAILED_THERE;
    requests_move(&coordinator->requests, request, REQUEST_ANSWERED);
}

/* Until a design succeeds, an earlier run's failures are dropped: their cause may have been mended since. */
static bool is_stale(const Coordinator *coordinator, const JobArray *array, const Result *result) {
    return result->failure && array->is_adopted && !coordinator->pace.successes;
}

/* The file stays until the study has its result. One that this batch does not ask for may be the next one's. */
static void collect_result(Coordinator *coordinator, JobArray *array, size_t slot) {
    Request *request = requests_find(&coordinator->requests, array->slots[slot].identity);
    if (!request || has_failed(coordinator))
        return;
    if (request->stage == REQUEST_ANSWERED) {
        job_array_take(array, slot);
        return;
    }
    char *path = result_path(array->folder, slot);
    Result result;
    Error error;
    if (!result_read(&result, path, &error)) {
        if (unlink(path) == 0)
            warning("%s; its design will be run again", error.message);
    } else if (is_stale(coordinator, array, &result)) {
        unlink(path);
    } else {
        pace_note_result(&coordinator->pace, result.seconds, !result.failure);
        deliver_outcome(coordinator, request, &(Outcome){result.failure, .metrics = result.metrics});
        if (!has_failed(coordinator))
            job_array_take(array, slot);
    }
    result_free(&result);
    free(path);
}

void collect_results(Coordinator *coordinator) {
    for (size_t i = 0; i < coordinator->arrays.count; i++) {
        SlotList slots = job_array_results(&coordinator->arrays.items[i]);
        for (size_t j = 0; j < slots.count; j++)
            collect_result(coordinator, &coordinator->arrays.items[i], slots.items[j]);
        free(slots.items);
    }
}

/* NULL unless the batch still waits for the slot's result. */
static Request *owed_request(const Coordinator *coordinator, const ArraySlot *slot) {
    Request *request = slot->is_taken ? NULL : requests_find(&coordinator->requests, slot->identity);
    return request && request->stage == REQUEST_SENT ? request : NULL;
}

/* A worker takes its designs in order, so the first ones that it owes were under way. */
static void charge_task(Coordinator *coordinator, const JobArray *array, const Task *task, const char *state) {
    char *log = job_array_log(array, task - array->tasks);
    TaskEnd end = task_end_find(state, log);
    bool cannot_beat = end.kind == TASK_REFUSED && !coordinator->pace.successes;
    size_t owed = 0;
    for (size_t slot = task->first_slot; slot < task->first_slot + task->slot_count; slot++) {
        Request *request = owed_request(coordinator, &array->slots[slot]);
        if (!request)
            continue;
        if (owed++ < coordinator->settings.cpus && !array->is_adopted)
            cannot_beat |= !requests_charge(&coordinator->requests, request, &end, task->slot_count == 1);
        else
            requests_move(&coordinator->requests, request, REQUEST_WAITING);
    }
    if (owed && !array->is_adopted) {
        if (end.kind == TASK_TIMED_OUT)
            pace_note_timeout(&coordinator->pace, task->slot_count);
        if (cannot_beat) {
            error_set(coordinator->error, "%s %s (see %s)",
                      end.kind == TASK_REFUSED ? "a Slurm task" : "Slurm's tasks keep ending early; the last", end.text,
                      log);
            coordinator->state = FAILED_THERE;
        } else {
            warning("a Slurm task %s", end.text);
        }
    }
    free(log);
}

/* NFS may list a folder as it was a minute ago, but it asks the server for a name that it has not seen. */
static void end_task(Coordinator *coordinator, JobArray *array, Task *task, const char *state) {
    for (size_t slot = task->first_slot; slot < task->first_slot + task->slot_count; slot++)
        if (!array->slots[slot].is_taken)
            collect_result(coordinator, array, slot);
    if (coordinator->state != GOING)
        return;
    task->has_ended = true;
    if (task->untaken)
        charge_task(coordinator, array, task, state);
}

static int compare_names(const void *a, const void *b) {
    return strcmp(((const QueuedTask *)a)->name, ((const QueuedTask *)b)->name);
}

/* Once for each reason, since a long study has many jobs. */
static void show_reason(Coordinator *coordinator, const QueuedTask *task) {
    if (names_find(&coordinator->reasons, task->reason, 0) < coordinator->reasons.count)
        return;
    names_add(&coordinator->reasons, task->reason);
    warning("Slurm will not start job %s as things stand: %s", task->job, task->reason);
}

static void follow_array(Coordinator *coordinator, JobArray *array, const QueuedTask *listed, size_t listed_count) {
    const QueuedTask **by_task = allocate(array->task_count, sizeof(QueuedTask *));
    for (const QueuedTask *entry = listed; entry < listed + listed_count; entry++)
        if (entry->task < array->task_count && (!by_task[entry->task] || !task_has_ended(entry)))
            by_task[entry->task] = entry;
    for (size_t task = 0; task < array->task_count && coordinator->state == GOING; task++) {
        const QueuedTask *entry = by_task[task];
        if (array->tasks[task].has_ended)
            continue;
        if (!entry || task_has_ended(entry))
            end_task(coordinator, array, &array->tasks[task], entry ? entry->state : "");
        else if (task_is_held_back(entry))
            show_reason(coordinator, entry);
        else if (strcmp(entry->state, "RUNNING") == 0)
            pace_note_running(&coordinator->pace, clock_seconds());
    }
    free(by_task);
}

/* The queue's entries with the array's name, in a queue that is sorted by name. */
static size_t find_entries(const SlurmQueue *queue, const JobArray *array, const QueuedTask **first) {
    const QueuedTask *start = queue->tasks.items;
    const QueuedTask key = {.name = array->name};
    *first = queue->tasks.count ? bsearch(&key, start, queue->tasks.count, sizeof key, compare_names) : NULL;
    if (!*first)
        return 0;
    const QueuedTask *end = *first;
    while (*first > start && compare_names(*first - 1, &key) == 0)
        --*first;
    while (end < start + queue->tasks.count && compare_names(end, &key) == 0)
        end++;
    return end - *first;
}

static const JobArray *find_array(const Coordinator *coordinator, const char *name) {
    for (size_t i = 0; i < coordinator->arrays.count; i++)
        if (strcmp(coordinator->arrays.items[i].name, name) == 0)
            return &coordinator->arrays.items[i];
    return NULL;
}

/* A stray job has this study's prefix, but no array that we know. Tasks that have given all their results are left to
 * end by themselves. */
static bool cancel_jobs(const Coordinator *coordinator, const SlurmQueue *queue, bool only_strays, Error *error) {
    Names jobs = {0};
    const char *last_job = "";
    for (size_t i = 0; i < queue->tasks.count; i++) {
        const QueuedTask *entry = &queue->tasks.items[i];
        if (task_has_ended(entry) || strcmp(entry->job, last_job) == 0)
            continue;
        last_job = entry->job;
        const JobArray *array = find_array(coordinator, entry->name);
        if (!array || (!only_strays && job_array_busy_tasks(array)))
            names_add(&jobs, entry->job);
    }
    bool is_cancelled = scheduler_cancel(&jobs, error);
    names_free(&jobs);
    return is_cancelled;
}

static bool list_queue(const Coordinator *coordinator, SlurmQueue *queue, StopCheck stop_check, Error *error) {
    if (!scheduler_list(coordinator->prefix, queue, stop_check, error))
        return false;
    if (queue->tasks.count)
        qsort(queue->tasks.items, queue->tasks.count, sizeof(QueuedTask), compare_names);
    return true;
}

static void remove_spent_arrays(Coordinator *coordinator) {
    size_t kept = 0;
    for (size_t i = 0; i < coordinator->arrays.count; i++) {
        JobArray *array = &coordinator->arrays.items[i];
        bool has_ended = job_array_has_ended(array);
        SlotList results = has_ended ? job_array_results(array) : (SlotList){0};
        if (has_ended && !results.count)
            job_array_remove(array);
        else
            coordinator->arrays.items[kept++] = *array;
        free(results.items);
    }
    coordinator->arrays.count = kept;
}

void follow_queue(Coordinator *coordinator) {
    SlurmQueue queue;
    Error error;
    bool is_listed = list_queue(coordinator, &queue, coordinator_stop_check(coordinator), &error);
    for (size_t i = 0; is_listed && i < coordinator->arrays.count; i++) {
        const QueuedTask *first;
        size_t count = find_entries(&queue, &coordinator->arrays.items[i], &first);
        follow_array(coordinator, &coordinator->arrays.items[i], first, count);
    }
    if (coordinator->state == GOING) {
        if (!is_listed || !cancel_jobs(coordinator, &queue, true, &error))
            warning("will try again: %s", error.message);
        remove_spent_arrays(coordinator);
    }
    queue_free(&queue);
    coordinator->last_listing = clock_seconds();
}

bool cancel_busy_tasks(Coordinator *coordinator) {
    Error error;
    for (int attempt = 0; attempt < CANCEL_ATTEMPTS; attempt++) {
        sleep(attempt);
        SlurmQueue queue;
        bool is_cancelled =
            list_queue(coordinator, &queue, (StopCheck){0}, &error) && cancel_jobs(coordinator, &queue, false, &error);
        queue_free(&queue);
        if (is_cancelled)
            return true;
    }
    warning("could not cancel the jobs named %s*: %s", coordinator->prefix, error.message);
    return false;
}
