/* The shared table of blocks. It only grows, and takes no lock, since any process may die at any moment. Two
 * processes that add the same block at once both succeed, which does no harm. */
#include "base/hash.h"
#include "workload/record/plugin/plugin.h"

#include <string.h>

typedef struct {
    SharedBlock block;
    uint8_t text[MAX_BLOCK_INSTRUCTIONS * (1 + MAX_INSTRUCTION_BYTES)];
} Description;

static void describe(const QemuBlock *block, size_t first, Description *description) {
    size_t count = min_u64(qemu_plugin_tb_n_insns(block) - first, MAX_BLOCK_INSTRUCTIONS);
    /* An instruction that could not be fetched has no bytes. */
    for (size_t i = 0; i < count; i++)
        count = qemu_plugin_insn_size(qemu_plugin_tb_get_insn(block, first + i)) ? count : i;
    size_t size = count;
    for (size_t i = 0; i < count; i++) {
        const QemuInstruction *instruction = qemu_plugin_tb_get_insn(block, first + i);
        size_t length = qemu_instruction_bytes(instruction, description->text + size, MAX_INSTRUCTION_BYTES);
        description->text[i] = length;
        size += length;
    }
    uint64_t pc = qemu_plugin_insn_vaddr(qemu_plugin_tb_get_insn(block, first));
    description->block = (SharedBlock){.pc = pc, .instructions = count, .size = size};
}

static bool is_same(const SharedBlock *known, const Description *description) {
    const SharedBlock *block = &description->block;
    return known->pc == block->pc && known->instructions == block->instructions && known->size == block->size &&
           !memcmp(shared->text + known->text, description->text, block->size);
}

static uint32_t add(const Description *description, _Atomic uint32_t *bucket) {
    uint32_t number = atomic_fetch_add(&shared->block_count, 1) + 1;
    uint32_t text = atomic_fetch_add(&shared->text_used, description->block.size);
    if (number >= MAX_SHARED_BLOCKS || text + description->block.size > TEXT_BYTES) {
        shared->is_out_of_blocks = true;
        shared->is_closed = true;
        return 0;
    }
    SharedBlock *block = &shared->blocks[number];
    *block = description->block;
    block->text = text;
    memcpy(shared->text + text, description->text, block->size);
    block->next_in_bucket = *bucket;
    while (!atomic_compare_exchange_weak(bucket, &block->next_in_bucket, number)) {
    }
    return number;
}

uint32_t share_block(const QemuBlock *block, size_t first) {
    Description description;
    describe(block, first, &description);
    uint64_t hash = hash_bytes(description.text, description.block.size, description.block.pc);
    _Atomic uint32_t *bucket = &shared->buckets[hash % BLOCK_BUCKETS];
    for (uint32_t number = *bucket; number; number = shared->blocks[number].next_in_bucket)
        if (is_same(&shared->blocks[number], &description))
            return number;
    return add(&description, bucket);
}
