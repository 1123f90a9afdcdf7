/* What the encoder has learnt of the shared blocks that have run. */
#pragma once

#include "workload/record/recording_writer.h"
#include "workload/record/shared.h"

enum { TAG_SHIFT = SIZE_SHIFT, TAG_GROUP = 8 /* may be read at once, beyond the last */ };

typedef struct {
    uint32_t block;      /* its number in the recording */
    uint32_t last_shape; /* 1 more than the number of the shape that it last had, or 0 */
    uint32_t first_slot; /* this and the next are that shape's */
    uint16_t accesses;
    uint16_t instructions;
    bool is_known;
} KnownBlock;

/* Starts zeroed. */
typedef struct {
    ARRAY(KnownBlock) blocks; /* by shared number */
    ARRAY(uint16_t) tags;     /* by slot: the top of the word that would report that access, or 0 if none can */
} KnownBlocks;

/* Adds the block to the recording. It is left with no instructions if there is nothing to record of it. Fails if the
 * plugin cannot have written such a block. */
bool known_blocks_learn(KnownBlocks *known, const Shared *shared, RecordingWriter *writer, uint32_t number);
void known_blocks_set_shape(KnownBlocks *known, KnownBlock *block, const Code *code, uint32_t shape);
/* Leaves it zeroed. */
void known_blocks_free(KnownBlocks *known);
