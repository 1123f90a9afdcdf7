#include "support.h"

#include "base/math/random.h"
#include "base/memory.h"
#include "ml/model.h"
#include "ml/regression/belief.h"
#include "ml/regression/classifier.h"
#include "ml/regression/explain.h"

#include <math.h>
#include <string.h>

enum { INPUTS = 5, TRAINING = 100, TEST_ROWS = 500, ALL = TRAINING + TEST_ROWS, MANY = 900 };

static const Input DESCRIBED[INPUTS] = {{.kind = INPUT_CARDINAL},
                                        {.kind = INPUT_CARDINAL},
                                        {INPUT_NOMINAL, .levels = 3},
                                        {.kind = INPUT_BOOLEAN},
                                        {.kind = INPUT_CARDINAL}};

static double values[(ALL + MANY) * INPUTS];
static double targets[2 * ALL + MANY];
static const double *const UNSEEN = values + TRAINING * INPUTS;

/* The last input has no effect. */
static double speed(const double *x) {
    static const double BY_CHOICE[] = {0.2, 0, 0.4};
    return 1 / (0.3 + 1 / fmin(x[0], x[1] / 16) + BY_CHOICE[(size_t)x[2]] * (1 + x[3]));
}

static double speed_less_one(const double *x) {
    return speed(x) - 1.001;
}

static Examples make_examples(double (*function)(const double *), size_t rows, double noise) {
    Random random = {11};
    for (size_t row = 0; row < ALL + MANY; row++) {
        double *x = values + row * INPUTS;
        x[0] = (double)(1 + random_below(&random, 6));
        x[1] = (double)(16 << random_below(&random, 4));
        x[2] = (double)random_below(&random, 3);
        x[3] = (double)random_below(&random, 2);
        x[4] = random_unit(&random);
        targets[row] = function(x) * (1 + noise * (random_unit(&random) - random_unit(&random)));
    }
    return (Examples){DESCRIBED, INPUTS, 1, rows, values, targets, NULL};
}

static Regressor *fit(RegressorKind kind, const Examples *examples, FitOptions options) {
    Error error;
    Regressor *model = regressor_fit(kind, examples, &options, &error);
    if (!model)
        fail_msg("%s", error.message);
    return model;
}

static void assert_between(double value, double low, double high, const char *what) {
    if (!(value >= low && value <= high))
        fail_msg("%s: %g is not from %g to %g", what, value, low, high);
}

typedef struct {
    double error;
    double absolute_error;
    double coverage;
} Score;

static Score score_of(const Regressor *model) {
    Prediction predictions[TEST_ROWS];
    regressor_predict(model, UNSEEN, TEST_ROWS, 1, predictions);
    Score score = {0};
    for (size_t i = 0; i < TEST_ROWS; i++) {
        double truth = targets[TRAINING + i];
        score.error += fabs(predictions[i].value / truth - 1) / TEST_ROWS;
        score.absolute_error += fabs(predictions[i].value - truth) / TEST_ROWS;
        score.coverage += (double)(predictions[i].low <= truth && truth <= predictions[i].high) / TEST_ROWS;
    }
    return score;
}

static void assert_same_predictions(const Regressor *one, const Regressor *other) {
    Prediction first[TRAINING];
    Prediction second[TRAINING];
    regressor_predict(one, UNSEEN, TRAINING, 1, first);
    regressor_predict(other, UNSEEN, TRAINING, 3, second);
    assert_memory_equal(first, second, sizeof first);
}

TEST(every_kind_learns_knows_its_error_and_is_saved_exactly) {
    static const double MOST_ERROR[REGRESSOR_KINDS] = {
        [REGRESSOR_AUTO] = 0.02,    [REGRESSOR_GP] = 0.02,      [REGRESSOR_TREES] = 0.04, [REGRESSOR_ANN] = 0.1,
        [REGRESSOR_ADABOOST] = 0.1, [REGRESSOR_ACTBOOST] = 0.1, [REGRESSOR_LINEAR] = 0.2};
    Examples examples = make_examples(speed, TRAINING, 0.03);
    for (RegressorKind kind = 0; kind < REGRESSOR_KINDS; kind++) {
        const char *name = regressor_kind_name(kind);
        /* The two committees are cross-validated by the same code as one. */
        bool is_quick = kind == REGRESSOR_ACTBOOST;
        Regressor *model = fit(kind, &examples, (FitOptions){.is_quick = is_quick});
        Score score = score_of(model);
        assert_between(score.error, 0.008, MOST_ERROR[kind], name);
        if (!is_quick) {
            assert_between(regressor_error(model, 0).mean / score.error, 0.7, 1.5, name);
            assert_between(score.coverage, 0.89, 0.999, name);
        }
        Error error;
        json_t *saved = regressor_save(model);
        Regressor *loaded = regressor_load(saved, &error);
        assert_non_null(loaded);
        assert_same_predictions(model, loaded);
        json_decref(saved);
        regressor_free(loaded);
        regressor_free(model);
    }
}

TEST(the_thread_count_changes_nothing) {
    Examples examples = make_examples(speed, 30, 0.03);
    Regressor *one = fit(REGRESSOR_AUTO, &examples, (FitOptions){.seed = 4, .threads = 1});
    Regressor *other = fit(REGRESSOR_AUTO, &examples, (FitOptions){.seed = 4, .threads = 3});
    assert_same_predictions(one, other);
    assert_memory_equal(regressor_held_out(one), regressor_held_out(other), 30 * sizeof(double));
    regressor_free(one);
    regressor_free(other);
}

TEST(targets_of_both_signs_or_all_negative_are_learned) {
    Examples examples = make_examples(speed_less_one, TRAINING, 0);
    Regressor *model = fit(REGRESSOR_GP, &examples, (FitOptions){0});
    assert_between(score_of(model).absolute_error, 0, 0.02, "both signs");
    regressor_free(model);
    make_examples(speed, TRAINING, 0.03);
    for (size_t row = 0; row < ALL; row++)
        targets[row] = -targets[row];
    model = fit(REGRESSOR_GP, &examples, (FitOptions){0});
    assert_between(score_of(model).error, 0, 0.02, "negative");
    assert_between(score_of(model).coverage, 0.89, 0.995, "negative");
    regressor_free(model);
}

TEST(several_targets_are_learned_at_once) {
    Examples examples = make_examples(speed, TRAINING, 0);
    examples.target_count = 2;
    for (size_t row = 0; row < TRAINING; row++) {
        targets[2 * row] = speed(values + row * INPUTS);
        targets[2 * row + 1] = 1000 + values[row * INPUTS] * values[row * INPUTS + 1];
    }
    for (RegressorKind kind = REGRESSOR_GP; kind <= REGRESSOR_ANN; kind += REGRESSOR_ANN - REGRESSOR_GP) {
        Regressor *model = fit(kind, &examples, (FitOptions){.is_quick = true});
        double results[2 * TRAINING];
        double errors[2] = {0};
        regressor_predict_values(model, UNSEEN, TRAINING, 1, results);
        for (size_t row = 0; row < TRAINING; row++) {
            const double *x = UNSEEN + row * INPUTS;
            errors[0] += fabs(results[2 * row] / speed(x) - 1) / TRAINING;
            errors[1] += fabs(results[2 * row + 1] / (1000 + x[0] * x[1]) - 1) / TRAINING;
        }
        assert_between(errors[0], 0, 0.07, regressor_kind_name(kind));
        assert_between(errors[1], 0, 0.02, regressor_kind_name(kind));
        regressor_free(model);
    }
}

TEST(only_fair_rows_count_toward_the_estimate) {
    Examples examples = make_examples(speed, TRAINING, 0);
    bool is_fair[TRAINING] = {0};
    memset(is_fair, true, 20);
    examples.is_fair = is_fair;
    Regressor *model = fit(REGRESSOR_LINEAR, &examples, (FitOptions){0});
    double error = 0;
    for (size_t row = 0; row < 20; row++)
        error += fabs(regressor_held_out(model)[row] / targets[row] - 1) / 20;
    assert_between(regressor_error(model, 0).mean, error - 1e-12, error + 1e-12, "estimate");
    regressor_free(model);
}

TEST(a_process_tuned_in_stages_on_many_rows_knows_its_error) {
    make_examples(speed, 0, 0.03);
    Examples examples = {DESCRIBED, INPUTS, 1, MANY, values + ALL * INPUTS, targets + ALL, NULL};
    Regressor *model = fit(REGRESSOR_GP, &examples, (FitOptions){0});
    Score score = score_of(model);
    assert_between(score.error, 0.009, 0.0115, "error, of which the noise is 0.01");
    assert_between(regressor_error(model, 0).mean / score.error, 0.9, 1.1, "estimate");
    assert_between(score.coverage, 0.92, 0.98, "coverage");
    regressor_free(model);
}

static double plane(const double *x) {
    return 1 + x[0] + x[4];
}

static double cliff(const double *x) {
    return x[4] > 0.5 ? 2 : 1;
}

TEST(trees_give_up_only_against_a_far_better_rival) {
    double (*const functions[])(const double *) = {plane, cliff};
    for (size_t i = 0; i < 2; i++) {
        Training training = {make_examples(functions[i], 200, 0), .rival = allocate_unknown(200)};
        for (size_t row = 0; row < 200; row++)
            ((double *)training.rival)[row] = targets[row] * (i ? 1.02 : 1.0001);
        Outputs held_out = {allocate_unknown(200), NULL};
        void *trees = TREES_MODEL.fit(&training, held_out);
        assert_int_equal(trees != NULL, functions[i] == cliff);
        assert_int_equal(isnan(held_out.values[0]) != 0, !trees);
        TREES_MODEL.free(trees);
        free(held_out.values);
        free((double *)training.rival);
    }
}

TEST(warm_starts_keep_up_as_rows_are_added) {
    Regressor *model = NULL;
    for (size_t rows = FEWEST_EXAMPLES; rows <= TRAINING; rows += 5) {
        Examples examples = make_examples(speed, rows, 0);
        Regressor *next = fit(REGRESSOR_GP, &examples, (FitOptions){.earlier = model, .is_quick = true});
        regressor_free(model);
        model = next;
    }
    assert_between(score_of(model).error, 0, 0.01, "warm");
    regressor_free(model);
}

TEST(pending_points_shrink_the_deviations_in_any_order) {
    Examples examples = make_examples(speed, 25, 0);
    Regressor *model = fit(REGRESSOR_GP, &examples, (FitOptions){.is_quick = true});
    Belief *before = belief_new(model, 0, UNSEEN, 70, 1);
    Belief *one = belief_new(model, 0, UNSEEN, 70, 2);
    Belief *other = belief_new(model, 0, UNSEEN, 70, 1);
    double predicted[70];
    regressor_predict_values(model, UNSEEN, 70, 1, predicted);
    for (size_t i = 0; i < 3; i++) {
        belief_add_pending(one, 3 + 32 * i);
        belief_add_pending(other, 67 - 32 * i);
    }
    for (size_t i = 0; i < 70; i++) {
        assert_between(belief_deviations(one)[i] - belief_deviations(other)[i], -1e-7, 1e-7, "order");
        assert_between(belief_deviations(one)[i] / belief_deviations(before)[i], 0, i % 32 == 3 ? 0.8 : 1, "shrunk");
        assert_between(belief_from_scale(one, belief_means(one)[i]) / predicted[i], 1 - 1e-9, 1 + 1e-9, "mean");
    }
    belief_free(before);
    belief_free(one);
    belief_free(other);
    regressor_free(model);
}

static double is_valid(const double *x) {
    return x[0] * x[1] < 200 && x[2] != 1;
}

TEST(the_classifier_tells_valid_designs) {
    Examples examples = make_examples(is_valid, TRAINING, 0);
    Classifier *classifier = classifier_fit(&examples, &(FitOptions){0});
    double chances[TEST_ROWS];
    classifier_predict(classifier, UNSEEN, TEST_ROWS, chances);
    double right = 0;
    for (size_t i = 0; i < TEST_ROWS; i++)
        right += (chances[i] > 0.5) == (targets[TRAINING + i] > 0.5);
    assert_between(right / TEST_ROWS, 0.9, 1, "right");
    classifier_free(classifier);
}

/* The three terms have variances of 1/3, 1/3 and 1/3, and the last is all interaction. */
static double known_shares(const double *x) {
    return 10 + (x[0] - 3.5) / sqrt(35. / 4) + 2 * (x[4] - 0.5) + (2 * x[3] - 1) * 2 * (x[4] - 0.5);
}

TEST(effects_and_curves_match_a_known_function) {
    Examples examples = make_examples(known_shares, 60, 0);
    Regressor *model = fit(REGRESSOR_GP, &examples, (FitOptions){.is_quick = true});
    Inquiry inquiry = {.model = model, .background = values, .rows = ALL};
    Effects effects = explain_effects(&inquiry, 0);
    const double alone[INPUTS] = {1. / 3, 0, 0, 0, 1. / 3};
    const double total[INPUTS] = {1. / 3, 0, 0, 1. / 3, 2. / 3};
    for (size_t i = 0; i < INPUTS; i++) {
        assert_between(effects.alone[i] - alone[i], -0.05, 0.05, "alone");
        assert_between(effects.total[i] - total[i], -0.05, 0.05, "total");
    }
    assert_between(effects.pairs[3 * INPUTS + 4], 0.28, 0.38, "pair");
    assert_between(effects.pairs[0 * INPUTS + 4], 0, 0.002, "no pair");
    double means[2];
    explain_curve(&inquiry, 0, (double[]){1, 6}, 2, means);
    assert_between((means[1] - means[0]) * sqrt(35. / 4), 4.9, 5.1, "curve");
    effects_free(&effects);
    regressor_free(model);
}

static double one_small_share(const double *x) {
    return exp(0.01 * (x[4] + 0.02 * x[3]));
}

TEST(a_small_share_is_as_precise_for_its_size_as_a_large_one) {
    Examples examples = make_examples(one_small_share, TRAINING, 0);
    Regressor *model = fit(REGRESSOR_GP, &examples, (FitOptions){.is_quick = true});
    const double share = 0.02 * 0.02 / 4 / (1. / 12);
    for (uint64_t seed = 0; seed < 3; seed++) {
        Effects effects = explain_effects(&(Inquiry){model, .background = values, .rows = ALL, .seed = seed}, 0);
        assert_between(effects.alone[3] / share, 0.7, 1.3, "alone");
        assert_between(effects.total[3] / share, 0.7, 1.3, "total");
        effects_free(&effects);
    }
    regressor_free(model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kind_learns_knows_its_error_and_is_saved_exactly),
        cmocka_unit_test(the_thread_count_changes_nothing),
        cmocka_unit_test(targets_of_both_signs_or_all_negative_are_learned),
        cmocka_unit_test(several_targets_are_learned_at_once),
        cmocka_unit_test(only_fair_rows_count_toward_the_estimate),
        cmocka_unit_test(a_process_tuned_in_stages_on_many_rows_knows_its_error),
        cmocka_unit_test(trees_give_up_only_against_a_far_better_rival),
        cmocka_unit_test(warm_starts_keep_up_as_rows_are_added),
        cmocka_unit_test(pending_points_shrink_the_deviations_in_any_order),
        cmocka_unit_test(the_classifier_tells_valid_designs),
        cmocka_unit_test(a_small_share_is_as_precise_for_its_size_as_a_large_one),
        cmocka_unit_test(effects_and_curves_match_a_known_function),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
