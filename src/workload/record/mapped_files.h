/* From the plugin's notes of where code came from, to the recording's list. */
#pragma once

#include "workload/record/shared.h"
#include "workload/recording/mappings.h"

/* Reads each file, for its checksum. */
void collect_mappings(const Shared *shared, Mappings *mappings);
