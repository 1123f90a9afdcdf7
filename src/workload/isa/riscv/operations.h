/* What the full-size and the compressed forms of RISC-V instructions share. */
#pragma once

#include "workload/isa/emit.h"

enum { RISCV_RA = REG_INTEGER + 1, RISCV_SP = REG_INTEGER + 2, RISCV_T0 = REG_INTEGER + 5 };

ALWAYS_INLINE Reg riscv_x(unsigned number) {
    return reg_if(number != 0, REG_INTEGER + number);
}

ALWAYS_INLINE Reg riscv_f(unsigned number) {
    return REG_VECTOR + number;
}

/* Calls and returns differ from jumps only in using one of these registers. */
ALWAYS_INLINE bool riscv_is_link(Reg reg) {
    return reg == RISCV_RA || reg == RISCV_T0;
}

ALWAYS_INLINE void riscv_jump_to_register(DecodedInstruction *out, Reg link, Reg target) {
    BranchKind kind = riscv_is_link(target) ? BRANCH_RETURN : BRANCH_INDIRECT_JUMP;
    emit_branch(out, riscv_is_link(link) ? BRANCH_INDIRECT_CALL : kind, link, FROM(target));
}

/* With no register at all this is a no-operation. */
ALWAYS_INLINE void riscv_alu(DecodedInstruction *out, Reg target, Reg first, Reg second) {
    emit(out, target || first || second ? OP_ALU : OP_NOP, TO(target), FROM(first, second));
}

/* Says whether it knew the instruction. */
bool riscv_compressed(uint32_t parcel, DecodedInstruction *out);
