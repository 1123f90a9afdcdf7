/* Chooses which of the paths before a checkpoint are worth warming a large predictor on.
 *
 * A predictor gains little from branches that the checkpoint never runs, and less from each further run of those that
 * it does. A block that has run s times, and runs n times in the checkpoint, is taken to leave log2(1 + n/s) bits still
 * to be learned there. Going back from the checkpoint, a path is chosen if it lowers the sum of those bits enough for
 * its length. So a loop in steady state gets a few paths, and a compiler gets the earlier runs of the same pass. */
#pragma once

#include "workload/checkpoints/checkpoints.h"

/* The instructions before a position. */
typedef struct {
    uint64_t instructions;
    uint64_t end;
} PathSpan;

/* The latest first. */
typedef ARRAY(PathSpan) PathSpans;

/* Working memory for one host thread. */
typedef struct PathChooser PathChooser;

PathChooser *path_chooser_new(const Checkpoints *checkpoints);
void path_chooser_free(PathChooser *chooser);

/* Looks through so many of the instructions kept before the checkpoint's warm-up unit, and takes the paths that teach a
 * bit for every `blocks_a_bit` blocks that they run. The spans are good until the next call; NULL if it fails. */
const PathSpans *choose_paths(PathChooser *chooser, size_t checkpoint, uint64_t instructions, uint32_t blocks_a_bit,
                              Error *error);

/* The addresses of a block's instructions, modulo 2^32. */
typedef struct {
    uint32_t start;
    uint32_t size;
} BlockRange;

/* Appends a BlockRange for each of the checkpoint's blocks that ran at least as often in so many of the instructions
 * kept before it. Whatever such a block does once in the checkpoint, it has probably done before. */
bool find_familiar_code(PathChooser *chooser, size_t checkpoint, uint64_t instructions, Bytes *ranges, Error *error);
