/* Where the parts of open checkpoints are. Only checkpoints.c and checkpoint_reader.c look inside. */
#pragma once

#include "workload/checkpoints/checkpoints.h"
#include "workload/recording/recording.h"

struct Checkpoints {
    const Workload *workload;
    CheckpointList list;
    /* A shallow copy of the workload's, whose chunks have their positions as their sequences. If that is whole, the
     * chunks, lines and table here are this one's own. */
    Recording recording;
    FILE *drawn_lines; /* holds the lines of a whole recording; otherwise NULL */
};
