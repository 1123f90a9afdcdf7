/* How a model did beside its teacher. */
#pragma once

#include "simulation/learning/assessment/assessment.h"
#include "simulation/learning/assessment/diagnostics.h"

typedef struct {
    const Model *model;
    const Assessment *assessment;
    const NetworkDiagnostics *diagnostics; /* NULL for a correction */
    size_t spans;                          /* of CPI over time; 0 for none */
    double teacher_rate;
} AssessmentReport;

json_t *assessment_report_to_json(const AssessmentReport *results);
void print_assessment_report(const AssessmentReport *results);
