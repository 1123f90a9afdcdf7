#include "study/slurm/requests.h"

#include "study/slurm/job_array.h"

/* A design's task must die this many times, since a single death may be the node's fault. */
enum { MOST_CRASHES = 2, MOST_LOSSES = 8 };

Requests requests_create(const Design *designs, size_t count, bool traces) {
    Requests requests = {designs, allocate(count, sizeof(Request)), count, .in_stage[REQUEST_WAITING] = count};
    for (size_t i = 0; i < count; i++)
        map_put(&requests.places, design_identity(&designs[i], traces), i + 1);
    return requests;
}

void requests_free(Requests *requests) {
    for (size_t i = 0; i < requests->count; i++)
        free(requests->items[i].failure);
    free(requests->items);
    map_free(&requests->places);
    *requests = (Requests){0};
}

Request *requests_find(const Requests *requests, uint64_t identity) {
    uint64_t place = map_get(&requests->places, identity);
    return place ? &requests->items[place - 1] : NULL;
}

void requests_move(Requests *requests, Request *request, RequestStage stage) {
    requests->in_stage[request->stage]--;
    requests->in_stage[stage]++;
    request->stage = stage;
}

bool requests_charge(Requests *requests, Request *request, const TaskEnd *end, bool was_alone) {
    if (may_be_designs_fault(end->kind)) {
        request->is_suspect = true;
        request->crashes += was_alone;
    } else if (end->kind != TASK_PREEMPTED) {
        request->losses++;
    }
    if (request->crashes == MOST_CRASHES)
        request->failure = format_text("its Slurm task %s", end->text);
    requests_move(requests, request, request->failure ? REQUEST_FAILED : REQUEST_WAITING);
    return request->losses < MOST_LOSSES;
}

TaskPlan requests_plan(const Requests *requests, size_t designs_per_task, size_t most_tasks) {
    TaskPlan plan = {0};
    size_t room = 0; /* in the last task */
    for (size_t i = 0; i < requests->count; i++) {
        const Request *request = &requests->items[i];
        if (request->stage != REQUEST_WAITING)
            continue;
        if (!room || request->is_suspect) {
            if (plan.first_slots.count == most_tasks)
                break;
            *ARRAY_ADD(plan.first_slots) = plan.designs.count;
            room = request->is_suspect ? 1 : designs_per_task;
        }
        *ARRAY_ADD(plan.designs) = &requests->designs[i];
        room--;
    }
    *ARRAY_ADD(plan.first_slots) = plan.designs.count;
    return plan;
}

void task_plan_free(TaskPlan *plan) {
    free(plan->designs.items);
    free(plan->first_slots.items);
}
