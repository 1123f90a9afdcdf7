/* Reads what checkpoints hold, for one host thread. Decoded code is kept from one to the next. */
#pragma once

#include "workload/checkpoints/checkpoints.h"
#include "workload/checkpoints/line_list.h"
#include "workload/checkpoints/miss_log.h"
#include "workload/recording/checkpoint_table.h"

typedef struct CheckpointReader CheckpointReader;

const CheckpointTable *checkpoints_table(const Checkpoints *checkpoints);

CheckpointReader *checkpoint_reader_open(const Checkpoints *checkpoints);
void checkpoint_reader_close(CheckpointReader *reader);

/* Starts a pass over the branches of the last instructions kept before a position, passing over the gaps between
 * checkpoints. Its batches count no instructions. */
void checkpoint_reader_start_branches(CheckpointReader *reader, uint64_t instructions, uint64_t end);
/* Starts a pass from one position in the run up to another, which a checkpoint must hold. */
void checkpoint_reader_start(CheckpointReader *reader, uint64_t position, uint64_t end, Cracking cracking);
/* The batch is empty only at the end of the pass. */
bool checkpoint_reader_next(CheckpointReader *reader, UopBatch *batch, Error *error);

bool checkpoint_reader_has_piece(const CheckpointReader *reader, uint32_t piece);
/* One piece of a checkpoint's lines, good until the next call; or NULL. */
const LineList *checkpoint_reader_lines(CheckpointReader *reader, uint32_t piece, Error *error);
/* The last misses before the start of a warm-up, good until the next call; or NULL. The position moves back to where
 * they start. They come in whole sections, and stop at a gap in the log, which an older recording lacks altogether. */
const LineMisses *checkpoint_reader_misses(CheckpointReader *reader, uint64_t *position, size_t wanted, Error *error);
