#include "study/slurm/quota.h"

#include "base/numbers.h"

#include <math.h>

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
