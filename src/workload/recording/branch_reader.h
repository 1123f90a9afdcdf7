/* Reads only the branches of chunks, to warm predictors. It decodes just the last instruction of each block. */
#pragma once

#include "workload/recording/recording.h"

typedef struct BranchReader BranchReader;

BranchReader *branch_reader_open(const Recording *recording);
void branch_reader_close(BranchReader *reader);

/* Starts on the steps of a chunk or path that begin from `first` up to `end`, in instructions from its start. */
bool branch_reader_start(BranchReader *reader, const Section *section, uint64_t first, uint64_t end, Error *error);
/* Drops what is left. */
void branch_reader_stop(BranchReader *reader);
/* Fills in the batch's µops and their count, which is zero only at the end. */
void branch_reader_next(BranchReader *reader, UopBatch *batch);
