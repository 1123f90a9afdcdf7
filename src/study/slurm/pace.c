#include "study/slurm/pace.h"

#include "base/numbers.h"

#include <math.h>

enum { TASK_SECONDS = 60, SCOUTING_TASKS = 8, MOST_DESIGNS = 10000 };

void pace_note_result(Pace *pace, double seconds, bool is_success) {
    pace->seconds += fmax(seconds, 0);
    pace->successes += is_success;
    pace->failures += !is_success;
}

void pace_note_running(Pace *pace, double now) {
    if (pace->first_start == 0)
        pace->first_start = now;
}

void pace_note_timeout(Pace *pace, size_t designs) {
    size_t half = designs / 2;
    if (half && (!pace->most_designs || half < pace->most_designs))
        pace->most_designs = half;
}

size_t pace_designs_per_task(const Pace *pace, const SlurmSettings *settings) {
    size_t designs = settings->cpus;
    if (settings->batch) {
        designs = settings->batch;
    } else if (pace->successes) {
        double in_time = fmin(TASK_SECONDS * (double)pace->successes / pace->seconds, MOST_DESIGNS);
        designs = settings->cpus * max_u64(1, (uint64_t)in_time / settings->cpus);
    }
    return pace->most_designs ? min_u64(designs, pace->most_designs) : designs;
}

size_t pace_most_tasks(const Pace *pace, const SlurmSettings *settings, double now) {
    bool are_designs_long = pace->first_start != 0 && now - pace->first_start > TASK_SECONDS;
    if (settings->batch || pace->successes || are_designs_long)
        return settings->tasks;
    return min_u64(settings->tasks, SCOUTING_TASKS + pace->failures);
}

enum { SHORTEST_PAUSE = 2, LONGEST_PAUSE = 60 };

size_t quota_room(const Quota *quota, size_t queued, double now) {
    if (!quota->is_limited)
        return SIZE_MAX;
    if (queued >= quota->most)
        return now - quota->last_refusal >= quota->pause;
    return divide_up(quota->most - queued, quota->is_bisecting ? 2 : 1);
}

/* With no task of ours in the queue, nothing but trying again tells of new room, so the first tries come sooner. */
void quota_note_refused(Quota *quota, size_t queued, size_t tasks, double now) {
    size_t most = queued + tasks - 1;
    double pause = most ? LONGEST_PAUSE : quota->most ? SHORTEST_PAUSE : 2 * quota->pause;
    *quota = (Quota){true, most, tasks > 1, now, fmin(fmax(pause, SHORTEST_PAUSE), LONGEST_PAUSE)};
}

void quota_note_taken(Quota *quota, size_t queued, size_t tasks) {
    if (queued + tasks > quota->most)
        *quota = (Quota){0};
    else if (queued + tasks == quota->most)
        quota->is_bisecting = false;
}
