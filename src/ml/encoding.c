#include "ml/encoding.h"

#include "ml/saved.h"

#include <assert.h>
#include <gsl/gsl_sort_double.h>
#include <math.h>

enum { MOST_STRETCHES = 5 };

/* Above this mean, on a scale from 0 to 1, logarithms have crowded the values at the top. */
static const double CROWDED = 0.85;
/* How many ranges away a value may seem, which keeps every model's arithmetic finite. */
static const double FARTHEST = 10;

static double position(const Feature *feature, double value) {
    double scaled = (value - feature->origin) / feature->unit;
    scaled = (feature->kind == FEATURE_LOG && scaled > 0 ? log(1 + scaled) : scaled) / feature->span;
    if (scaled < -FARTHEST)
        return -FARTHEST;
    return scaled < FARTHEST ? scaled : FARTHEST;
}

typedef ARRAY(double) SeenValues;

static SeenValues distinct_values(const Examples *examples, size_t input) {
    const Input *described = &examples->inputs[input];
    SeenValues levels = {0};
    for (size_t row = 0; row < examples->rows; row++)
        *ARRAY_ADD(levels) = examples->values[row * examples->input_count + input];
    if (described->kind == INPUT_CARDINAL && described->low < described->high) {
        *ARRAY_ADD(levels) = described->low;
        *ARRAY_ADD(levels) = described->high;
    }
    assert(levels.items);
    gsl_sort(levels.items, 1, levels.count);
    size_t kept = 1;
    for (size_t i = 1; i < levels.count; i++)
        if (levels.items[i] != levels.items[kept - 1])
            levels.items[kept++] = levels.items[i];
    levels.count = kept;
    return levels;
}

static Feature whole_range(size_t input, const SeenValues *levels, bool may_take_logs) {
    double low = levels->items[0];
    double range = levels->items[levels->count - 1] - low;
    Feature linear = {input, FEATURE_LINEAR, low, range > 0 && isfinite(range) ? range : 1 + fabs(low), 1, 0, 1};
    if (!may_take_logs || levels->count < 3 || low < 0)
        return linear;
    double unit = low > 0 ? low : levels->items[1];
    Feature logarithmic = {input, FEATURE_LOG, low, unit, log(1 + range / unit), 0, 1};
    double mean = 0;
    for (size_t i = 0; i < levels->count; i++)
        mean += position(&logarithmic, levels->items[i]) / (double)levels->count;
    return mean <= CROWDED && isfinite(logarithmic.span) ? logarithmic : linear;
}

static void add_quantity(Encoding *encoding, const Examples *examples, size_t input, EncodingStyle style) {
    SeenValues levels = distinct_values(examples, input);
    Feature feature = whole_range(input, &levels, style != ENCODE_PLAIN);
    size_t gaps = levels.count - 1;
    size_t stretches = style != ENCODE_RAMPS || !gaps ? 1 : gaps < MOST_STRETCHES ? gaps : MOST_STRETCHES;
    for (size_t i = 1; i <= stretches; i++) {
        feature.to = i == stretches ? 1 : position(&feature, levels.items[i * gaps / stretches]);
        *ARRAY_ADD(encoding->features) = feature;
        feature.from = feature.to;
    }
    free(levels.items);
}

Encoding encoding_new(const Examples *examples, EncodingStyle style) {
    Encoding encoding = {.input_count = examples->input_count};
    for (size_t input = 0; input < examples->input_count; input++) {
        size_t levels = examples->inputs[input].kind == INPUT_NOMINAL ? examples->inputs[input].levels : 0;
        for (size_t level = 0; level < levels; level++)
            *ARRAY_ADD(encoding.features) = (Feature){input, FEATURE_LEVEL, (double)level, 1, 1, 0, 1};
        if (!levels)
            add_quantity(&encoding, examples, input, style);
    }
    return encoding;
}

void encoding_free(Encoding *encoding) {
    free(encoding->features.items);
}

void encode_row(const Encoding *encoding, const double *values, double *features) {
    double place = 0;
    for (size_t i = 0; i < encoding->features.count; i++) {
        const Feature *feature = &encoding->features.items[i];
        if (feature->kind == FEATURE_LEVEL) {
            features[i] = values[feature->input] == feature->origin;
            continue;
        }
        if (feature->from == 0)
            place = position(feature, values[feature->input]);
        /* The outermost stretches go on beyond the range. */
        double within = feature->from > 0 && place < feature->from ? feature->from : place;
        features[i] = (feature->to < 1 && within > feature->to ? feature->to : within) - feature->from;
    }
}

double *encode_rows(const Encoding *encoding, const double *values, size_t rows) {
    double *features = allocate(rows * encoding->features.count, sizeof *features);
    for (size_t row = 0; row < rows; row++)
        encode_row(encoding, values + row * encoding->input_count, features + row * encoding->features.count);
    return features;
}

json_t *encoding_save(const Encoding *encoding) {
    json_t *list = json_array();
    for (size_t i = 0; i < encoding->features.count; i++) {
        const Feature *f = &encoding->features.items[i];
        json_array_append_new(
            list, json_pack("[iifffff]", (int)f->input, (int)f->kind, f->origin, f->unit, f->span, f->from, f->to));
    }
    return list;
}

bool encoding_load(Encoding *encoding, const json_t *saved, size_t inputs) {
    *encoding = (Encoding){.input_count = inputs};
    for (size_t i = 0; i < json_array_size(saved); i++) {
        Feature *f = ARRAY_ADD(encoding->features);
        int input;
        int kind;
        if (json_unpack(json_array_get(saved, i), "[iiFFFFF!]", &input, &kind, &f->origin, &f->unit, &f->span, &f->from,
                        &f->to) != 0 ||
            !is_index(input, inputs) || !is_index(kind, FEATURE_KINDS) || f->unit <= 0 || f->span <= 0)
            return false;
        f->input = (size_t)input;
        f->kind = (FeatureKind)kind;
    }
    return encoding->features.count > 0;
}
