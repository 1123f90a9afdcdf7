/* Reads chunks of a whole recording as steps and addresses, without making µops of them. */
#pragma once

#include "workload/recording/recording.h"

typedef struct {
    const Sections *chunks;
    bool (*take)(void *context, Stretch *stretch); /* which has no events; returning false ends the pass early */
    void *context;
    void (*on_progress)(double fraction); /* may be NULL */
    bool has_spare_thread;                /* to decode each chunk while the one before it is taken */
} StretchPass;

/* Fails only for a damaged recording. */
bool recording_each_stretch(const Recording *recording, StretchPass pass, Error *error);
