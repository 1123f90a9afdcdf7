#include "workload/recording/code.h"

#include "base/memory.h"
#include "workload/traces/champsim_record.h"

static size_t total_length(const uint8_t *lengths, size_t count) {
    size_t total = 0;
    for (size_t i = 0; i < count; i++)
        total += lengths[i];
    return total;
}

/* Of instructions that take `size` bytes of memory. */
static size_t stored_bytes(const Code *code, size_t instructions, size_t size) {
    return code->is_of_trace ? instructions * sizeof(TraceInstruction) : size;
}

uint32_t code_add_block(Code *code, uint64_t pc, const uint8_t *lengths, size_t instructions, const uint8_t *bytes) {
    size_t size = total_length(lengths, instructions);
    *ARRAY_ADD(code->blocks) = (Block){pc, code->text.count, instructions, size};
    bytes_add(&code->text, lengths, instructions);
    bytes_add(&code->text, bytes, stored_bytes(code, instructions, size));
    return code->blocks.count - 1;
}

uint32_t code_add_shape(Code *code, uint32_t block, const Access *accesses, const uint64_t *addresses, size_t count) {
    *ARRAY_ADD(code->shapes) = (Shape){block, code->accesses.count, count};
    ARRAY_RESERVE(code->accesses, code->accesses.count + count);
    ARRAY_RESERVE(code->first_addresses, code->first_addresses.count + count);
    for (size_t i = 0; i < count; i++) {
        code->accesses.items[code->accesses.count++] = accesses[i];
        code->first_addresses.items[code->first_addresses.count++] = addresses[i];
    }
    return code->shapes.count - 1;
}

void code_free(Code *code) {
    free(code->blocks.items);
    free(code->text.items);
    free(code->shapes.items);
    free(code->accesses.items);
    free(code->first_addresses.items);
    *code = (Code){0};
}

void code_decode(const Code *code, Isa isa, Cracking cracking, const Block *block, size_t index, size_t offset,
                 DecodedInstruction *decoded) {
    const uint8_t *lengths = code->text.items + block->text;
    const uint8_t *bytes = lengths + block->instructions + stored_bytes(code, index, offset);
    if (code->is_of_trace)
        champsim_decode((const TraceInstruction *)bytes, cracking, block->pc + offset, decoded);
    else
        isa_decode(isa, cracking, block->pc + offset, bytes, lengths[index], decoded);
}

void code_store_block(const Code *code, size_t index, Bytes *content) {
    const Block *block = &code->blocks.items[index];
    bytes_add(content, &block->pc, sizeof block->pc);
    bytes_add(content, &block->instructions, sizeof block->instructions);
    bytes_add(content, code->text.items + block->text,
              block->instructions + stored_bytes(code, block->instructions, block->size));
}

void code_store_shape(const Code *code, size_t index, Bytes *content) {
    const Shape *shape = &code->shapes.items[index];
    uint16_t count = shape->accesses;
    bytes_add(content, &shape->block, sizeof shape->block);
    bytes_add(content, &count, sizeof count);
    bytes_add(content, code->accesses.items + shape->first_slot, count * sizeof(Access));
    bytes_add(content, code->first_addresses.items + shape->first_slot, count * sizeof(uint64_t));
}

#define MAKE_ROOM(array, room) ((array).capacity = (room), (array).items = allocate_large(room, sizeof *(array).items))

void code_reserve(Code *code, size_t block_bytes, size_t shape_bytes) {
    const size_t least_block = sizeof(uint64_t) + sizeof(uint16_t) + 2;
    const size_t least_shape = sizeof(uint32_t) + sizeof(uint16_t);
    const size_t slots = shape_bytes / (sizeof(Access) + sizeof(uint64_t));
    MAKE_ROOM(code->blocks, block_bytes / least_block);
    MAKE_ROOM(code->text, block_bytes);
    MAKE_ROOM(code->shapes, shape_bytes / least_shape);
    MAKE_ROOM(code->accesses, slots);
    MAKE_ROOM(code->first_addresses, slots);
}

static bool load_block(Code *code, Cursor *content) {
    uint64_t pc;
    uint16_t count;
    if (!cursor_copy(content, &pc, sizeof pc) || !cursor_copy(content, &count, sizeof count))
        return false;
    const uint8_t *lengths = cursor_take(content, count);
    if (!lengths || count == 0 || count > MAX_BLOCK_INSTRUCTIONS)
        return false;
    for (size_t i = 0; i < count; i++)
        if (lengths[i] == 0 || lengths[i] > MAX_INSTRUCTION_BYTES)
            return false;
    const uint8_t *bytes = cursor_take(content, stored_bytes(code, count, total_length(lengths, count)));
    if (!bytes || code->text.count > INT32_MAX)
        return false;
    code_add_block(code, pc, lengths, count, bytes);
    return true;
}

static bool are_well_formed(const Access *accesses, size_t count, size_t instructions) {
    for (size_t i = 0; i < count; i++) {
        Access access = accesses[i];
        if (access.instruction >= instructions || access.is_store > 1 || !access.size || access.size > UOP_MAX_ACCESS)
            return false;
        if (i > 0 && access.instruction < accesses[i - 1].instruction)
            return false;
        if (i >= MAX_INSTRUCTION_ACCESSES && access.instruction == accesses[i - MAX_INSTRUCTION_ACCESSES].instruction)
            return false;
    }
    return true;
}

static bool load_shape(Code *code, Cursor *content) {
    uint32_t block;
    uint16_t count;
    Access accesses[MAX_BLOCK_ACCESSES];
    uint64_t addresses[MAX_BLOCK_ACCESSES];
    if (!cursor_copy(content, &block, sizeof block) || !cursor_copy(content, &count, sizeof count))
        return false;
    if (block >= code->blocks.count || count > MAX_BLOCK_ACCESSES || code->accesses.count > INT32_MAX)
        return false;
    if (!cursor_copy(content, accesses, count * sizeof *accesses) ||
        !cursor_copy(content, addresses, count * sizeof *addresses) ||
        !are_well_formed(accesses, count, code->blocks.items[block].instructions))
        return false;
    code_add_shape(code, block, accesses, addresses, count);
    return true;
}

bool code_load_blocks(Code *code, Cursor content) {
    while (content.left)
        if (!load_block(code, &content))
            return false;
    return true;
}

bool code_load_shapes(Code *code, Cursor content) {
    while (content.left)
        if (!load_shape(code, &content))
            return false;
    return true;
}
