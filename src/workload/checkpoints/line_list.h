/* The top of a line stack as it is stored: in pieces, so that a small cache is rebuilt from the last few alone. */
#pragma once

#include "base/bytes.h"
#include "workload/checkpoints/line_stack.h"

/* Oldest first. */
typedef struct {
    ARRAY(uint64_t) numbers;
    const uint8_t *states; /* points into the piece */
} LineList;

/* The lines that are still to be stored, and working memory. Starts zeroed. */
typedef struct {
    uint32_t place;
    size_t left;
    ARRAY(uint64_t) chosen;       /* a bit for each index */
    ARRAY(uint64_t) chosen_words; /* a bit for each of those words */
    ARRAY(uint32_t) indices;
} LineListWriter;

/* Starts on the lines last used at or after a place in the stack's log. */
void line_list_start(LineListWriter *writer, const LineStack *stack, uint32_t place);
/* Replaces the content with the oldest piece that is left. The most recent lines keep their order; older ones are
 * sorted within groups of about the same age, which makes them small to store and quick to replay. */
void line_list_store_piece(LineListWriter *writer, const LineStack *stack, Bytes *content);
void line_list_writer_free(LineListWriter *writer);

/* Replaces the list. Fails if the piece is not well formed. */
bool line_list_load(Cursor content, LineList *lines);
