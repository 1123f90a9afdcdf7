/* Where the parts of open checkpoints are. Only checkpoints.c and checkpoint_reader.c look inside. */
#pragma once

#include "workload/checkpoints/checkpoints.h"
#include "workload/recording/recording.h"

struct Checkpoints {
    const Workload *workload;
    CheckpointList list;
    /* A shallow copy of the workload's, whose chunks have their positions as their sequences. If that is whole, the
     * chunks are this one's own, and the table and lines are those of `drawn`. */
    Recording recording;
    Recording drawn;   /* thinned, but with no steps or code */
    FILE *drawn_lines; /* its file; NULL unless the workload is whole */
    Workload *adopted; /* NULL, or the workload */
};
