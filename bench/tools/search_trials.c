/* Usage: search_trials STUDY METHOD FIRST_SEED SEEDS BUDGET KNOB. Replays searches on a study that holds every design
 * of its space, and prints for each seed how many distinct designs it took to come within 0.5% of the optimum, or 0 if
 * the budget did not suffice. KNOB is the temperature or the population; 0 for the usual.
 * The method `guided-move` or `random-move` makes one move from a random design, and prints the gain. */
#include "require.h"
#include "study/method.h"
#include "study/search/guide.h"
#include "study/search/local_search.h"
#include "study/study.h"

#include <string.h>

static const double NEAR_ENOUGH = 0.005;

typedef struct {
    Evaluator evaluator;
    Design design;
    Trials truth;
    Scalarization scalarization;
    const Trial *optimum;
    uint64_t evaluations;
    uint64_t found_after;
} Replay;

static void keep_result(void *context, const StoredResult *result) {
    Replay *replay = context;
    if (design_from_json(&replay->design, result->design))
        trials_add(&replay->truth, trial_new(&replay->design, &result->outcome));
}

static const Trial *true_trial(const Replay *replay, const Design *design) {
    const Trial *trial = trials_find(&replay->truth, design);
    require(trial, &(Error){.message = "the study lacks a design of its space"});
    return trial;
}

static bool evaluate(Evaluator *evaluator, const Design *designs, size_t count, Receiver receiver, Error *error) {
    (void)error;
    Replay *replay = (Replay *)evaluator;
    for (size_t i = 0; i < count; i++) {
        const Trial *trial = true_trial(replay, &designs[i]);
        replay->evaluations++;
        if (!replay->found_after && worsening_of_trial(&replay->scalarization, replay->optimum, trial) <= NEAR_ENOUGH)
            replay->found_after = replay->evaluations;
        receiver.receive(receiver.context, i,
                         &(Outcome){trial->has_failed ? "failed" : NULL, .metrics = trial->metrics});
    }
    return true;
}

static bool goes_on(void *context, double fraction) {
    (void)fraction;
    return !((Replay *)context)->found_after;
}

static void print_search(Replay *replay, Study *study, const StudyRequest *request) {
    Error error;
    StudyReport report;
    replay->evaluations = replay->found_after = 0;
    require(study_explore(study, request, &report, &error), &error);
    printf("%llu\n", (unsigned long long)replay->found_after);
    study_report_free(&report);
}

static void print_gain(Replay *replay, bool is_guided, Random random) {
    const Trial *from = replay->truth.all.items[random_below(&random, replay->truth.all.count)];
    design_assign(&replay->design, &from->design);
    if (!is_guided || !guide_move(from, &replay->scalarization, &(Trajectory){0}, &replay->design, &(Reason){0}))
        move_at_random(&replay->design, &random);
    printf("%g\n", -worsening_of_trial(&replay->scalarization, from, true_trial(replay, &replay->design)));
}

int main(int argc, char **argv) {
    Error error = {.message = "usage: search_trials STUDY METHOD FIRST_SEED SEEDS BUDGET KNOB"};
    require(argc == 7, &error);
    Store *store = store_open_to_read(argv[1], &error);
    Setup setup;
    Study study = {.setup = &setup};
    require(store && setup_restore(&setup, store, &error) && setup_load_space(&setup, &study.space, &error), &error);
    Replay replay = {{.evaluate = evaluate, .can_trace = true},
                     design_create(&study.space),
                     .scalarization = scalarization_create(&study.space)};
    require(store_each(store, keep_result, &replay, &error) && replay.truth.all.count, &error);
    replay.optimum =
        scalarized_best(&replay.scalarization, (const Trial *const *)replay.truth.all.items, replay.truth.all.count);

    bool is_move = strstr(argv[2], "-move");
    study.evaluator = &replay.evaluator;
    StudyRequest request = {
        .search = {.method = is_move ? NULL : method_find(argv[2], &error),
                   .seed = strtoull(argv[3], NULL, 10),
                   .budget = strtoull(argv[5], NULL, 10),
                   .temperature = strtod(argv[6], NULL),
                   .population = (uint64_t)strtod(argv[6], NULL),
                   .threads = 1},
        .progress = {.report = goes_on, .context = &replay},
    };
    require(is_move || request.search.method, &error);
    for (uint64_t left = strtoull(argv[4], NULL, 10); left--; request.search.seed++) {
        if (is_move)
            print_gain(&replay, strcmp(argv[2], "guided-move") == 0, (Random){request.search.seed});
        else
            print_search(&replay, &study, &request);
    }
    return 0;
}
