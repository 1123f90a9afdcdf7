#include "app/output/answer_output.h"

#include <math.h>

const char *format_estimate(Estimate estimate, char text[ANSWER_TEXT]) {
    double margin = estimate_margin(estimate);
    if (margin > 0)
        snprintf(text, ANSWER_TEXT, "%.3f ± %.2f%% (%.3f to %.3f)", estimate.value, 100 * margin / estimate.value,
                 estimate.low, estimate.high);
    else
        snprintf(text, ANSWER_TEXT, isnan(estimate.value) ? "unknown" : "%.3f", estimate.value);
    return text;
}

const char *format_basis(const Answer *answer, const SimulationSettings *settings, char text[ANSWER_TEXT]) {
    char samples[QUANTITY_TEXT];
    char checkpoints[QUANTITY_TEXT];
    format_grouped(answer->samples, samples);
    format_grouped(answer->checkpoints, checkpoints);
    int length = answer->checkpoints ? snprintf(text, ANSWER_TEXT, "%s of %s checkpoints", samples, checkpoints)
                                     : snprintf(text, ANSWER_TEXT, "%s samples", samples);
    if (isnan(answer->cpi.high))
        snprintf(text + length, ANSWER_TEXT - length, ", too few for an interval");
    else
        snprintf(text + length, ANSWER_TEXT - length, ", %g%% confidence", 100 * settings->confidence);
    return text;
}

const char *stage_activity(Stage stage) {
    if (stage == STAGE_CALIBRATING)
        return "Calibrating, this once";
    return stage == STAGE_SAMPLING ? "Sampling" : "Simulating";
}

void warn_of_missed_target(const char *workload, const Answer *answer, const SimulationSettings *settings) {
    if ((answer->stage != STAGE_EXHAUSTED && answer->stage != STAGE_WARMING_LIMITED) || settings->samples)
        return;
    char reached[QUANTITY_TEXT] = "no interval";
    if (!isnan(answer_error(answer)))
        snprintf(reached, sizeof reached, "±%.2f%%", 100 * answer_error(answer));
    warning("%s: sampling ended with %s, short of the ±%g%% asked for", workload, reached, 100 * settings->error);
}
