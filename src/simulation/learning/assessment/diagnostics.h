/* A network's single predictions, in the contexts that the teacher's times give. */
#pragma once

#include "simulation/learning/training/data_split.h"

typedef struct {
    const char *name;
    double of[LATENCIES]; /* the mean size of its Shapley value, in doublings of one more than the expected latency */
} Importance;

typedef struct {
    double errors[LATENCIES];   /* the paper's: the mean of |predicted - true| / (true + 1), with the likeliest class */
    double exact[LATENCIES];    /* the share that are right to the cycle */
    ARRAY(Importance) features; /* the most important first; empty unless asked for */
} NetworkDiagnostics;

/* Free the features even on failure. */
bool diagnose_network(NetworkDiagnostics *diagnostics, const Model *model, const LessonPortion *reading,
                      bool ranks_features, size_t threads, Error *error);
