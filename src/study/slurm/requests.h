/* The designs of one batch, and how far each has got. It settles what is sent again after a task has ended, and which
 * design is to blame. */
#pragma once

#include "base/map.h"
#include "study/evaluator.h"
#include "study/slurm/task_end.h"

typedef enum { REQUEST_WAITING, REQUEST_SENT, REQUEST_FAILED, REQUEST_ANSWERED, REQUEST_STAGES } RequestStage;

typedef struct {
    RequestStage stage;
    bool is_suspect;  /* it gets a task to itself */
    unsigned crashes; /* tasks that died with it alone */
    unsigned losses;  /* tasks that ended at it for other causes */
    char *failure;    /* why the design has failed; or NULL */
} Request;

typedef struct {
    const Design *designs;
    Request *items; /* one for each design */
    size_t count;
    size_t in_stage[REQUEST_STAGES];
    Map places; /* a design's identity gives its index, plus 1 */
} Requests;

Requests requests_create(const Design *designs, size_t count, bool traces);
void requests_free(Requests *requests);

/* NULL if the batch has no such design. */
Request *requests_find(const Requests *requests, uint64_t identity);
void requests_move(Requests *requests, Request *request, RequestStage stage);

/* For a design that was under way when its task ended: it waits to be sent again, or is marked as failed. This returns
 * false if its tasks keep ending through no fault of the design's. */
bool requests_charge(Requests *requests, Request *request, const TaskEnd *end, bool was_alone);

/* The tasks of a new array. */
typedef struct {
    ARRAY(const Design *) designs;
    ARRAY(size_t) first_slots; /* for each task, and one past the last */
} TaskPlan;

/* Takes the first designs that wait, and leaves them waiting. */
TaskPlan requests_plan(const Requests *requests, size_t designs_per_task, size_t most_tasks);
void task_plan_free(TaskPlan *plan);
