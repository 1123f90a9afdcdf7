/* What is amiss with a recording, in words. Whoever reads a result must know it. */
#pragma once

#include "base/names.h"
#include "workload/format.h"

/* Gives the warnings too. Each starts with the recording's name. */
Names warn_of_recording_faults(const RecordingSummary *summary, const char *name);
/* For whoever records. It leaves out mere failures, since they see the program's own messages and exit status. */
void warn_of_faults_on_recording(const RecordingSummary *summary, const char *name);
/* Unless their share of the instructions is too small to matter. */
void warn_of_unknown_instructions(const char *workload, double share);
