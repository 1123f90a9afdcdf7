#include "workload/record/zero_lines.h"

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
