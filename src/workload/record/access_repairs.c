#include "workload/record/access_repairs.h"

#include "workload/isa/isa.h"

enum { ZERO_LINE_BYTES = 64 };

bool zeroes_line(Isa isa, const uint8_t *bytes, size_t length) {
    if (isa != ISA_AARCH64)
        return false;
    DecodedInstruction decoded;
    isa_decode(isa, CRACKING_NATIVE, 0, bytes, length, &decoded);
    return decoded.access_source == ACCESS_ZERO_LINE;
}

uint64_t end_of_last_store(const Code *code, const ThreadEncoder *thread, size_t access) {
    const uint64_t *address = pending_addresses(thread) + access;
    const Access *accesses = thread->accesses;
    for (size_t step = thread->stretch.steps.count;;) {
        while (access-- > 0) {
            address--;
            if (accesses[access].is_store)
                return *address + accesses[access].size;
        }
        if (step-- == 0)
            return thread->earlier_store_end;
        const Shape *shape = &code->shapes.items[thread->stretch.steps.items[step]];
        accesses = code->accesses.items + shape->first_slot;
        access = shape->accesses;
    }
}

void add_zeroed_lines(const Code *code, ThreadEncoder *thread, uint32_t block) {
    size_t instructions = code->blocks.items[block].instructions;
    const uint8_t *lengths = code->text.items + code->blocks.items[block].text;
    const uint8_t *bytes = lengths + instructions;
    uint64_t *addresses = pending_addresses(thread);
    size_t at = 0;
    for (size_t i = 0; i < instructions && thread->count < MAX_BLOCK_ACCESSES; bytes += lengths[i++]) {
        while (at < thread->count && thread->accesses[at].instruction < i)
            at++;
        bool has_access = at < thread->count && thread->accesses[at].instruction == i;
        if (has_access || !zeroes_line(ISA_AARCH64, bytes, lengths[i]))
            continue;
        uint64_t line = end_of_last_store(code, thread, at) & ADDRESS_MASK & -(uint64_t)ZERO_LINE_BYTES;
        memmove(&thread->accesses[at + 1], &thread->accesses[at], (thread->count - at) * sizeof(Access));
        memmove(&addresses[at + 1], &addresses[at], (thread->count - at) * sizeof *addresses);
        thread->accesses[at] = (Access){i, true, ZERO_LINE_BYTES};
        addresses[at] = line;
        thread->count++;
    }
}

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
