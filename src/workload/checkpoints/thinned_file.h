/* Gathers what the surviving checkpoints need from what was written while the run went on. */
#pragma once

#include "workload/recording/checkpoint_table.h"
#include "workload/recording/section.h"

/* Sections in a file that can be read. */
typedef struct {
    int descriptor;
    const Sections *sections;
} Draft;

/* Writes the steps and lines that the table's checkpoints need, and the table. The draft of steps starts with whole
 * chunks, in the order of the run. A failure is left in the writer. */
void thinned_file_write(SectionWriter *writer, const CheckpointTable *table, Draft steps, Draft lines);
