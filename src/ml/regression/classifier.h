/* Boosted trees that tell the chance of a yes, such as that a design is valid. */
#pragma once

#include "ml/regression/regressor.h"

typedef struct Classifier Classifier;

/* There is at least one row, and one target: 1 for yes, 0 for no. All the rows may agree. */
Classifier *classifier_fit(const Examples *examples, const FitOptions *options);
void classifier_free(Classifier *classifier);

void classifier_predict(const Classifier *classifier, const double *values, size_t rows, double *chances);
