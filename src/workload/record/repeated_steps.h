/* The common case, and the recorder's hot loop: whole steps that repeat their block's last shape, one word an access.
 *
 * Steps are short and their lengths unpredictable. So one flat pass finds where they start, and then each is checked
 * and copied in groups of fixed size, with no branch and no load that waits for the step before. */
#pragma once

#include "workload/record/known_blocks.h"
#include "workload/record/thread_encoder.h"

enum { WINDOW_WORDS = 1024 };

/* Some consecutive words of a ring. */
typedef struct {
    const uint64_t *words;
    size_t count;
    uint16_t tags[WINDOW_WORDS + TAG_GROUP];
    uint16_t heads[WINDOW_WORDS + 1]; /* where the words are that are no access; then `count` */
    size_t next_head;
} WordWindow;

void word_window_fill(WordWindow *window, const uint64_t *words, size_t count);

/* Starts at a block's word with no step under way, and gives the place of the first step that is left to the general
 * code, which is within the window. Places only rise from one call to the next. The stretch must have room for a
 * window more. */
size_t take_repeated_steps(const KnownBlocks *known, ThreadEncoder *thread, WordWindow *window, size_t place);
