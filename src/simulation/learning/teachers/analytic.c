#include "simulation/learning/teachers/analytic.h"

static void note_times(void *context, const Uop *uop, const Cycle at[AT_COMMIT + 1]) {
    Page *page = context;
    TeacherTimes *times = &page->times[uop - page->batch.uops];
    times->fetch = at[AT_FETCH];
    times->dispatch = at[AT_DISPATCH];
    times->done = later(at[AT_COMPLETE], at[AT_DISPATCH]);
    if (uop->op != OP_STORE)
        times->written = times->done;
}

/* The core tells when its stores are written only between slices, so a slice ends at each. */
static void run_in_slices(TracedCore *traced, Page *page) {
    static const Cycle NEVER = (Cycle)1 << 40;
    const UopBatch *batch = &page->batch;
    traced->model->begin(traced->core, batch, &page->history);
    for (uint32_t next = 0, end = 1; end <= batch->count; end++) {
        if (batch->uops[end - 1].op != OP_STORE && end < batch->count)
            continue;
        while (next < end)
            next = traced->model->advance(traced->core, next, end, NEVER).next;
        page->times[end - 1].written = traced->model->finished(traced->core) - FIRST_CYCLE;
    }
}

void analytic_teach(TracedCore *traced, Page *page) {
    run_in_slices(traced, page);
    critical_path_watch(traced->path, &(PathWatcher){.show = note_times, .context = page});
    critical_path_add(traced->path, &page->batch, traced_core_cycles(traced));
    for (uint32_t i = 0; i < page->batch.count; i++) {
        page->times[i].dispatch += traced->config.core.issue_delay;
        uint16_t flags = page->history.outcomes[i].flags;
        page->turns[i] = flags & OUTCOME_EXECUTE_REDIRECT  ? TURN_AT_EXECUTE
                         : flags & OUTCOME_DECODE_REDIRECT ? TURN_AT_DECODE
                                                           : TURN_NONE;
    }
}
