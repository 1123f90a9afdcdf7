#include "ml/regression/classifier.h"

#include "ml/encoding.h"
#include "ml/trees/boosting.h"

#include <math.h>

struct Classifier {
    Encoding encoding;
    Forest forest;
};

Classifier *classifier_fit(const Examples *examples, const FitOptions *options) {
    Classifier *classifier = allocate(1, sizeof *classifier);
    classifier->encoding = encoding_new(examples, ENCODE_LOGS);
    double *features = encode_rows(&classifier->encoding, examples->values, examples->rows);
    Bins bins = bins_new(features, examples->rows, classifier->encoding.features.count);
    Boosting boosting = {features,   &bins,         examples->targets, true,
                         .depth = 4, .rounds = 100, .rate = 0.2,       .seed = options->seed};
    classifier->forest = boost_trees(&boosting, NULL);
    bins_free(&bins);
    free(features);
    return classifier;
}

void classifier_free(Classifier *classifier) {
    if (!classifier)
        return;
    encoding_free(&classifier->encoding);
    forest_free(&classifier->forest);
    free(classifier);
}

void classifier_predict(const Classifier *classifier, const double *values, size_t rows, double *chances) {
    double *features = encode_rows(&classifier->encoding, values, rows);
    forest_evaluate(&classifier->forest, features, classifier->encoding.features.count, rows, chances);
    for (size_t row = 0; row < rows; row++)
        chances[row] = 1 / (1 + exp(-chances[row]));
    free(features);
}
