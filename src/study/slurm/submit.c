/* Sends designs to the cluster, as fast as it takes them. */
#include "base/numbers.h"
#include "base/system/clock.h"
#include "study/slurm/coordinator.h"
#include "study/slurm/scheduler.h"

enum { MOST_REFUSALS = 5, MOST_ARRAY_DESIGNS = 1 << 20 };

static bool run_sbatch(Coordinator *coordinator, const JobArray *array, Error *error) {
    char *script = job_array_script(array);
    const char *const command[] = {script, coordinator->program, "worker", array->folder, NULL};
    Submission submission = {array->name, array->folder, array->task_count, command};
    bool is_submitted =
        scheduler_submit(&coordinator->settings, &submission, coordinator_stop_check(coordinator), error);
    free(script);
    return is_submitted;
}

/* A task that has given all its results still counts toward a limit until it has ended. */
static size_t queued_tasks(const Coordinator *coordinator) {
    size_t count = 0;
    for (size_t i = 0; i < coordinator->arrays.count; i++)
        for (size_t task = 0; task < coordinator->arrays.items[i].task_count; task++)
            count += !coordinator->arrays.items[i].tasks[task].has_ended;
    return count;
}

static void give_up(Coordinator *coordinator, const Error *cause, const char *advice) {
    error_set(coordinator->error, "%.1500s%s", cause->message, advice);
    coordinator->state = FAILED_HERE;
}

/* Slurm will take not even one task, and none of ours is there to end. An account must seem closed twice, since
 * another job may have ended just after sbatch was refused. */
static void bear_full_queue(Coordinator *coordinator, const Error *cause) {
    bool seems_closed = account_seems_closed(&coordinator->settings, cause, coordinator_stop_check(coordinator));
    coordinator->refusals = seems_closed ? coordinator->refusals + 1 : 0;
    if (coordinator->refusals > 1)
        give_up(coordinator, cause,
                ". This account or QOS takes no jobs at all; name another with --slurm-account or "
                "--slurm-option=--qos=NAME");
    else if (!seems_closed)
        warning("will try again when other jobs have left room; if the account is closed, name another with "
                "--slurm-account: %s",
                cause->message);
}

/* Whether to try again at once. What is refused from the start is the user's to put right; what is refused later may
 * pass, as when a partition is closed for a while. */
static bool bear_refusal(Coordinator *coordinator, size_t tasks, const Error *cause) {
    SlurmFault fault = scheduler_fault(cause);
    size_t queued = queued_tasks(coordinator);
    bool is_full = fault == FAULT_OWN_LIMIT || fault == FAULT_SHARED_LIMIT;
    if (is_full || (fault == FAULT_POLICY && (tasks > 1 || queued))) {
        quota_note_refused(&coordinator->quota, queued, tasks, clock_seconds());
        if (tasks == 1 && !queued)
            bear_full_queue(coordinator, cause);
        else if (is_full && queued)
            warning("Slurm queues no more tasks, so the rest will follow as these end: %s", cause->message);
        return tasks > 1;
    }
    bool is_busy = coordinator_busy_tasks(coordinator);
    if (fault == FAULT_TRANSIENT ||
        (coordinator->has_submitted && (is_busy || ++coordinator->refusals < MOST_REFUSALS)))
        warning("will try again: %s", cause->message);
    else
        give_up(coordinator, cause, "");
    return false;
}

static void note_submitted(Coordinator *coordinator, const JobArray *array, const TaskPlan *plan) {
    Requests *requests = &coordinator->requests;
    for (size_t i = 0; i < plan->designs.count; i++)
        requests_move(requests, &requests->items[plan->designs.items[i] - requests->designs], REQUEST_SENT);
    quota_note_taken(&coordinator->quota, queued_tasks(coordinator), array->task_count);
    *ARRAY_ADD(coordinator->arrays) = *array;
    coordinator->has_submitted = true;
    coordinator->refusals = 0;
}

/* Whether to go on submitting. If a refused array is in the queue after all, it has no folder and is cancelled as a
 * stray, so no design runs twice. */
static bool submit_plan(Coordinator *coordinator, const TaskPlan *plan) {
    OrderHeader header = {coordinator->setup, coordinator->evaluator.facts, coordinator->evaluator.traces,
                          plan->first_slots.count - 1, plan->first_slots.items};
    JobArray array;
    if (!job_array_create(&array, coordinator->folder, coordinator->prefix, &header, plan->designs.items,
                          coordinator->error)) {
        coordinator->state = FAILED_HERE;
        return false;
    }
    Error cause;
    if (run_sbatch(coordinator, &array, &cause)) {
        note_submitted(coordinator, &array, plan);
        return true;
    }
    job_array_remove(&array);
    return coordinator->state == GOING && bear_refusal(coordinator, header.task_count, &cause);
}

void submit_waiting(Coordinator *coordinator) {
    size_t most_tasks = pace_most_tasks(&coordinator->pace, &coordinator->settings, clock_seconds());
    size_t per_task = min_u64(pace_designs_per_task(&coordinator->pace, &coordinator->settings), MOST_ARRAY_DESIGNS);
    bool goes_on = true;
    while (goes_on && coordinator->requests.in_stage[REQUEST_WAITING] && coordinator_goes_on(coordinator)) {
        size_t busy = coordinator_busy_tasks(coordinator);
        size_t room = quota_room(&coordinator->quota, queued_tasks(coordinator), clock_seconds());
        if (busy >= most_tasks || !room)
            break;
        size_t tasks =
            min_u64(min_u64(most_tasks - busy, room), min_u64(coordinator->array_limit, MOST_ARRAY_DESIGNS / per_task));
        TaskPlan plan = requests_plan(&coordinator->requests, per_task, tasks);
        goes_on = submit_plan(coordinator, &plan);
        task_plan_free(&plan);
    }
}
