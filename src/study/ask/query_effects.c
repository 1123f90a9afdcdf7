#include "ml/regression/explain.h"
#include "study/ask/answers.h"
#include "study/surrogate/candidates.h"
#include "study/surrogate/model_report.h"

enum { BACKGROUND_DESIGNS = 1024, IMITATED_DESIGNS = 400, MOST_CURVE_POINTS = 64 };

/* Below this, an interaction is lost in the error of its estimate. */
static const double LEAST_INTERACTION = 0.005;

/* With a screen the regressor holds only the ratio, so another is fitted to the whole prediction, and explained. */
static const Regressor *imitate(const Query *query, const Candidates *sample, const double *rows, Error *error) {
    const Surrogate *surrogate = query->surrogate;
    size_t count = min_u64(sample->all.count, IMITATED_DESIGNS);
    size_t metrics = surrogate_metric_count(surrogate);
    double *targets = surrogate_values(surrogate, candidates_designs(sample), count);
    for (size_t i = 0; i < count * metrics; i++)
        targets[i] += surrogate->offsets[i % metrics];
    Examples examples = {query->coding.inputs, query->coding.count, metrics, count, rows, targets, NULL};
    FitOptions options = {.seed = query->seed, .threads = surrogate->threads, .is_quick = true};
    const Regressor *model = regressor_fit(REGRESSOR_GP, &examples, &options, error);
    free(targets);
    return model;
}

static void inquiry_free(const Query *query, Inquiry *inquiry) {
    if (inquiry->model && inquiry->model != query->surrogate->model)
        regressor_free((Regressor *)inquiry->model);
    free((void *)inquiry->background);
}

/* The inquiry is to be freed if this succeeds. */
static bool pose(const Query *query, Inquiry *inquiry, Error *error) {
    Candidates sample = {0};
    candidates_draw(&sample, &query->space, BACKGROUND_DESIGNS, hash_mix(query->seed));
    *inquiry = (Inquiry){query->surrogate->model, .rows = sample.all.count, .seed = query->seed,
                         .threads = query->surrogate->threads};
    if (sample.all.count)
        inquiry->background = coding_rows(&query->coding, candidates_designs(&sample), sample.all.count);
    if (sample.all.count && query->coding.baselines)
        inquiry->model = imitate(query, &sample, inquiry->background, error);
    candidates_free(&sample);
    if (!inquiry->model) {
        inquiry_free(query, inquiry);
        return false;
    }
    return inquiry->rows || FAIL(error, "no design was found that meets the constraints");
}

static const char *key_of(const Space *space, size_t axis) {
    return space->columns.items[axis].parameter->key;
}

static json_t *list_parameters(const Space *space, const Effects *effects) {
    size_t *order = order_by_score(effects->total, space->axis_count);
    json_t *list = json_array();
    for (size_t i = 0; i < space->axis_count; i++) {
        size_t axis = order[i];
        if (space->columns.items[axis].axis.count > 1)
            json_array_append_new(list, json_pack("{ss so so}", "parameter", key_of(space, axis), "alone",
                                                  real_or_null(effects->alone[axis]), "total",
                                                  real_or_null(effects->total[axis])));
    }
    free(order);
    return list;
}

static json_t *list_interactions(const Space *space, const Effects *effects) {
    size_t axes = space->axis_count;
    size_t *order = order_by_score(effects->pairs, axes * axes);
    json_t *list = json_array();
    for (const size_t *pair = order; pair < order + axes * axes && effects->pairs[*pair] >= LEAST_INTERACTION; pair++)
        if (*pair / axes < *pair % axes)
            json_array_append_new(list, json_pack("{s[ss] sf}", "parameters", key_of(space, *pair / axes),
                                                  key_of(space, *pair % axes), "share", effects->pairs[*pair]));
    free(order);
    return list;
}

json_t *query_effects(const Query *query, Error *error) {
    Inquiry inquiry;
    if (!pose(query, &inquiry, error))
        return NULL;
    json_t *metrics = json_object();
    for (; inquiry.target < surrogate_metric_count(query->surrogate); inquiry.target++) {
        Effects effects = explain_effects(&inquiry, LEAST_INTERACTION);
        json_object_set_new(metrics, query->surrogate->unknowns.metrics.items[inquiry.target],
                            json_pack("{so so}", "parameters", list_parameters(&query->space, &effects), "interactions",
                                      list_interactions(&query->space, &effects)));
        effects_free(&effects);
    }
    inquiry_free(query, &inquiry);
    json_t *answer = answer_new(query, "effects");
    json_object_set_new(answer, "effects", metrics);
    return answer;
}

static json_t *point_at_choice(const Query *query, Inquiry inquiry, size_t axis, uint64_t choice) {
    const Surrogate *surrogate = query->surrogate;
    double setting = coding_input(&query->coding, axis, choice);
    json_t *means = json_object();
    for (inquiry.target = 0; inquiry.target < surrogate_metric_count(surrogate); inquiry.target++) {
        double mean;
        explain_curve(&inquiry, axis, &setting, 1, &mean);
        json_object_set_new(means, surrogate->unknowns.metrics.items[inquiry.target],
                            real_or_null(surrogate_unshift(surrogate, inquiry.target, mean)));
    }
    Design design = design_copy(answer_anchor(query));
    design.choices[axis] = choice;
    design_update(&design);
    json_t *at_best = answer_designs(query, &(const Design *){&design}, 1);
    json_t *point = answer_value(&query->space, axis, choice);
    json_object_set_new(point, "predicted_mean", means);
    json_object_set(point, "at_best", json_array_get(at_best, 0));
    json_decref(at_best);
    design_free(&design);
    return point;
}

json_t *query_curve(const Query *query, const char *key, Error *error) {
    size_t axis;
    Inquiry inquiry;
    if (!answer_find_axis(&query->space, key, &axis, error) || !pose(query, &inquiry, error))
        return NULL;
    uint64_t choices[MOST_CURVE_POINTS];
    size_t count = coding_spread(&query->coding, axis, MOST_CURVE_POINTS, choices);
    json_t *points = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(points, point_at_choice(query, inquiry, axis, choices[i]));
    inquiry_free(query, &inquiry);
    json_t *answer = answer_new(query, "curve");
    json_object_set_new(answer, "parameter", json_string(key_of(&query->space, axis)));
    json_object_set_new(answer, "points", points);
    return answer;
}
