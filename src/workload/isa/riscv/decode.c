/* RISC-V's 32-bit instructions: RV64G with Zba, Zbb, Zbc, Zbs and Zfh. Reserved values of fields that do not change the
 * µops are not all rejected: such an instruction traps, so it is never simulated. */
#include "workload/isa/decoders.h"
#include "workload/isa/riscv/operations.h"

/* Bits 6 to 2. */
typedef enum {
    MAJOR_LOAD = 0x00,
    MAJOR_LOAD_FP = 0x01,
    MAJOR_MISC_MEM = 0x03,
    MAJOR_OP_IMM = 0x04,
    MAJOR_AUIPC = 0x05,
    MAJOR_OP_IMM_32 = 0x06,
    MAJOR_STORE = 0x08,
    MAJOR_STORE_FP = 0x09,
    MAJOR_AMO = 0x0b,
    MAJOR_OP = 0x0c,
    MAJOR_LUI = 0x0d,
    MAJOR_OP_32 = 0x0e,
    MAJOR_MADD = 0x10,
    MAJOR_NMADD = 0x13,
    MAJOR_OP_FP = 0x14,
    MAJOR_BRANCH = 0x18,
    MAJOR_JALR = 0x19,
    MAJOR_JAL = 0x1b,
    MAJOR_SYSTEM = 0x1c,
} MajorOpcode;

/* The lowest bit of each register field. */
typedef enum { RD = 7, RS1 = 15, RS2 = 20, RS3 = 27 } Field;

enum { OLD_VALUE = REG_FORWARDED, NEW_VALUE };

static Reg x_reg(uint32_t word, Field field) {
    return riscv_x(bits(word, field + 4, field));
}

static Reg f_reg(uint32_t word, Field field) {
    return riscv_f(bits(word, field + 4, field));
}

static unsigned funct3(uint32_t word) {
    return bits(word, 14, 12);
}

static bool access_memory(uint32_t word, DecodedInstruction *out) {
    bool is_store = bit(word, 5);
    bool is_float = bit(word, 2);
    unsigned width = funct3(word);
    unsigned size = 1 << (width & 3);
    Field field = is_store ? RS2 : RD;
    Reg data = is_float ? f_reg(word, field) : x_reg(word, field);
    if (is_store)
        emit_store(out, size, FROM(x_reg(word, RS1), REG_NONE, data));
    else
        emit_load(out, size, TO(data), FROM(x_reg(word, RS1)));
    if (is_float) /* the other widths belong to the vector extension */
        return width >= 1 && width <= 3;
    return width < (is_store ? 4 : 7);
}

static bool register_operation(uint32_t word, DecodedInstruction *out) {
    enum { MULTIPLY_DIVIDE = 1, CARRYLESS_OR_MIN_MAX = 5 };
    unsigned funct7 = bits(word, 31, 25);
    OpClass op = OP_ALU;
    if (funct7 == MULTIPLY_DIVIDE)
        op = funct3(word) < 4 ? OP_MUL : OP_DIV;
    else if (funct7 == CARRYLESS_OR_MIN_MAX && funct3(word) < 4)
        op = OP_MUL;
    emit(out, op, TO(x_reg(word, RD)), FROM(x_reg(word, RS1), x_reg(word, RS2)));
    return true;
}

static bool atomic(uint32_t word, DecodedInstruction *out) {
    enum { LR = 2, SC = 3 };
    unsigned operation = bits(word, 31, 27);
    unsigned size = bit(word, 12) ? 8 : 4;
    Reg base = x_reg(word, RS1);
    Reg data = x_reg(word, RS2);
    if (operation == LR) {
        emit_load(out, size, TO(x_reg(word, RD)), FROM(base));
    } else if (operation == SC) {
        emit_store(out, size, FROM(base, REG_NONE, data));
        emit(out, OP_ALU, TO(x_reg(word, RD)), FROM(base, data))->flags = UOP_FUSED;
    } else {
        emit_load(out, size, TO(OLD_VALUE), FROM(base));
        emit(out, OP_ALU, TO(NEW_VALUE, x_reg(word, RD)), FROM(OLD_VALUE, data));
        emit_store(out, size, FROM(base, REG_NONE, NEW_VALUE));
    }
    mark_atomic(out);
    return funct3(word) >> 1 == 1 && (operation <= SC || operation % 4 == 0);
}

typedef enum { UNUSED, INTEGER, FLOAT } RegisterFile;

static Reg reg_in(RegisterFile file, uint32_t word, Field field) {
    return file == FLOAT ? f_reg(word, field) : reg_if(file == INTEGER, x_reg(word, field));
}

static bool floating_point(uint32_t word, DecodedInstruction *out) {
    static const struct {
        uint8_t op, rd, rs1, rs2;
    } FORMS[32] = {
        [0x00] = {OP_FP_ADD, FLOAT, FLOAT, FLOAT},     /* fadd */
        [0x01] = {OP_FP_ADD, FLOAT, FLOAT, FLOAT},     /* fsub */
        [0x02] = {OP_FP_MUL, FLOAT, FLOAT, FLOAT},     /* fmul */
        [0x03] = {OP_FP_DIV, FLOAT, FLOAT, FLOAT},     /* fdiv */
        [0x04] = {OP_FP_MISC, FLOAT, FLOAT, FLOAT},    /* fsgnj */
        [0x05] = {OP_FP_ADD, FLOAT, FLOAT, FLOAT},     /* fmin, fmax */
        [0x08] = {OP_FP_ADD, FLOAT, FLOAT, UNUSED},    /* fcvt between precisions */
        [0x0b] = {OP_FP_SQRT, FLOAT, FLOAT, UNUSED},   /* fsqrt */
        [0x14] = {OP_FP_ADD, INTEGER, FLOAT, FLOAT},   /* feq, flt, fle */
        [0x18] = {OP_FP_ADD, INTEGER, FLOAT, UNUSED},  /* fcvt to an integer */
        [0x1a] = {OP_FP_ADD, FLOAT, INTEGER, UNUSED},  /* fcvt from an integer */
        [0x1c] = {OP_FP_MISC, INTEGER, FLOAT, UNUSED}, /* fmv.x, fclass */
        [0x1e] = {OP_FP_MISC, FLOAT, INTEGER, UNUSED}, /* fmv from an integer */
    };
    unsigned form = bits(word, 31, 27);
    emit(out, FORMS[form].op, TO(reg_in(FORMS[form].rd, word, RD)),
         FROM(reg_in(FORMS[form].rs1, word, RS1), reg_in(FORMS[form].rs2, word, RS2)));
    return FORMS[form].rd != UNUSED;
}

static bool fence(uint32_t word, DecodedInstruction *out) {
    bool is_fence_i = funct3(word) == 1;
    bool orders_nothing = bits(word, 27, 24) == 0 || bits(word, 23, 20) == 0; /* pause is one such */
    emit_bare(out, is_fence_i ? OP_SYSTEM : orders_nothing ? OP_NOP : OP_FENCE);
    return funct3(word) <= 1;
}

static bool system_instruction(uint32_t word, DecodedInstruction *out) {
    if (funct3(word) == 0) { /* ecall, ebreak */
        emit_bare(out, OP_SYSTEM);
        return true;
    }
    bool only_reads = bit(word, 13) && bits(word, 19, 15) == 0;
    bool has_immediate = bit(word, 14);
    emit(out, only_reads ? OP_ALU : OP_SYSTEM, TO(x_reg(word, RD)), FROM(reg_if(!has_immediate, x_reg(word, RS1))));
    return funct3(word) != 4;
}

static bool full_size(uint32_t word, DecodedInstruction *out) {
    Reg d = x_reg(word, RD);
    switch (bits(word, 6, 2)) {
    case MAJOR_LOAD:
    case MAJOR_LOAD_FP:
    case MAJOR_STORE:
    case MAJOR_STORE_FP:
        return access_memory(word, out);
    case MAJOR_OP_IMM:
    case MAJOR_OP_IMM_32:
        riscv_alu(out, d, x_reg(word, RS1), REG_NONE);
        return true;
    case MAJOR_AUIPC:
    case MAJOR_LUI:
        riscv_alu(out, d, REG_NONE, REG_NONE);
        return true;
    case MAJOR_OP:
    case MAJOR_OP_32:
        return register_operation(word, out);
    case MAJOR_MADD ... MAJOR_NMADD:
        emit(out, OP_FP_FMA, TO(f_reg(word, RD)), FROM(f_reg(word, RS1), f_reg(word, RS2), f_reg(word, RS3)));
        return true;
    case MAJOR_OP_FP:
        return floating_point(word, out);
    case MAJOR_BRANCH:
        emit_branch(out, BRANCH_CONDITIONAL, REG_NONE, FROM(x_reg(word, RS1), x_reg(word, RS2)));
        return funct3(word) >> 1 != 1;
    case MAJOR_JAL:
        emit_branch(out, riscv_is_link(d) ? BRANCH_CALL : BRANCH_JUMP, d, FROM(REG_NONE));
        return true;
    case MAJOR_JALR:
        riscv_jump_to_register(out, d, x_reg(word, RS1));
        return funct3(word) == 0;
    case MAJOR_AMO:
        return atomic(word, out);
    case MAJOR_MISC_MEM:
        return fence(word, out);
    case MAJOR_SYSTEM:
        return system_instruction(word, out);
    default:
        return false;
    }
}

size_t riscv_decode(const uint8_t *bytes, size_t length, DecodedInstruction *out) {
    if (riscv_is_truncated(bytes, length))
        return 0;
    uint32_t word = bytes[0] | bytes[1] << 8;
    if (bits(word, 1, 0) != 3)
        return riscv_compressed(word, out) ? 2 : 0;
    word |= bytes[2] << 16 | (uint32_t)bytes[3] << 24;
    return full_size(word, out) ? 4 : 0;
}

bool riscv_is_truncated(const uint8_t *bytes, size_t length) {
    return length < 2 || (length < 4 && bits(bytes[0], 1, 0) == 3);
}
