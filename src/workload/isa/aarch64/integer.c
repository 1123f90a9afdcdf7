/* AArch64 integer data processing. Every instruction is one µop. */
#include "workload/isa/aarch64/groups.h"

/* Where a destination of 31 is the stack pointer, unless the flags are set. */
static Targets result_or_sp(uint32_t word, bool sets_flags) {
    return sets_flags ? TO(x_reg(word, RD), ARM_NZCV) : TO(x_or_sp(word, RD));
}

static Targets result(uint32_t word, bool sets_flags) {
    return TO(x_reg(word, RD), reg_if(sets_flags, ARM_NZCV));
}

bool arm_integer_immediate(const ArmInstruction *in) {
    uint32_t word = in->word;
    unsigned opc = bits(word, 30, 29);
    Reg d = x_reg(word, RD);
    switch (bits(word, 25, 23)) {
    case 0:
    case 1: /* adr, adrp */
        emit(in->out, OP_ALU, TO(d), FROM(REG_NONE));
        return true;
    case 2:                          /* add, sub */
    case 3:                          /* addg, subg */
        if (bits(word, 23, 22) == 3) /* smax and its kin */
            emit(in->out, OP_ALU, TO(d), FROM(x_reg(word, RN)));
        else
            emit(in->out, OP_ALU, result_or_sp(word, bit(word, 29)), FROM(x_or_sp(word, RN)));
        return true;
    case 4: /* and, orr, eor, ands */
        emit(in->out, OP_ALU, result_or_sp(word, opc == 3), FROM(x_reg(word, RN)));
        return true;
    case 5: /* movn, movz, movk */
        emit(in->out, OP_ALU, TO(d), FROM(reg_if(opc == 3, d)));
        return opc != 1;
    case 6: /* sbfm, bfm, ubfm */
        emit(in->out, OP_ALU, TO(d), FROM(x_reg(word, RN), reg_if(opc == 1, d)));
        return opc != 3;
    default: /* extr */
        emit(in->out, OP_ALU, TO(d), FROM(x_reg(word, RN), x_reg(word, RM)));
        return opc == 0;
    }
}

static bool logical_or_add(const ArmInstruction *in) {
    uint32_t word = in->word;
    bool is_add = bit(word, 24);
    bool sets_flags = is_add ? bit(word, 29) : bits(word, 30, 29) == 3;
    if (is_add && bit(word, 21)) /* extended register */
        emit(in->out, OP_ALU, result_or_sp(word, sets_flags), FROM(x_or_sp(word, RN), x_reg(word, RM)));
    else
        emit(in->out, OP_ALU, result(word, sets_flags), FROM(x_reg(word, RN), x_reg(word, RM)));
    return true;
}

static bool with_carry(const ArmInstruction *in) {
    uint32_t word = in->word;
    if (bits(word, 15, 10) == 0) { /* adc, sbc */
        emit(in->out, OP_ALU, result(word, bit(word, 29)), FROM(x_reg(word, RN), x_reg(word, RM), ARM_NZCV));
        return true;
    }
    emit(in->out, OP_ALU, TO(ARM_NZCV), FROM(x_reg(word, RN), ARM_NZCV));
    return bits(word, 14, 10) == 1 || bits(word, 13, 10) == 2; /* rmif, setf */
}

static bool one_source(const ArmInstruction *in) {
    uint32_t word = in->word;
    Reg d = x_reg(word, RD);
    if (bits(word, 20, 16) == 1) /* pointer authentication, with or without a modifier */
        emit(in->out, OP_ALU, TO(d), FROM(d, reg_if(bits(word, 15, 13) == 0, x_or_sp(word, RN))));
    else
        emit(in->out, OP_ALU, TO(d), FROM(x_reg(word, RN)));
    return bits(word, 20, 17) == 0 && !bit(word, 15); /* not paciasppc and its kin */
}

static bool two_sources(const ArmInstruction *in) {
    uint32_t word = in->word;
    unsigned opcode = bits(word, 15, 10);
    Targets to = TO(x_reg(word, RD));
    Sources from = FROM(x_reg(word, RN), x_reg(word, RM));
    OpClass op = OP_ALU;
    if (opcode == 0) { /* subp */
        to = result(word, bit(word, 29));
        from = FROM(x_or_sp(word, RN), x_or_sp(word, RM));
    } else if (opcode == 2 || opcode == 3) {
        op = OP_DIV;
    } else if (opcode == 4 || opcode == 5) { /* irg, gmi */
        to = opcode == 4 ? TO(x_or_sp(word, RD)) : to;
        from = FROM(x_or_sp(word, RN), x_reg(word, RM));
    } else if (opcode == 12) { /* pacga */
        from = FROM(x_reg(word, RN), x_or_sp(word, RM));
    } else if (opcode >> 3 == 2 && !in->gem5) { /* crc32 */
        op = OP_MUL;
    }
    emit(in->out, op, to, from);
    return opcode < 28;
}

static bool multiply(const ArmInstruction *in) {
    uint32_t word = in->word;
    bool is_high_half = bit(word, 22);
    Reg addend = reg_if(!is_high_half, x_reg(word, RA));
    emit(in->out, OP_MUL, TO(x_reg(word, RD)), FROM(x_reg(word, RN), x_reg(word, RM), addend));
    return bits(word, 30, 29) == 0 && bits(word, 22, 21) != 3; /* not maddpt */
}

bool arm_integer_register(const ArmInstruction *in) {
    uint32_t word = in->word;
    if (!bit(word, 28))
        return logical_or_add(in);
    if (bit(word, 24))
        return multiply(in);
    switch (bits(word, 23, 21)) {
    case 0:
        return with_carry(in);
    case 2: /* ccmp, ccmn */
        emit(in->out, OP_ALU, TO(ARM_NZCV), FROM(x_reg(word, RN), reg_if(!bit(word, 11), x_reg(word, RM)), ARM_NZCV));
        return true;
    case 4: /* csel, csinc, csinv, csneg */
        emit(in->out, OP_ALU, TO(x_reg(word, RD)), FROM(x_reg(word, RN), x_reg(word, RM), ARM_NZCV));
        return true;
    case 6:
        return bit(word, 30) ? one_source(in) : two_sources(in);
    default:
        return false;
    }
}
