/* The samples that a study's designs have had, within a limit of memory. Any thread may use them, but a design's own
 * belong to the thread that simulates it. */
#pragma once

#include "simulation/groups/group_question.h"

typedef struct KeptSamples KeptSamples;

KeptSamples *kept_samples_new(void);
void kept_samples_free(KeptSamples *kept);

/* The key names the design and the workload. This takes them out, or makes new ones. */
DesignSamples *kept_samples_take(KeptSamples *kept, uint64_t key, const Config *resolved);
/* Frees them if there is no room, unless they are an anchor's, which will soon be wanted again. */
void kept_samples_return(KeptSamples *kept, uint64_t key, DesignSamples *samples, bool is_anchor);
