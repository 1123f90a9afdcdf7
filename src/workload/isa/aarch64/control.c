/* AArch64 branches, hints, barriers and system instructions. */
#include "workload/isa/aarch64/groups.h"

enum { X16 = REG_INTEGER + 16, X17 = REG_INTEGER + 17, THREAD_POINTER = REG_FLAGS + 1, ZEROED_BLOCK = 64 };

/* System registers and operations, by bits 20 to 5 of the instruction. */
enum {
    SYSTEM_DC_ZVA = 0x5ba1,
    SYSTEM_DC_GZVA = 0x5ba4,
    SYSTEM_NZCV = 0xda10,
    SYSTEM_TPIDR = 0xde82,
};

static bool hint(const ArmInstruction *in) {
    unsigned number = bits(in->word, 11, 5);
    if (number == 7) /* xpaclri */
        emit(in->out, OP_ALU, TO(ARM_LR), FROM(ARM_LR));
    else if (number >> 3 == 1 && number % 2 == 0) /* pacia1716 and its kin */
        emit(in->out, OP_ALU, TO(X17), FROM(X17, X16));
    else if (number >> 3 == 3) /* paciaz, paciasp and their kin */
        emit(in->out, OP_ALU, TO(ARM_LR), FROM(ARM_LR, reg_if(number % 2, ARM_SP)));
    else if (number == 40) /* chkfeat */
        emit(in->out, OP_ALU, TO(X16), FROM(X16));
    else
        emit_bare(in->out, OP_NOP);
    return true;
}

static bool barrier(const ArmInstruction *in) {
    switch (bits(in->word, 7, 5)) {
    case 2: /* clrex */
        emit_bare(in->out, OP_ALU);
        return true;
    case 5: /* dmb */
        emit_bare(in->out, OP_FENCE);
        return true;
    case 1:
    case 4: /* dsb */
    case 6: /* isb */
    case 7: /* sb */
        emit_bare(in->out, OP_SYSTEM);
        return true;
    default:
        return false;
    }
}

static bool without_register(const ArmInstruction *in) {
    uint32_t word = in->word;
    switch (bits(word, 15, 12)) {
    case 2:
        return hint(in);
    case 3:
        return barrier(in);
    case 4:
        if (bits(word, 18, 16) == 0 && bits(word, 7, 5) <= 2) /* cfinv, xaflag, axflag */
            emit(in->out, OP_ALU, TO(ARM_NZCV), FROM(ARM_NZCV));
        else
            emit_bare(in->out, OP_SYSTEM);
        return true;
    default:
        return false;
    }
}

static void read_system_register(const ArmInstruction *in, unsigned name) {
    Targets to = TO(x_reg(in->word, RT));
    if (name == SYSTEM_NZCV)
        emit(in->out, OP_ALU, to, FROM(ARM_NZCV));
    else if (in->gem5)
        emit(in->out, OP_SYSTEM, to, FROM(REG_NONE))->flags = UOP_DRAIN_ONLY;
    else
        emit(in->out, OP_ALU, to, FROM(reg_if(name == SYSTEM_TPIDR, THREAD_POINTER)));
}

static void write_system_register(const ArmInstruction *in, unsigned name) {
    Reg value = x_reg(in->word, RT);
    bool is_cache_maintenance = bits(in->word, 20, 19) == 1 && bits(in->word, 15, 12) == 7;
    if (name == SYSTEM_DC_ZVA || name == SYSTEM_DC_GZVA) {
        emit_store(in->out, ZEROED_BLOCK, FROM(value));
    } else if (name == SYSTEM_NZCV || is_cache_maintenance) {
        emit(in->out, OP_ALU, TO(reg_if(name == SYSTEM_NZCV, ARM_NZCV)), FROM(value));
    } else {
        emit(in->out, OP_SYSTEM, TO(reg_if(name == SYSTEM_TPIDR, THREAD_POINTER)), FROM(value));
    }
}

static bool system_instruction(const ArmInstruction *in) {
    uint32_t word = in->word;
    if (bits(word, 21, 19) == 0)
        return without_register(in);
    if (bits(word, 20, 19) == 1 && bits(word, 15, 8) == 0x77) /* the guarded control stack */
        return false;
    if (bit(word, 21))
        read_system_register(in, bits(word, 20, 5));
    else
        write_system_register(in, bits(word, 20, 5));
    return true;
}

static bool branch_to_register(const ArmInstruction *in) {
    uint32_t word = in->word;
    bool authenticates = bit(word, 11);
    Sources from = FROM(x_reg(word, RN), reg_if(bit(word, 24), x_or_sp(word, RD)));
    switch (bits(word, 23, 21)) {
    case 0:
        emit_branch(in->out, BRANCH_INDIRECT_JUMP, REG_NONE, from);
        break;
    case 1:
        emit_branch(in->out, BRANCH_INDIRECT_CALL, ARM_LR, from);
        break;
    case 2:
        emit_branch(in->out, BRANCH_RETURN, REG_NONE, authenticates ? FROM(ARM_LR, ARM_SP) : from);
        break;
    default:
        return false;
    }
    return bits(word, 20, 12) == 0x1f0;
}

static bool system_or_register_branch(const ArmInstruction *in) {
    if (bit(in->word, 25))
        return branch_to_register(in);
    if (bit(in->word, 24))
        return bits(in->word, 23, 22) == 0 && system_instruction(in);
    emit_bare(in->out, OP_SYSTEM); /* svc, brk and other exceptions */
    return true;
}

bool arm_control(const ArmInstruction *in) {
    uint32_t word = in->word;
    switch (bits(word, 31, 29)) {
    case 0:
        emit_branch(in->out, BRANCH_JUMP, REG_NONE, FROM(REG_NONE));
        return true;
    case 4:
        emit_branch(in->out, BRANCH_CALL, ARM_LR, FROM(REG_NONE));
        return true;
    case 1:
    case 5: /* cbz, cbnz, tbz, tbnz */
        emit_branch(in->out, BRANCH_CONDITIONAL, REG_NONE, FROM(x_reg(word, RT)));
        return true;
    case 2:
        emit_branch(in->out, BRANCH_CONDITIONAL, REG_NONE, FROM(ARM_NZCV));
        return bits(word, 25, 24) == 0;
    case 6:
        return system_or_register_branch(in);
    default:
        return false;
    }
}
