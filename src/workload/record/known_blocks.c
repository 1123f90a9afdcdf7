#include "workload/record/known_blocks.h"

#include "base/numbers.h"

bool known_blocks_learn(KnownBlocks *known, const Shared *shared, RecordingWriter *writer, uint32_t number) {
    if (number >= MAX_SHARED_BLOCKS)
        return false;
    SharedBlock source = shared->blocks[number];
    if (source.instructions > MAX_BLOCK_INSTRUCTIONS || (uint64_t)source.text + source.size > TEXT_BYTES)
        return false;
    KnownBlock block = {.is_known = true};
    const uint8_t *lengths = shared->text + source.text;
    const uint8_t *bytes = lengths + source.instructions;
    for (size_t i = 0, at = 0; i < source.instructions; at += lengths[i++]) {
        if (lengths[i] == 0 || lengths[i] > MAX_INSTRUCTION_BYTES)
            break;
        /* Such a QEMU shows the part that it has read of an instruction which it left for the next page's block. */
        if (!blocks_are_exact(&shared->emulator) && i > 0 && i + 1 == source.instructions &&
            isa_is_truncated(writer->isa, bytes + at, lengths[i]))
            break;
        block.instructions++;
    }
    if (block.instructions)
        block.block = code_add_block(&writer->code, source.pc, lengths, block.instructions, bytes);
    ARRAY_RESERVE(known->blocks, number + 1)[number] = block;
    return true;
}

/* None for an access that might join the one before it, since that depends on their addresses. */
static uint16_t tag_of(const Access *accesses, size_t index) {
    Access access = accesses[index];
    bool may_join = index > 0 && accesses[index - 1].instruction == access.instruction &&
                    accesses[index - 1].is_store == access.is_store;
    if (may_join || !is_power_of_two(access.size))
        return 0;
    uint64_t direction = access.is_store ? ACCESS_STORES : ACCESS_LOADS;
    uint64_t word = direction << DIRECTION_SHIFT | (uint64_t)access.instruction << INSTRUCTION_SHIFT |
                    (uint64_t)log2_floor(access.size) << SIZE_SHIFT;
    return word >> TAG_SHIFT;
}

void known_blocks_set_shape(KnownBlocks *known, KnownBlock *block, const Code *code, uint32_t shape) {
    block->last_shape = shape + 1;
    block->first_slot = code->shapes.items[shape].first_slot;
    block->accesses = code->shapes.items[shape].accesses;
    uint16_t *tags = ARRAY_RESERVE(known->tags, code->accesses.count + TAG_GROUP);
    for (size_t i = 0; i < block->accesses; i++)
        tags[block->first_slot + i] = tag_of(code->accesses.items + block->first_slot, i);
}

void known_blocks_free(KnownBlocks *known) {
    free(known->blocks.items);
    free(known->tags.items);
    *known = (KnownBlocks){0};
}
