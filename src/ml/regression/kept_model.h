/* Fitted models in the user's cache, so that the same examples are learned only once. */
#pragma once

#include "ml/model.h"

/* Gives what the type's `fit` gives, to the bit. The training is not quick, and starts from no earlier model. */
void *model_fit_or_recall(const ModelType *type, const Training *training, Outputs held_out);
