/* AArch64 Advanced SIMD and cryptography. A scalar form has the opcode of its vector form, so they share tables. */
#include "workload/isa/aarch64/groups.h"

/* An entry of a table: an OpClass, and when the destination is also read. 0 where there is no instruction. */
typedef unsigned Form;

enum {
    ALU = OP_SIMD_ALU,
    MUL = OP_SIMD_MUL,
    FADD = OP_SIMD_FP_ADD,
    FMUL = OP_SIMD_FP_MUL,
    FMA = OP_SIMD_FP_FMA,
    FDIV = OP_SIMD_FP_DIV,
    CLASS_MASK = 0x1f,
    MERGES = 0x20,      /* accumulates or inserts */
    NARROWS = 0x40,     /* merges when it fills the upper half */
    GEM5_MERGES = 0x80, /* merges in gem5 only */
    MLA = MUL | MERGES,
    FMLA = FMA | MERGES,
};

/* Each table is indexed by the opcode, then by the U bit. */
#define BOTH(form) \
    { form, form }

// clang-format off
static const uint8_t THREE_SAME[32][2] = {
    [0x00 ... 0x0e] = BOTH(ALU),
    [0x0f] = BOTH(ALU | MERGES),  /* saba */
    [0x10 ... 0x11] = BOTH(ALU),
    [0x12] = BOTH(MLA),
    [0x13] = BOTH(MUL),
    [0x14 ... 0x15] = BOTH(ALU),
    [0x16] = BOTH(MUL),           /* sqdmulh */
    [0x17] = {ALU},               /* addp */
    [0x18] = BOTH(FADD),          /* fmaxnm */
    [0x19] = BOTH(FMLA),
    [0x1a] = BOTH(FADD),
    [0x1b] = BOTH(FMUL),
    [0x1c] = BOTH(FADD),          /* fcmeq */
    [0x1d] = {FMLA, FADD},        /* fmlal, facge */
    [0x1e] = BOTH(FADD),          /* fmax */
    [0x1f] = {FMA, FDIV},         /* frecps, fdiv */
};

static const uint8_t THREE_SAME_EXTRA[16][2] = {
    [0x0 ... 0x5] = BOTH(MLA),    /* sqrdmlah, dot and matrix products */
    [0x8 ... 0xb] = {0, FMLA},    /* fcmla */
    [0xc] = {0, FADD},            /* fcadd */
    [0xd] = {0, FMLA},            /* bfmmla */
    [0xe] = {0, FADD},            /* fcadd */
    [0xf] = {0, FMLA},            /* bfdot, bfmlal */
};

static const uint8_t THREE_DIFFERENT[16][2] = {
    [0x0 ... 0x3] = BOTH(ALU),
    [0x4] = BOTH(ALU | NARROWS),      /* addhn */
    [0x5] = BOTH(ALU | MERGES),       /* sabal */
    [0x6] = BOTH(ALU | NARROWS),      /* subhn */
    [0x7] = BOTH(ALU | GEM5_MERGES),  /* sabdl */
    [0x8 ... 0xb] = BOTH(MLA),
    [0xc] = BOTH(MUL),
    [0xd] = {MUL | GEM5_MERGES},      /* sqdmull */
    [0xe] = {MUL},                    /* pmull */
};

static const uint8_t TWO_REGISTERS[32][2] = {
    [0x00 ... 0x02] = BOTH(ALU),
    [0x03] = BOTH(ALU | MERGES),    /* suqadd */
    [0x04 ... 0x05] = BOTH(ALU),
    [0x06] = BOTH(ALU | MERGES),    /* sadalp */
    [0x07 ... 0x0b] = BOTH(ALU),
    [0x0c ... 0x0e] = BOTH(FADD),   /* comparisons with zero */
    [0x0f] = BOTH(ALU),             /* fabs, fneg */
    [0x12] = BOTH(ALU | NARROWS),   /* xtn */
    [0x13] = {0, ALU},              /* shll */
    [0x14] = BOTH(ALU | NARROWS),   /* sqxtn */
    [0x16] = BOTH(FADD | NARROWS),  /* fcvtn */
    [0x17 ... 0x1f] = BOTH(FADD),   /* rounding and conversions, but see two_register_form */
};

static const uint8_t ACROSS_LANES[32] = {
    [0x03] = ALU, [0x0a] = ALU, [0x1a] = ALU, [0x1b] = ALU, [0x0c] = FADD, [0x0d] = FADD, [0x0f] = FADD,
};

static const uint8_t SHIFT[32][2] = {
    [0x00] = BOTH(ALU),
    [0x02] = BOTH(ALU | MERGES),  /* ssra */
    [0x04] = BOTH(ALU),
    [0x06] = BOTH(ALU | MERGES),  /* srsra */
    [0x08] = {0, ALU | MERGES},   /* sri */
    [0x0a] = {ALU, ALU | MERGES}, /* shl, sli */
    [0x0c] = {0, ALU},            /* sqshlu */
    [0x0e] = BOTH(ALU),           /* sqshl */
    [0x10 ... 0x13] = BOTH(ALU | NARROWS),
    [0x14] = BOTH(ALU),           /* sshll */
    [0x1c] = BOTH(FADD),          /* scvtf */
    [0x1f] = BOTH(FADD),          /* fcvtzs */
};

static const uint8_t BY_ELEMENT[16][2] = {
    [0x0] = {FMLA, MLA},          /* fmlal, mla */
    [0x1] = BOTH(FMLA),           /* fmla, fcmla */
    [0x2] = BOTH(MLA),
    [0x3] = {MLA, FMLA},          /* sqdmlal, fcmla */
    [0x4] = {FMLA, MLA},          /* fmlsl, mls */
    [0x5] = BOTH(FMLA),           /* fmls, fcmla */
    [0x6] = BOTH(MLA),
    [0x7] = {MLA, FMLA},          /* sqdmlsl, fcmla */
    [0x8] = {MUL, FMLA},          /* mul, fmlal2 */
    [0x9] = BOTH(FMUL),
    [0xa] = BOTH(MUL),
    [0xb] = {MUL | GEM5_MERGES},  /* sqdmull */
    [0xc] = {MUL, FMLA},          /* sqdmulh, fmlsl2 */
    [0xd] = {MUL, MLA},           /* sqrdmulh, sqrdmlah */
    [0xe ... 0xf] = BOTH(MLA),    /* dot products, sqrdmlsh */
};
// clang-format on

static bool is_scalar(uint32_t word) {
    return bit(word, 28);
}

static bool u_bit(uint32_t word) {
    return bit(word, 29);
}

static bool emit_form(const ArmInstruction *in, Form form, Reg first, Reg second) {
    Reg d = v_reg(in->word, RD);
    bool fills_upper_half = bit(in->word, 30) && !is_scalar(in->word);
    bool merges = (form & MERGES) || (form & NARROWS && fills_upper_half) || (form & GEM5_MERGES && in->gem5);
    emit(in->out, form & CLASS_MASK, TO(d), FROM(first, second, reg_if(merges, d)));
    return form != 0;
}

static bool unary(const ArmInstruction *in, Form form) {
    return emit_form(in, form, v_reg(in->word, RN), REG_NONE);
}

static bool binary(const ArmInstruction *in, Form form) {
    return emit_form(in, form, v_reg(in->word, RN), v_reg(in->word, RM));
}

static Form dot_product(const ArmInstruction *in) {
    return in->gem5 ? ALU | MERGES : MLA;
}

/* The newer famax, famin and fscale differ from fmulx, fmul and fdiv only in bit 23. */
static Form three_same_entry(uint32_t word, unsigned opcode) {
    bool is_newer = bit(word, 23) && (opcode == 0x1b || (opcode == 0x1f && u_bit(word)));
    return is_newer ? 0 : THREE_SAME[opcode][u_bit(word)];
}

static Form three_same_form(uint32_t word) {
    unsigned opcode = bits(word, 15, 11);
    bool is_bitwise_select = opcode == 3 && u_bit(word) && bits(word, 23, 22) != 0;
    return is_bitwise_select ? ALU | MERGES : three_same_entry(word, opcode);
}

static Form two_register_form(const ArmInstruction *in) {
    enum { INTEGER_ESTIMATE = 0x1c, ESTIMATE = 0x1d, FSQRT = 0x1f };
    unsigned opcode = bits(in->word, 16, 12);
    bool u = u_bit(in->word);
    if (bit(in->word, 23) && opcode == FSQRT && u)
        return FDIV;
    if (bit(in->word, 23) && opcode == INTEGER_ESTIMATE)
        return MUL;
    if (bit(in->word, 23) && opcode == ESTIMATE && in->gem5)
        return u ? FDIV : FMA;
    return TWO_REGISTERS[opcode][u];
}

/* Rounds of AES and steps of SHA. Hardware runs them on units as slow as its vector multiplier. */
static Form two_register_crypto_form(uint32_t word) {
    unsigned opcode = bits(word, 16, 12);
    bool is_sha1h_or_aesmc = opcode == 0 || opcode == 6 || opcode == 7;
    if (opcode > 7)
        return 0;
    return is_sha1h_or_aesmc ? ALU | GEM5_MERGES : MLA;
}

static bool one_source(const ArmInstruction *in) {
    switch (bits(in->word, 20, 17)) {
    case 0x0:
    case 0xc: /* half precision */
        return unary(in, two_register_form(in));
    case 0x4:
        return unary(in, two_register_crypto_form(in->word));
    case 0x8:
        return unary(in, ACROSS_LANES[bits(in->word, 16, 12)]);
    default:
        return false;
    }
}

static bool copy(const ArmInstruction *in) {
    uint32_t word = in->word;
    if (u_bit(word)) /* ins of an element */
        return unary(in, ALU | MERGES);
    switch (bits(word, 14, 11)) {
    case 0: /* dup of an element */
        return unary(in, ALU);
    case 1: /* dup of an integer */
        return emit_form(in, ALU, x_reg(word, RN), REG_NONE);
    case 3: /* ins of an integer */
        return emit_form(in, ALU | MERGES, x_reg(word, RN), REG_NONE);
    case 5:
    case 7: /* smov, umov */
        emit(in->out, OP_SIMD_ALU, TO(x_reg(word, RD)), FROM(v_reg(word, RN)));
        return true;
    default:
        return false;
    }
}

static bool table_lookup(const ArmInstruction *in) {
    uint32_t word = in->word;
    RegList to = {{v_reg(word, RD)}, 1};
    RegList from = {0};
    for (unsigned i = 0; i <= bits(word, 14, 13); i++)
        reg_list_add(&from, v_after(word, RN, i));
    reg_list_add(&from, v_reg(word, RM));
    reg_list_add(&from, reg_if(bit(word, 12) || in->gem5, v_reg(word, RD)));
    emit_lists(in->out, OP_SIMD_ALU, &to, &from);
    if (in->gem5 && in->out->count > 1)
        in->out->uops[1].flags = UOP_FUSED;
    return bits(word, 23, 22) == 0; /* not luti2 or luti4 */
}

/* The classes whose bits 24 and 21 are clear. */
static bool rearrange_or_extension(const ArmInstruction *in) {
    uint32_t word = in->word;
    if (bit(word, 10) && bit(word, 15)) {
        unsigned opcode = bits(word, 14, 11);
        return binary(in, opcode == 2 || opcode == 3 ? dot_product(in) : THREE_SAME_EXTRA[opcode][u_bit(word)]);
    }
    if (bit(word, 10) && bit(word, 22)) /* half precision */
        return binary(in, three_same_entry(word, 0x18 + bits(word, 13, 11)));
    if (bit(word, 10))
        return copy(in);
    if (bit(word, 15))
        return false;
    if (is_scalar(word)) /* rounds of SHA */
        return binary(in, MLA);
    return u_bit(word) || bit(word, 11) ? binary(in, ALU) : table_lookup(in);
}

/* With 16-bit elements the top bit of the register field is part of the index. */
static bool has_short_register_field(uint32_t word, Form form) {
    unsigned opcode = bits(word, 15, 12);
    unsigned size = bits(word, 23, 22);
    if (opcode == 0xf && !u_bit(word)) /* bfmlal, among dot products */
        return size == 3;
    if (form != FMLA && form != FMUL)
        return size == 1;
    bool is_widening = opcode % 4 == 0;
    return is_widening || size == 0;
}

static bool by_element(const ArmInstruction *in) {
    uint32_t word = in->word;
    unsigned opcode = bits(word, 15, 12);
    bool is_fp8 = opcode == (u_bit(word) ? 8 : 0) && bits(word, 23, 22) != 2; /* in the place of fmlal and fmlal2 */
    if (is_fp8)
        return false;
    Form form = opcode == 0xe ? dot_product(in) : BY_ELEMENT[opcode][u_bit(word)];
    Reg m = has_short_register_field(word, form) ? REG_VECTOR + bits(word, 19, 16) : v_reg(word, RM);
    return emit_form(in, form, v_reg(word, RN), m);
}

static bool with_immediate(const ArmInstruction *in) {
    uint32_t word = in->word;
    if (bit(word, 23))
        return false;
    if (bits(word, 22, 19) != 0)
        return unary(in, SHIFT[bits(word, 15, 11)][u_bit(word)]);
    bool is_orr_or_bic = bit(word, 12) && bits(word, 15, 14) != 3;
    return emit_form(in, is_orr_or_bic ? ALU | MERGES : ALU, REG_NONE, REG_NONE);
}

bool arm_simd(const ArmInstruction *in) {
    uint32_t word = in->word;
    if (bit(word, 24))
        return bit(word, 10) ? with_immediate(in) : by_element(in);
    if (!bit(word, 21))
        return rearrange_or_extension(in);
    if (bit(word, 10))
        return binary(in, three_same_form(word));
    return bit(word, 11) ? one_source(in) : binary(in, THREE_DIFFERENT[bits(word, 15, 12)][u_bit(word)]);
}

/* SHA-512, SHA-3, SM3 and SM4. */
bool arm_crypto(const ArmInstruction *in) {
    uint32_t word = in->word;
    unsigned kind = bits(word, 23, 21);
    if (bits(word, 31, 24) != 0xce)
        return false;
    if (kind == 4) /* xar */
        return binary(in, ALU);
    if (kind == 6) /* sha512su0, sm4e */
        return unary(in, MLA);
    if (kind < 3 && !bit(word, 15)) { /* eor3, bcax, sm3ss1 */
        emit(in->out, OP_SIMD_ALU, TO(v_reg(word, RD)), FROM(v_reg(word, RN), v_reg(word, RM), v_reg(word, RA)));
        return true;
    }
    if (kind == 3 && bits(word, 15, 10) == 0x23) /* rax1 */
        return binary(in, ALU);
    if (kind == 3 && bits(word, 15, 10) == 0x32) /* sm4ekey */
        return binary(in, MUL);
    return (kind == 2 || kind == 3) && binary(in, MLA);
}
