#include "workload/isa/isa.h"

#include "workload/isa/decoders.h"
#include "workload/isa/emit.h"

enum { LONGEST_INSTRUCTION = 15 };

const char *isa_name(Isa isa) {
    switch (isa) {
    case ISA_X86_64:
        return "x86-64";
    case ISA_AARCH64:
        return "aarch64";
    case ISA_RISCV64:
        return "riscv64";
    default:
        return "unknown";
    }
}

static size_t decode(Isa isa, Cracking cracking, const uint8_t *bytes, size_t length, DecodedInstruction *out) {
    switch (isa) {
    case ISA_X86_64:
        return x86_decode(bytes, length, out);
    case ISA_AARCH64:
        return aarch64_decode(cracking, bytes, length, out);
    case ISA_RISCV64:
        return riscv_decode(bytes, length, out);
    default:
        return 0;
    }
}

static void count_physical_registers(Uop *uop) {
    for (unsigned i = 0; i < UOP_TARGETS; i++) {
        uop->int_writes += uop->targets[i] >= REG_INTEGER && uop->targets[i] < REG_FLAGS;
        uop->vector_writes += uop->targets[i] >= REG_VECTOR;
    }
}

void isa_decode(Isa isa, Cracking cracking, uint64_t pc, const uint8_t *bytes, size_t length,
                DecodedInstruction *decoded) {
    decoded->count = 0;
    size_t used = decode(isa, cracking, bytes, length, decoded);
    if (UNLIKELY(used == 0)) {
        decoded->count = 0;
        emit_bare(decoded, OP_ALU)->flags = UOP_UNKNOWN;
        used = min_u64(length, LONGEST_INSTRUCTION);
    }
    for (size_t i = 0; i < decoded->count; i++) {
        decoded->uops[i].pc = pc;
        decoded->uops[i].length = used;
        count_physical_registers(&decoded->uops[i]);
    }
    decoded->uops[0].flags |= UOP_FIRST;
}

bool isa_is_truncated(Isa isa, const uint8_t *bytes, size_t length) {
    switch (isa) {
    case ISA_X86_64:
        return x86_is_truncated(bytes, length);
    case ISA_AARCH64:
        return length < 4;
    case ISA_RISCV64:
        return riscv_is_truncated(bytes, length);
    default:
        return false;
    }
}

const char *const OP_CLASS_NAMES[OP_COUNT] = {
    "nop",         "alu",         "mul",     "div",      "fp_add",   "fp_mul",      "fp_fma",
    "fp_div",      "fp_sqrt",     "fp_misc", "simd_alu", "simd_mul", "simd_fp_add", "simd_fp_mul",
    "simd_fp_fma", "simd_fp_div", "branch",  "load",     "store",    "fence",       "system",
};
