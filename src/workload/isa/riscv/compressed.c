/* RISC-V's 16-bit instructions, by quadrant. */
#include "workload/isa/riscv/operations.h"

enum { FLD = 1, LW = 2, LD = 3, FSD = 5, SW = 6, SD = 7 };

/* A three-bit field names one of the registers 8 to 15. */
static unsigned short_field(uint32_t parcel, unsigned low) {
    return 8 + bits(parcel, low + 2, low);
}

/* Quadrants 0 and 2 give their loads and stores the same function codes. */
static void access_memory(unsigned function, Reg base, unsigned data, DecodedInstruction *out) {
    unsigned size = function == LW || function == SW ? 4 : 8;
    Reg reg = function == FLD || function == FSD ? riscv_f(data) : riscv_x(data);
    if (function <= LD)
        emit_load(out, size, TO(reg), FROM(base));
    else
        emit_store(out, size, FROM(base, REG_NONE, reg));
}

static bool quadrant_0(uint32_t parcel, DecodedInstruction *out) {
    unsigned function = bits(parcel, 15, 13);
    if (function == 0) { /* c.addi4spn */
        riscv_alu(out, riscv_x(short_field(parcel, 2)), RISCV_SP, REG_NONE);
        return bits(parcel, 12, 5) != 0;
    }
    access_memory(function, riscv_x(short_field(parcel, 7)), short_field(parcel, 2), out);
    return function != 4;
}

static bool quadrant_1(uint32_t parcel, DecodedInstruction *out) {
    Reg d = riscv_x(bits(parcel, 11, 7));
    Reg short_d = riscv_x(short_field(parcel, 7));
    switch (bits(parcel, 15, 13)) {
    case 0:
    case 1: /* c.addi, c.addiw */
        riscv_alu(out, d, d, REG_NONE);
        return true;
    case 2: /* c.li */
        riscv_alu(out, d, REG_NONE, REG_NONE);
        return true;
    case 3: /* c.lui, c.addi16sp */
        riscv_alu(out, d, reg_if(d == RISCV_SP, d), REG_NONE);
        return true;
    case 4: /* shifts, logic and arithmetic */
        riscv_alu(out, short_d, short_d, reg_if(bits(parcel, 11, 10) == 3, riscv_x(short_field(parcel, 2))));
        return bits(parcel, 12, 10) != 7 || !bit(parcel, 6);
    case 5:
        emit_branch(out, BRANCH_JUMP, REG_NONE, FROM(REG_NONE));
        return true;
    default: /* c.beqz, c.bnez */
        emit_branch(out, BRANCH_CONDITIONAL, REG_NONE, FROM(short_d));
        return true;
    }
}

static bool jump_or_add(uint32_t parcel, DecodedInstruction *out) {
    Reg first = riscv_x(bits(parcel, 11, 7));
    Reg second = riscv_x(bits(parcel, 6, 2));
    bool variant = bit(parcel, 12);
    if (second) /* c.mv, c.add */
        riscv_alu(out, first, reg_if(variant, first), second);
    else if (first) /* c.jr, c.jalr */
        riscv_jump_to_register(out, reg_if(variant, RISCV_RA), first);
    else /* c.ebreak */
        emit_bare(out, OP_SYSTEM);
    return first || second || variant;
}

static bool quadrant_2(uint32_t parcel, DecodedInstruction *out) {
    unsigned function = bits(parcel, 15, 13);
    unsigned d = bits(parcel, 11, 7);
    if (function == 4)
        return jump_or_add(parcel, out);
    if (function == 0) /* c.slli */
        riscv_alu(out, riscv_x(d), riscv_x(d), REG_NONE);
    else
        access_memory(function, RISCV_SP, function <= LD ? d : bits(parcel, 6, 2), out);
    return true;
}

bool riscv_compressed(uint32_t parcel, DecodedInstruction *out) {
    switch (bits(parcel, 1, 0)) {
    case 0:
        return quadrant_0(parcel, out);
    case 1:
        return quadrant_1(parcel, out);
    default:
        return quadrant_2(parcel, out);
    }
}
