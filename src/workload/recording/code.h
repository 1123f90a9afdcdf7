/* The static side of a recording. A block is a straight run of instructions. A shape is a block with the list of
 * accesses that one execution of it made; most blocks have only one. Each access of each shape is a slot. */
#pragma once

#include "base/bytes.h"
#include "workload/format.h"

typedef struct {
    uint64_t pc;
    uint32_t text; /* where in Code.text its instructions' lengths are, and after them their bytes */
    uint16_t instructions;
    uint16_t size;
} Block;

typedef struct {
    uint32_t block;
    uint32_t first_slot;
    uint32_t accesses;
} Shape;

/* Starts zeroed. */
typedef struct {
    ARRAY(Block) blocks;
    Bytes text;
    ARRAY(Shape) shapes;
    ARRAY(Access) accesses;          /* by slot */
    ARRAY(uint64_t) first_addresses; /* by slot: what its first address in each chunk is told against */
} Code;

/* Both give the new item's number. */
uint32_t code_add_block(Code *code, uint64_t pc, const uint8_t *lengths, size_t instructions, const uint8_t *bytes);
uint32_t code_add_shape(Code *code, uint32_t block, const Access *accesses, const uint64_t *addresses, size_t count);
void code_free(Code *code);

/* Both append one item, as it is stored, to a section's content. */
void code_store_block(const Code *code, size_t index, Bytes *content);
void code_store_shape(const Code *code, size_t index, Bytes *content);
/* Makes room in empty code for all that sections of these sizes can hold, which spares copying it as it grows. */
void code_reserve(Code *code, size_t block_bytes, size_t shape_bytes);
/* Both add every item of a section, and fail on one that is not well formed. */
bool code_load_blocks(Code *code, Cursor content);
bool code_load_shapes(Code *code, Cursor content);
