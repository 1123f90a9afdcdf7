#include "study/evaluators/evaluators.h"

#include "study/space/recipe/recipe.h"

typedef struct {
    Evaluator evaluator;
    Evaluator *inner;
    size_t limit;
    size_t failed; /* of the first `limit` designs to be started */
    bool is_proven;
    char *first_failure;
} FailFast;

typedef struct {
    FailFast *guard;
    Receiver receiver;
    size_t *order;
    size_t probes; /* quick failures of later designs say nothing while these still run */
} FailFastBatch;

static bool has_given_up(const FailFast *guard) {
    return !guard->is_proven && guard->failed == guard->limit;
}

static bool receive(void *context, size_t index, const Outcome *outcome) {
    FailFastBatch *batch = context;
    FailFast *guard = batch->guard;
    guard->is_proven |= !outcome->failure;
    guard->failed += outcome->failure && index < batch->probes;
    if (outcome->failure && !guard->first_failure)
        guard->first_failure = copy_text(outcome->failure);
    return batch->receiver.receive(batch->receiver.context, batch->order[index], outcome) && !has_given_up(guard);
}

static bool report(void *context, double designs_done) {
    const FailFastBatch *batch = context;
    return batch->receiver.report(batch->receiver.context, designs_done) && !has_given_up(batch->guard);
}

/* The probes go first, and come from all over the batch: a grid's first designs may all share one bad value. */
static size_t *spread_order(size_t count, size_t probes) {
    size_t *order = allocate(count, sizeof *order);
    size_t taken = 0;
    for (size_t i = 0; i < count; i++) {
        if (taken < probes && i == taken * (count - 1) / max_u64(probes - 1, 1))
            order[taken++] = i;
        else
            order[probes + i - taken] = i;
    }
    return order;
}

static bool evaluate(Evaluator *evaluator, const Design *designs, size_t count, Receiver receiver, Error *error) {
    FailFast *guard = (FailFast *)evaluator;
    Evaluator *inner = guard->inner;
    if (guard->is_proven)
        return inner->evaluate(inner, designs, count, receiver, error);
    size_t probes = min_u64(count, guard->limit - guard->failed);
    FailFastBatch batch = {guard, receiver, spread_order(count, probes), probes};
    Design *ordered = allocate(count, sizeof *ordered);
    for (size_t i = 0; i < count; i++)
        ordered[i] = designs[batch.order[i]];
    bool is_done = inner->evaluate(inner, ordered, count, (Receiver){receive, report, &batch}, error);
    free(ordered);
    free(batch.order);
    return is_done &&
           (!has_given_up(guard) ||
            FAIL(error,
                 "stopped, since the first %zu designs all failed ('give_up_after: 0' carries on); the first: %.1500s",
                 guard->limit, guard->first_failure));
}

static void close_fail_fast(Evaluator *evaluator) {
    FailFast *guard = (FailFast *)evaluator;
    guard->inner->close(guard->inner);
    free(guard->first_failure);
    free(guard);
}

bool add_fail_fast(Evaluator **evaluator, const Space *space, Store *store, Error *error) {
    bool has_success;
    if (!space->evaluation.recipe || !space->evaluation.recipe->give_up_after)
        return true;
    if (!store_has_success(store, &has_success, error))
        return false;
    if (has_success)
        return true;
    FailFast *guard = allocate(1, sizeof *guard);
    *guard = (FailFast){**evaluator, *evaluator, .limit = space->evaluation.recipe->give_up_after};
    guard->evaluator.evaluate = evaluate;
    guard->evaluator.close = close_fail_fast;
    *evaluator = &guard->evaluator;
    return store_forget_failures(store, error);
}
