/* The static side of a recording. A block is a straight run of instructions. A shape is a block with the list of
 * accesses that one execution of it made; most blocks have only one. Each access of each shape is a slot.
 *
 * A ChampSim trace has no machine code. A recording of one has a TraceInstruction in place of each instruction's bytes,
 * and takes an instruction's length to be the distance to the next in its block, or 1 for the last. */
#pragma once

#include "base/bytes.h"
#include "workload/format.h"
#include "workload/isa/isa.h"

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
    bool is_of_trace;
} Code;

/* Both give the new item's number. */
uint32_t code_add_block(Code *code, uint64_t pc, const uint8_t *lengths, size_t instructions, const uint8_t *bytes);
uint32_t code_add_shape(Code *code, uint32_t block, const Access *accesses, const uint64_t *addresses, size_t count);
void code_free(Code *code);

/* Decodes a block's instruction, which starts `offset` bytes after the block does. */
void code_decode(const Code *code, Isa isa, Cracking cracking, const Block *block, size_t index, size_t offset,
                 DecodedInstruction *decoded);
/* The flag that a branch gains when the next step does not follow it in memory. A trace's branches have their own. */
static inline uint8_t code_flag_of_jump(const Code *code) {
    return code->is_of_trace ? 0 : UOP_TAKEN;
}

/* Both append one item, as it is stored, to a section's content. */
void code_store_block(const Code *code, size_t index, Bytes *content);
void code_store_shape(const Code *code, size_t index, Bytes *content);
/* Makes room in empty code for all that sections of these sizes can hold, which spares copying it as it grows. */
void code_reserve(Code *code, size_t block_bytes, size_t shape_bytes);
/* Both add every item of a section, and fail on one that is not well formed. */
bool code_load_blocks(Code *code, Cursor content);
bool code_load_shapes(Code *code, Cursor content);
