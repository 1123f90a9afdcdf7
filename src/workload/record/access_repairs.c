#include "workload/record/access_repairs.h"

#include "workload/isa/isa.h"

enum { SMALLEST_FRAME = 256 };

static void decode_instruction(const Code *code, const Block *block, size_t index, DecodedInstruction *decoded) {
    const uint8_t *lengths = code->text.items + block->text;
    const uint8_t *bytes = lengths + block->instructions;
    for (size_t i = 0; i < index; i++)
        bytes += lengths[i];
    isa_decode(ISA_X86_64, CRACKING_NATIVE, 0, bytes, lengths[index], decoded);
}

/* The frame comes last, and is far more than any instruction moves, but for those that save or restore state. */
void drop_signal_frame(const Code *code, ThreadEncoder *thread, uint32_t block) {
    size_t first = thread->count;
    size_t bytes = 0;
    while (first > 0 && thread->accesses[first - 1].instruction == thread->accesses[thread->count - 1].instruction)
        bytes += thread->accesses[--first].size;
    if (bytes < SMALLEST_FRAME)
        return;
    DecodedInstruction decoded;
    decode_instruction(code, &code->blocks.items[block], thread->accesses[first].instruction, &decoded);
    size_t loaded = 0;
    size_t stored = 0;
    for (const Uop *uop = decoded.uops; uop < decoded.uops + decoded.count; uop++) {
        loaded += uop->op == OP_LOAD ? uop->size : 0;
        stored += uop->op == OP_STORE ? uop->size : 0;
    }
    if (loaded >= UOP_MAX_ACCESS || stored >= UOP_MAX_ACCESS || decoded.uops[0].flags & UOP_UNKNOWN)
        return;
    thread->count = first + (loaded > 0) + (stored > 0);
}
