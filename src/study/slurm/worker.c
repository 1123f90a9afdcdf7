#include "study/slurm/worker.h"

#include "base/system/clock.h"
#include "base/text/json.h"
#include "study/slurm/order.h"
#include "study/slurm/result_file.h"
#include "study/study.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    const char *folder;
    size_t first_slot;
    bool (*must_stop)(void);
    double last_write;
    bool has_failed;
    Error error;
} WorkerTask;

static bool report(void *context, double designs_done) {
    (void)designs_done;
    const WorkerTask *work = context;
    return !work->has_failed && !work->must_stop();
}

/* When Slurm ends a task, an outside simulator may get the signal before we do. It would seem to have failed, or to
 * have finished early. So an outcome is believed only once we have outlived it a little. */
static void wait_for_a_signal(const WorkerTask *work, const Outcome *outcome) {
    double taken = clock_seconds() - work->last_write;
    usleep((useconds_t)(1e6 * fmin(outcome->failure ? taken : taken / 100, 1)));
}

static bool receive(void *context, size_t index, const Outcome *outcome) {
    WorkerTask *work = context;
    wait_for_a_signal(work, outcome);
    if (!report(work, 0))
        return false;
    char *path = result_path(work->folder, work->first_slot + index);
    double now = clock_seconds();
    work->has_failed = !result_write(path, outcome, now - work->last_write, &work->error);
    work->last_write = now;
    free(path);
    return !work->has_failed;
}

static bool evaluate_designs(WorkerTask *work, Evaluator *evaluator, const Design *designs, size_t count,
                             Error *error) {
    bool is_done = evaluator->evaluate(evaluator, designs, count, (Receiver){receive, report, work}, error);
    if (work->has_failed)
        *error = work->error;
    return is_done && !work->has_failed;
}

static bool evaluate_list(WorkerTask *work, Evaluator *evaluator, const Space *space, const json_t *list,
                          Error *error) {
    ARRAY(Design) designs = {0};
    bool are_known = true;
    for (size_t i = 0; are_known && i < json_array_size(list); i++) {
        *ARRAY_ADD(designs) = design_create(space);
        are_known = design_from_json(&designs.items[i], json_array_get(list, i));
    }
    bool is_done = are_known ? evaluate_designs(work, evaluator, designs.items, designs.count, error)
                             : FAIL(error, "%s: here the space lacks a design that the coordinator sent", space->path);
    for (size_t i = 0; i < designs.count; i++)
        design_free(&designs.items[i]);
    free(designs.items);
    return is_done;
}

static bool enter_working_folder(const json_t *setup, Error *error) {
    char *folder = text_from_json(json_object_get(setup, "folder"));
    bool is_entered = !folder || chdir(folder) == 0 ||
                      FAIL(error, "%s: cannot enter the coordinator's working folder: %s", folder, strerror(errno));
    free(folder);
    return is_entered;
}

static bool check_facts(const OrderHeader *header, const Evaluator *evaluator, Error *error) {
    return facts_agree(&header->facts, &evaluator->facts, error) ||
           FAIL_AT(error, "its results would not compare with the coordinator's");
}

static bool carry_out(WorkerTask *work, const OrderHeader *header, const json_t *list, Error *error) {
    Setup setup = {0};
    Study study = {0};
    bool is_done = enter_working_folder(header->setup, error) && setup_from_json(&setup, header->setup, error) &&
                   study_open(&study, &setup, error);
    if (is_done) {
        study.evaluator->traces = header->traces;
        study.evaluator->isolates_plugins = true;
        is_done = check_facts(header, study.evaluator, error) &&
                  evaluate_list(work, study.evaluator, &study.space, list, error);
    }
    study_close(&study);
    setup_free(&setup);
    return is_done;
}

bool slurm_work(const char *array_folder, size_t task, bool (*must_stop)(void), Error *error) {
    char *folder = realpath(array_folder, NULL);
    if (!folder)
        return FAIL(error, "%s: cannot open the folder: %s", array_folder, strerror(errno));
    WorkerTask work = {.folder = folder, .must_stop = must_stop, .last_write = clock_seconds()};
    Order order;
    json_t *list = order_open(&order, folder, error) ? order_read_task(&order, task, error) : NULL;
    if (list)
        work.first_slot = order.header.first_slots[task];
    bool is_done = list && carry_out(&work, &order.header, list, error);
    json_decref(list);
    order_close(&order);
    free(folder);
    return is_done;
}
