/* Checkpoints that were drawn in a pass over a workload are kept in the disk cache, as a thinned recording. */
#pragma once

#include "workload/checkpoints/checkpoints.h"
#include "workload/recording/section.h"

/* `content` is a hash of the workload. Finding gives a descriptor, or -1 if the entry is missing or damaged. */
int drawn_file_find(uint64_t content, Drawing drawing);
void drawn_file_keep(uint64_t content, Drawing drawing, int descriptor);

/* Finds or draws those of some chunks of a whole recording, which run from the drawing's start to its end. The file has
 * no steps or code, since the recording has them. */
FILE *drawn_file_open(const Workload *whole, const Sections *chunks, Drawing drawing, Error *error);
