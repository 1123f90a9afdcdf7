#include "study/evaluators/group_queue.h"

#include "base/numbers.h"
#include "machine/timing/out_of_order/lanes/lanes.h"

#include <math.h>

/* A group may take this long, or this share of the time so far: large groups are up to twice as fast, and a run that
 * has lasted can afford to lose more. */
static const double GROUP_SECONDS = 4;
static const double SHARE_OF_RUN = 0.05;

static size_t affordable_designs(GroupPace *pace, size_t workloads, double now) {
    pace->begun = pace->begun > 0 ? pace->begun : now;
    if (pace->seconds_per_design == 0)
        return pace->first_designs;
    double seconds = fmax(GROUP_SECONDS, SHARE_OF_RUN * (now - pace->begun));
    size_t count = (size_t)fmin(seconds / (pace->seconds_per_design * (double)workloads), MOST_GROUP_DESIGNS);
    return count > LANES ? count / LANES * LANES : max_u64(count, 1);
}

bool group_queue_next(GroupQueue *queue, double now, GroupTask *task) {
    if (!queue->next_workload) {
        if (queue->planned == queue->ends.count)
            return false;
        size_t left = queue->ends.items[queue->planned] - queue->end;
        size_t count = queue->pace ? min_u64(left, affordable_designs(queue->pace, queue->workloads, now)) : left;
        queue->first = queue->end;
        queue->end += count;
        queue->planned += count == left;
    }
    *task = (GroupTask){queue->first, queue->end - queue->first, queue->next_workload};
    queue->next_workload = (queue->next_workload + 1) % queue->workloads;
    return true;
}

/* With several workloads, the slowest of a group sets the pace. */
void group_queue_note_time(GroupQueue *queue, const GroupTask *task, double seconds) {
    if (!queue->pace)
        return;
    double each = seconds / (double)task->count;
    queue->pace->seconds_per_design = task->workload ? fmax(each, queue->pace->seconds_per_design) : each;
}
