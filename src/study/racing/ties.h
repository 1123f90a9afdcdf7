/* Which of the best designs the samples cannot tell from the first. */
#pragma once

#include "simulation/whole.h"
#include "study/store/ranking.h"

/* Compares each ranked design with the first, on the samples that it has, and sets `ties`. That needs one objective,
 * and an evaluator that can pair samples. Being stopped by the progress report is not a failure. */
bool find_ties(Ranking *ranking, Evaluator *evaluator, Progress progress, Error *error);
