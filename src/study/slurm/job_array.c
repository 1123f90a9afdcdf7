#include "study/slurm/job_array.h"

#include "base/system/atomic_file.h"
#include "base/system/folder.h"
#include "study/slurm/result_file.h"
#include "study/slurm/task_end.h"

#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

/* It is the same for every study: all else comes as arguments, which no shell reads. The trap lets the worker end first
 * when Slurm ends the task. */
static const char SCRIPT[] = "#!/bin/sh\n"
                             "trap : TERM\n"
                             "\"$@\" \"${SLURM_ARRAY_TASK_ID:-0}\"\n"
                             "status=$?\n"
                             "echo \"" STATUS_MARK "$status on ${SLURMD_NODENAME:-its node}\"\n"
                             "exit $status\n";

static uint64_t identity_of_json(const json_t *design, bool traces) {
    char *key = json_dumps(design, JSON_COMPACT | JSON_SORT_KEYS | JSON_ENCODE_ANY);
    uint64_t identity = hash_bytes(key, strlen(key), traces);
    free(key);
    return identity;
}

uint64_t design_identity(const Design *design, bool traces) {
    json_t *object = design_to_json(design);
    uint64_t identity = identity_of_json(object, traces);
    json_decref(object);
    return identity;
}

char *job_array_script(const JobArray *array) {
    return format_text("%s/task.sh", array->folder);
}

char *job_array_log(const JobArray *array, size_t task) {
    return format_text("%s/%zu.log", array->folder, task);
}

static void lay_out(JobArray *array, const OrderHeader *header) {
    array->task_count = header->task_count;
    array->slot_count = header->first_slots[header->task_count];
    array->tasks = allocate(array->task_count, sizeof(Task));
    array->slots = allocate(array->slot_count, sizeof(ArraySlot));
    for (size_t task = 0; task < array->task_count; task++) {
        size_t first = header->first_slots[task];
        size_t count = header->first_slots[task + 1] - first;
        array->tasks[task] = (Task){.first_slot = first, .slot_count = count, .untaken = count};
        for (size_t slot = first; slot < first + count; slot++)
            array->slots[slot].task = task;
    }
}

static bool make_folder(const char *path, Error *error) {
    return mkdir(path, 0777) == 0 || FAIL(error, "%s: cannot make the folder: %s", path, strerror(errno));
}

static bool write_script(const char *path, Error *error) {
    AtomicFile file;
    if (!atomic_file_open(&file, path, error))
        return false;
    fputs(SCRIPT, file.stream);
    return atomic_file_commit(&file, error);
}

/* Slurm may still remember a job of an earlier run, so no name is used twice. */
static char *new_name(const char *prefix) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return format_text("%s%012" PRIx64, prefix, hash_bytes(&now, sizeof now, getpid()) >> 16);
}

bool job_array_create(JobArray *array, const char *parent, const char *prefix, const OrderHeader *header,
                      const Design *const *designs, Error *error) {
    *array = (JobArray){.name = new_name(prefix)};
    array->folder = format_text("%s/%s", parent, array->name);
    lay_out(array, header);
    for (size_t slot = 0; slot < array->slot_count; slot++)
        array->slots[slot].identity = design_identity(designs[slot], header->traces);
    char *results = results_folder(array->folder);
    char *script = job_array_script(array);
    bool is_made = make_folder(array->folder, error) && make_folder(results, error) && write_script(script, error) &&
                   order_write(array->folder, header, designs, error);
    free(results);
    free(script);
    if (!is_made)
        job_array_remove(array);
    return is_made;
}

static bool read_identities(JobArray *array, Order *order, Error *error) {
    lay_out(array, &order->header);
    for (size_t task = 0; task < array->task_count; task++) {
        json_t *designs = order_read_task(order, task, error);
        if (!designs)
            return false;
        ArraySlot *slots = &array->slots[array->tasks[task].first_slot];
        for (size_t i = 0; i < json_array_size(designs); i++)
            slots[i].identity = identity_of_json(json_array_get(designs, i), order->header.traces);
        json_decref(designs);
    }
    return true;
}

bool job_array_adopt(JobArray *array, const char *parent, const char *name, const Facts *facts, Error *error) {
    *array = (JobArray){.name = copy_text(name), .folder = format_text("%s/%s", parent, name), .is_adopted = true};
    Order order;
    bool is_adopted = order_open(&order, array->folder, error) && facts_agree(&order.header.facts, facts, error) &&
                      read_identities(array, &order, error);
    order_close(&order);
    return is_adopted;
}

void job_array_free(JobArray *array) {
    free(array->name);
    free(array->folder);
    free(array->slots);
    free(array->tasks);
    *array = (JobArray){0};
}

void job_array_remove(JobArray *array) {
    Error ignored;
    folder_remove(array->folder, &ignored);
    job_array_free(array);
}

SlotList job_array_results(const JobArray *array) {
    SlotList slots = {0};
    char *path = results_folder(array->folder);
    DIR *folder = opendir(path);
    free(path);
    if (!folder)
        return slots;
    for (const struct dirent *entry; (entry = readdir(folder));) {
        char *end;
        size_t slot = strtoull(entry->d_name, &end, 10);
        if (end > entry->d_name && strcmp(end, ".json") == 0 && slot < array->slot_count)
            *ARRAY_ADD(slots) = slot;
    }
    closedir(folder);
    return slots;
}

void job_array_take(JobArray *array, size_t slot) {
    char *path = result_path(array->folder, slot);
    unlink(path);
    free(path);
    if (!array->slots[slot].is_taken)
        array->tasks[array->slots[slot].task].untaken--;
    array->slots[slot].is_taken = true;
}

size_t job_array_busy_tasks(const JobArray *array) {
    size_t count = 0;
    for (size_t task = 0; task < array->task_count; task++)
        count += !array->tasks[task].has_ended && array->tasks[task].untaken;
    return count;
}

bool job_array_has_ended(const JobArray *array) {
    for (size_t task = 0; task < array->task_count; task++)
        if (!array->tasks[task].has_ended)
            return false;
    return true;
}
