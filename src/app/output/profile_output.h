/* What `run --by` prints. */
#pragma once

#include "simulation/critical_path/path_profile.h"

#include <jansson.h>

/* By Grain; ends in NULL. */
extern const char *const GRAIN_NAMES[];

/* The largest rows. */
void print_path_profile(const PathProfile *profile, double cycles);
/* Adds every row, as critical_path_by_function or critical_path_by_instruction. */
void json_add_path_profile(json_t *object, const PathProfile *profile);
