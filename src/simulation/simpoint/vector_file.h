/* SimPoint 3.2's frequency vectors: a line "T:BLOCK:COUNT :BLOCK:COUNT ..." for each interval. */
#pragma once

#include "simulation/simpoint/profile.h"

/* Whether it starts as text, once gunzipped, as no workload does. */
bool is_vector_file(const char *path);
bool vector_file_read(Profile *profile, const char *path, Error *error);
void vector_file_write(FILE *stream, const BlockVector *vector);
