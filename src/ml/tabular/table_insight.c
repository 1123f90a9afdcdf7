#include "ml/tabular/table_insight.h"

#include "base/numbers.h"
#include "base/text/nearest.h"
#include "ml/regression/explain.h"

#include <gsl/gsl_sort_double.h>
#include <string.h>

enum { MOST_CURVE_POINTS = 17 };

static const double LEAST_PAIR = 0.001;

static int compare_effects(const void *left, const void *right) {
    double lead = ((const ColumnEffect *)left)->total - ((const ColumnEffect *)right)->total;
    return (lead < 0) - (lead > 0);
}

static void sort_effects(ColumnEffects *effects) {
    if (effects->count)
        qsort(effects->items, effects->count, sizeof *effects->items, compare_effects);
}

static Inquiry inquiry_of(const TableModel *model, const TableRows *rows, const FitOptions *options) {
    return (Inquiry){model->regressor, 0, rows->values, rows->count, options->seed, options->threads};
}

void table_insight_find_effects(TableInsight *insight, const TableModel *model, const TableRows *rows,
                                const FitOptions *options) {
    Inquiry inquiry = inquiry_of(model, rows, options);
    Effects effects = explain_effects(&inquiry, LEAST_PAIR);
    size_t inputs = table_model_input_count(model);
    for (size_t one = 0; one < inputs; one++) {
        const char *name = table_model_input(model, one)->name;
        *ARRAY_ADD(insight->columns) = (ColumnEffect){name, NULL, effects.alone[one], effects.total[one]};
        for (size_t other = one + 1; other < inputs; other++) {
            double share = effects.pairs[one * inputs + other];
            if (share >= LEAST_PAIR)
                *ARRAY_ADD(insight->pairs) = (ColumnEffect){name, table_model_input(model, other)->name, 0, share};
        }
    }
    sort_effects(&insight->columns);
    sort_effects(&insight->pairs);
    effects_free(&effects);
}

static bool find_input(const TableModel *model, const char *column, size_t *input, Error *error) {
    Nearest nearest = {.typed = column};
    for (*input = 0; *input < table_model_input_count(model); ++*input) {
        const char *name = table_model_input(model, *input)->name;
        if (strcasecmp(name, column) == 0)
            return true;
        nearest_offer(&nearest, name);
    }
    return FAIL_USAGE(error, "the model has no input '%s'; did you mean '%s'?", column, nearest.best);
}

/* Leaves the different values, or an even choice of them, at the start. */
static size_t choose_settings(double *values, size_t count, size_t most) {
    gsl_sort(values, 1, count);
    size_t distinct = 1;
    for (size_t i = 1; i < count; i++)
        if (values[i] != values[distinct - 1])
            values[distinct++] = values[i];
    for (size_t i = 0; distinct > most && i < most; i++)
        values[i] = values[i * (distinct - 1) / (most - 1)];
    return min_u64(distinct, most);
}

bool table_insight_find_curve(TableInsight *insight, const TableModel *model, const TableRows *rows, const char *column,
                              const FitOptions *options, Error *error) {
    size_t input;
    if (!find_input(model, column, &input, error))
        return false;
    insight->curved = table_model_input(model, input);
    size_t inputs = table_model_input_count(model);
    double *settings = allocate(2 * rows->count, sizeof *settings);
    double *means = settings + rows->count;
    for (size_t row = 0; row < rows->count; row++)
        settings[row] = rows->values[row * inputs + input];
    size_t count =
        choose_settings(settings, rows->count, max_u64(MOST_CURVE_POINTS, insight->curved->input.levels + 1));
    Inquiry inquiry = inquiry_of(model, rows, options);
    explain_curve(&inquiry, input, settings, count, means);
    for (size_t i = 0; i < count; i++)
        *ARRAY_ADD(insight->curve) = (CurvePoint){settings[i], means[i]};
    free(settings);
    return true;
}

void table_insight_free(TableInsight *insight) {
    free(insight->columns.items);
    free(insight->pairs.items);
    free(insight->curve.items);
}
