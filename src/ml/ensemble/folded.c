#include "ml/ensemble/folded.h"

#include "base/numbers.h"
#include "base/system/parallel.h"

enum { FOLDS = 10 };

typedef struct {
    const FoldedPlan *plan;
    TrainingSet course;
    Member *members;
    size_t folds;
    uint64_t seed;
    double *predictions[2]; /* of each row, by the two members that did not learn from it */
} FoldWork;

static bool fit_member(void *context, size_t fold) {
    const FoldWork *fitting = context;
    size_t rows = fitting->course.examples->rows;
    double *frequencies = allocate(rows, sizeof *frequencies);
    bool *stops = allocate(rows, sizeof *stops);
    bool *tests = allocate(rows, sizeof *tests);
    for (size_t row = 0; row < rows; row++) {
        size_t own = fold_of(row, fitting->folds, fitting->seed);
        tests[row] = own == fold;
        stops[row] = (own + 1) % fitting->folds == fold;
        frequencies[row] = tests[row] || stops[row] ? 0 : fitting->course.frequencies[row];
    }
    Member *member = &fitting->members[fold];
    *member = teach(&fitting->course, &fitting->plan->recipe, frequencies, fitting->plan->stops_early ? stops : NULL,
                    seed_for(fitting->seed, fold));
    member->share = 1 / (double)fitting->folds;
    course_predict(&fitting->course, member, tests, fitting->predictions[0]);
    course_predict(&fitting->course, member, stops, fitting->predictions[1]);
    free(frequencies);
    free(stops);
    free(tests);
    return true;
}

Committee *folded_committee(const FoldedPlan *plan, const Training *training, Outputs held_out) {
    const Examples *examples = &training->examples;
    Committee *committee = committee_new(examples, plan->uses_logs);
    size_t folds = min_u64(FOLDS, examples->rows);
    size_t count = examples->rows * examples->target_count;
    ARRAY_RESERVE(committee->members, folds);
    committee->members.count = folds;
    double *second = allocate(count, sizeof *second);
    FoldWork fitting = {plan,           course_new(committee, examples), committee->members.items, folds,
                        training->seed, {held_out.values, second}};
    parallel_for(folds, training->threads, fit_member, &fitting);
    for (size_t i = 0; i < count; i++)
        held_out.values[i] = (held_out.values[i] + second[i]) / 2;
    free(second);
    course_free(&fitting.course);
    return committee;
}
