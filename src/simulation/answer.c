#include "simulation/answer.h"

#include <math.h>

Answer answer_unknown(Stage stage) {
    Estimate unknown = {NAN, NAN, NAN};
    return (Answer){.stage = stage, .cpi = unknown, .against_cpi = unknown, .speedup = unknown, .work_ratio = 1};
}

void answer_free(Answer *answer) {
    metrics_free(&answer->metrics);
    metrics_free(&answer->margins);
}

double recorded_instructions(const Metrics *metrics) {
    return metrics_get(metrics, "instructions") + metrics_get(metrics, "spin_instructions");
}

double throughput_of(const Metrics *metrics) {
    return recorded_instructions(metrics) / metrics_get(metrics, "time_s") / 1e9;
}

double answer_error(const Answer *answer) {
    double of_cpi = estimate_margin(answer->cpi) / answer->cpi.value;
    double of_speedup = estimate_margin(answer->speedup) / answer->speedup.value;
    return of_speedup > of_cpi ? of_speedup : of_cpi;
}
