/* AArch64 scalar floating point, of any precision. Every instruction is one µop. */
#include "workload/isa/aarch64/groups.h"

/* Conversions and moves between the integer and floating-point registers. */
static bool transfer(const ArmInstruction *in) {
    enum { SCVTF = 2, UCVTF = 3, FMOV_TO_INTEGER = 6, FMOV_FROM_INTEGER = 7 };
    uint32_t word = in->word;
    unsigned opcode = bits(word, 18, 16);
    unsigned rounding = bits(word, 20, 19);
    if (opcode == FMOV_FROM_INTEGER) {
        bool keeps_low_half = rounding == 1;
        emit(in->out, OP_FP_MISC, TO(v_reg(word, RD)), FROM(x_reg(word, RN), reg_if(keeps_low_half, v_reg(word, RD))));
    } else if (opcode == SCVTF || opcode == UCVTF) {
        emit(in->out, OP_FP_ADD, TO(v_reg(word, RD)), FROM(x_reg(word, RN)));
    } else {
        bool is_fjcvtzs = opcode == FMOV_TO_INTEGER && rounding == 3;
        OpClass op = opcode == FMOV_TO_INTEGER && !is_fjcvtzs ? OP_FP_MISC : OP_FP_ADD;
        emit(in->out, op, TO(x_reg(word, RD), reg_if(is_fjcvtzs, ARM_NZCV)), FROM(v_reg(word, RN)));
    }
    return true;
}

static bool one_source(const ArmInstruction *in) {
    enum { FSQRT = 3, FIRST_FRINT = 8, LAST_FRINT = 19 };
    unsigned opcode = bits(in->word, 20, 15);
    OpClass op = OP_FP_ADD;
    if (opcode < FSQRT || (in->gem5 && opcode >= FIRST_FRINT))
        op = OP_FP_MISC;
    else if (opcode == FSQRT)
        op = OP_FP_SQRT;
    emit(in->out, op, TO(v_reg(in->word, RD)), FROM(v_reg(in->word, RN)));
    return opcode <= LAST_FRINT;
}

static bool two_sources(const ArmInstruction *in) {
    enum { FMUL = 0, FDIV = 1, FNMUL = 8 };
    uint32_t word = in->word;
    unsigned opcode = bits(word, 15, 12);
    OpClass op = opcode == FMUL || opcode == FNMUL ? OP_FP_MUL : opcode == FDIV ? OP_FP_DIV : OP_FP_ADD;
    emit(in->out, op, TO(v_reg(word, RD)), FROM(v_reg(word, RN), v_reg(word, RM)));
    return opcode <= FNMUL;
}

/* The classes whose bits 11 and 10 are clear: the lowest set bit above them tells which. */
static bool short_forms(const ArmInstruction *in) {
    uint32_t word = in->word;
    if (bit(word, 12)) { /* fmov of a constant */
        emit(in->out, OP_FP_MISC, TO(v_reg(word, RD)), FROM(REG_NONE));
        return true;
    }
    if (bit(word, 13)) { /* fcmp, with a register or with zero */
        emit(in->out, OP_FP_ADD, TO(ARM_NZCV), FROM(v_reg(word, RN), reg_if(!bit(word, 3), v_reg(word, RM))));
        return true;
    }
    return bit(word, 14) ? one_source(in) : !bit(word, 15) && transfer(in);
}

bool arm_floating_point(const ArmInstruction *in) {
    uint32_t word = in->word;
    Reg n = v_reg(word, RN);
    Reg m = v_reg(word, RM);
    if (bit(word, 29))
        return false;
    if (bit(word, 24)) {
        emit(in->out, OP_FP_FMA, TO(v_reg(word, RD)), FROM(n, m, v_reg(word, RA)));
        return true;
    }
    if (!bit(word, 21)) /* fixed point */
        return transfer(in);
    switch (bits(word, 11, 10)) {
    case 0:
        return short_forms(in);
    case 1: /* fccmp */
        emit(in->out, OP_FP_ADD, TO(ARM_NZCV), FROM(n, m, ARM_NZCV));
        return true;
    case 2:
        return two_sources(in);
    default: /* fcsel, which gem5 counts as a conversion */
        emit(in->out, in->gem5 ? OP_FP_ADD : OP_FP_MISC, TO(v_reg(word, RD)), FROM(n, m, ARM_NZCV));
        return true;
    }
}
