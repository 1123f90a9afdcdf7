/* One job array, and the folder through which it talks to the coordinator: order.jsonl, task.sh, TASK.log, results/.
 *
 * The folder is made before the array is submitted and has the job's name, so a coordinator that is killed at any
 * moment leaves all that the next one needs. */
#pragma once

#include "study/slurm/order.h"

typedef struct {
    uint64_t identity; /* of its design */
    size_t task;
    bool is_taken; /* its result has been handed on */
} ArraySlot;

typedef struct {
    size_t first_slot;
    size_t slot_count;
    size_t untaken;
    bool has_ended;
} Task;

typedef struct {
    char *name; /* the job's */
    char *folder;
    ArraySlot *slots;
    size_t slot_count;
    Task *tasks;
    size_t task_count;
    bool is_adopted; /* from an earlier run, whose limits may have been others */
} JobArray;

typedef ARRAY(size_t) SlotList;

/* A result with the critical path and one without do not stand for each other. */
uint64_t design_identity(const Design *design, bool traces);

/* Makes a folder in `parent`, named by the prefix and a new random part. */
bool job_array_create(JobArray *array, const char *parent, const char *prefix, const OrderHeader *header,
                      const Design *const *designs, Error *error);
/* Fails unless the folder has a sound order under the same facts. Free or remove the array even then. */
bool job_array_adopt(JobArray *array, const char *parent, const char *name, const Facts *facts, Error *error);
void job_array_free(JobArray *array);
/* Deletes its folder, and frees it. */
void job_array_remove(JobArray *array);

/* Both to be freed. */
char *job_array_script(const JobArray *array);
char *job_array_log(const JobArray *array, size_t task);

/* The slots that have a result file. Free its items. */
SlotList job_array_results(const JobArray *array);
/* Deletes the slot's result file. */
void job_array_take(JobArray *array, size_t slot);

/* The tasks that still owe results. */
size_t job_array_busy_tasks(const JobArray *array);
bool job_array_has_ended(const JobArray *array);
