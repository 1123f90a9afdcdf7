#include "base/numbers.h"
#include "study/ask/answers.h"
#include "study/surrogate/candidates.h"
#include "study/surrogate/predicted_design.h"

#include <math.h>

enum { MOST_LISTED = 1 << 17, MOST_TALLIED_VALUES = 64, CLIMBED = 16 };

typedef struct {
    Candidates candidates; /* a fair sample of the space, or all of it; and then the best that are known */
    size_t sampled;
    bool is_whole;
    double *merits; /* the first cost, negated; NaN where a design is not feasible */
    double least;   /* merit that is close enough */
} SpaceSample;

static double merit_of(const Query *query, PredictedDesign *predicted, const double *values, double chance) {
    const Trial *trial = trials_find(&query->trials, predicted->design);
    if (trial)
        return trial->is_feasible ? -trial->costs[0] : NAN;
    return chance >= 0.5 && predicted_design_evaluate(predicted, values) ? -predicted->costs[0] : NAN;
}

static void find_merits(const Query *query, SpaceSample *survey) {
    const Surrogate *surrogate = query->surrogate;
    const Design *const *designs = candidates_designs(&survey->candidates);
    size_t count = survey->candidates.all.count;
    double *values = surrogate_values(surrogate, designs, count);
    survey->merits = surrogate_chances(surrogate, designs, count);
    PredictedDesign predicted = predicted_design_new(&query->space, &surrogate->unknowns);
    for (size_t i = 0; i < count; i++) {
        predicted_design_take(&predicted, designs[i]);
        survey->merits[i] =
            merit_of(query, &predicted, values + i * surrogate_metric_count(surrogate), survey->merits[i]);
    }
    predicted_design_free(&predicted);
    free(values);
}

static SpaceSample survey_space(const Query *query, double fraction) {
    SpaceSample survey = {.least = NAN};
    survey.is_whole = candidates_survey(&survey.candidates, &query->space, MOST_LISTED, hash_mix(query->seed));
    survey.sampled = survey.candidates.all.count;
    if (!survey.is_whole) {
        answer_recommend(query, CLIMBED, &survey.candidates);
        for (size_t i = 0; i < query->trials.all.count; i++)
            candidates_add(&survey.candidates, &query->trials.all.items[i]->design);
    }
    find_merits(query, &survey);
    if (survey.candidates.all.count) {
        double best = survey.merits[highest_score(survey.merits, survey.candidates.all.count)];
        survey.least = best - fraction * fabs(best);
    }
    return survey;
}

/* For each of the axis's values, the part of the close designs that have it. */
static json_t *tally_axis(const Space *space, size_t axis, const Design *const *close, size_t count) {
    size_t tallies[MOST_TALLIED_VALUES] = {0};
    for (size_t i = 0; i < count; i++)
        tallies[close[i]->choices[axis]]++;
    json_t *list = json_array();
    for (uint64_t choice = 0; choice < space->columns.items[axis].axis.count; choice++) {
        json_t *value = answer_value(space, axis, choice);
        json_object_set_new(value, "share", json_real((double)tallies[choice] / (double)count));
        json_array_append_new(list, value);
    }
    return list;
}

static json_t *tally(const Space *space, const Design *const *close, size_t count) {
    json_t *tallies = json_object();
    for (size_t axis = 0; count && axis < space->axis_count; axis++) {
        const Column *column = &space->columns.items[axis];
        if (column->axis.count > 1 && column->axis.count <= MOST_TALLIED_VALUES)
            json_object_set_new(tallies, column->parameter->key, tally_axis(space, axis, close, count));
    }
    return tallies;
}

json_t *query_within(const Query *query, double fraction, size_t top) {
    query_warn_of_undecided(query);
    SpaceSample survey = survey_space(query, fraction);
    size_t total = survey.candidates.all.count;
    size_t *order = order_by_score(survey.merits, total);
    const Design **close = allocate(total, sizeof(Design *));
    size_t count = 0;
    size_t sampled_count = 0;
    for (; count < total && survey.merits[order[count]] >= survey.least; count++) {
        close[count] = survey.candidates.all.items[order[count]];
        sampled_count += order[count] < survey.sampled;
    }
    json_t *answer = answer_new(query, "within");
    json_object_update_new(answer, json_pack("{sf sb sI sI so so}", "within", fraction, "whole_space", survey.is_whole,
                                             "considered", (json_int_t)survey.sampled, "count",
                                             (json_int_t)sampled_count, "values", tally(&query->space, close, count),
                                             "designs", answer_designs(query, close, min_u64(count, top))));
    free(close);
    free(order);
    free(survey.merits);
    candidates_free(&survey.candidates);
    return answer;
}
