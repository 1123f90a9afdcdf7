/* From inputs to features that run from 0 to 1: a quantity by its range, a choice as one feature a level. */
#pragma once

#include "base/memory.h"
#include "ml/examples.h"

#include <jansson.h>

typedef enum {
    ENCODE_PLAIN, /* as Ipek et al. do */
    ENCODE_LOGS,  /* quantities in logarithms, where that does not crowd them together */
    ENCODE_RAMPS, /* those, each cut into stretches that add up to it, so that a model can stretch each as it likes */
} EncodingStyle;

typedef enum { FEATURE_LINEAR, FEATURE_LOG, FEATURE_LEVEL, FEATURE_KINDS } FeatureKind;

typedef struct {
    size_t input;
    FeatureKind kind;
    double origin; /* the input's value where its scale is 0; or the level */
    double unit;   /* the scale is (value - origin) / unit, or the logarithm of one more than that */
    double span;   /* of the scale, over the input's range */
    double from;   /* the stretch, as fractions of the span */
    double to;
} Feature;

typedef struct {
    ARRAY(Feature) features; /* in order of input, and at least one for each */
    size_t input_count;
} Encoding;

Encoding encoding_new(const Examples *examples, EncodingStyle style);
void encoding_free(Encoding *encoding);

void encode_row(const Encoding *encoding, const double *values, double *features);
/* Row after row, to be freed. */
double *encode_rows(const Encoding *encoding, const double *values, size_t rows);

json_t *encoding_save(const Encoding *encoding);
/* Free the encoding whether or not this succeeds. */
bool encoding_load(Encoding *encoding, const json_t *saved, size_t inputs);
