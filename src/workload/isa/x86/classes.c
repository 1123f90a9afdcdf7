/* Which kind of unit an x86-64 instruction needs. The vector mnemonics are too many to list, but regular, so they go
 * by how their names begin. */
#include "workload/isa/x86/instruction.h"

#include <string.h>

typedef struct {
    const char *prefixes[16];
    OpClass scalar;
    OpClass packed;
} Family;

static const Family VECTOR_FAMILIES[] = {
    {{"mov"}, OP_FP_MISC, OP_SIMD_ALU},
    {{"add", "sub", "hadd", "hsub", "min", "max", "cmp", "comi", "ucomi", "cvt", "round", "rndscale"},
     OP_FP_ADD,
     OP_SIMD_FP_ADD},
    {{"mul", "rcp", "rsqrt"}, OP_FP_MUL, OP_SIMD_FP_MUL},
    {{"fmadd", "fmsub", "fnm", "dp"}, OP_FP_FMA, OP_SIMD_FP_FMA},
    {{"div"}, OP_FP_DIV, OP_SIMD_FP_DIV},
    {{"sqrt"}, OP_FP_SQRT, OP_SIMD_FP_DIV},
    {{"pmul", "pmadd", "pclmul", "pdp", "psad", "mpsad", "phmin", "pcmpestr", "pcmpistr", "aes", "sha", "gf2"},
     OP_SIMD_MUL,
     OP_SIMD_MUL},
};

static const Family X87_FAMILIES[] = {
    {{"fadd", "fsub", "fiadd", "fisub", "fcom", "fucom", "ficom", "fild", "fist", "ftst", "frndint"},
     .scalar = OP_FP_ADD},
    {{"fmul", "fimul"}, .scalar = OP_FP_MUL},
    {{"fdiv", "fidiv", "fprem", "fscale"}, .scalar = OP_FP_DIV},
    {{"fsqrt", "fsin", "fcos", "fptan", "fpatan", "fyl2x", "f2xm1"}, .scalar = OP_FP_SQRT},
};

static bool starts_with(const char *name, const char *prefix) {
    return name[0] == prefix[0] && strncmp(name, prefix, strlen(prefix)) == 0;
}

static bool starts_with_any(const char *name, const char *const *prefixes) {
    for (; *prefixes; prefixes++)
        if (starts_with(name, *prefixes))
            return true;
    return false;
}

static const Family *find_family(const char *name, const Family *families, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (starts_with_any(name, families[i].prefixes))
            return &families[i];
    return NULL;
}

/* The same for the SSE and the AVX form. */
static const char *base_name(const X86Instruction *in) {
    const char *name = ZydisMnemonicGetString(in->info.mnemonic);
    return name + (name[0] == 'v');
}

/* The names of scalar instructions end in the type: ss, sd, sh, or si for an integer. */
static bool is_scalar(const char *name) {
    const char *type = name + strlen(name) - 2;
    return (type[0] == 's' && strchr("sdhi", type[1])) || strcmp(name, "movd") == 0 || strcmp(name, "movq") == 0;
}

static OpClass vector_class(const X86Instruction *in) {
    const char *name = base_name(in);
    const Family *family = find_family(name, VECTOR_FAMILIES, COUNT_OF(VECTOR_FAMILIES));
    if (!family)
        return OP_SIMD_ALU;
    return is_scalar(name) ? family->scalar : family->packed;
}

static OpClass x87_class(const X86Instruction *in) {
    const Family *family = find_family(base_name(in), X87_FAMILIES, COUNT_OF(X87_FAMILIES));
    return family ? family->scalar : OP_FP_MISC;
}

static OpClass class_by_mnemonic(ZydisMnemonic mnemonic) {
    switch (mnemonic) {
    case ZYDIS_MNEMONIC_MUL:
    case ZYDIS_MNEMONIC_IMUL:
    case ZYDIS_MNEMONIC_MULX:
    case ZYDIS_MNEMONIC_CRC32: /* from here on, what shares the multiplier's port and latency on Intel's cores */
    case ZYDIS_MNEMONIC_POPCNT:
    case ZYDIS_MNEMONIC_LZCNT:
    case ZYDIS_MNEMONIC_TZCNT:
    case ZYDIS_MNEMONIC_BSF:
    case ZYDIS_MNEMONIC_BSR:
    case ZYDIS_MNEMONIC_PDEP:
    case ZYDIS_MNEMONIC_PEXT:
        return OP_MUL;
    case ZYDIS_MNEMONIC_DIV:
    case ZYDIS_MNEMONIC_IDIV:
        return OP_DIV;
    case ZYDIS_MNEMONIC_LFENCE:
    case ZYDIS_MNEMONIC_SFENCE:
    case ZYDIS_MNEMONIC_MFENCE:
        return OP_FENCE;
    case ZYDIS_MNEMONIC_CPUID:
    case ZYDIS_MNEMONIC_XGETBV:
    case ZYDIS_MNEMONIC_SERIALIZE:
    case ZYDIS_MNEMONIC_LDMXCSR:
    case ZYDIS_MNEMONIC_VLDMXCSR:
    case ZYDIS_MNEMONIC_WRPKRU:
    case ZYDIS_MNEMONIC_UD2:
    case ZYDIS_MNEMONIC_XBEGIN:
    case ZYDIS_MNEMONIC_XEND:
    case ZYDIS_MNEMONIC_XABORT:
        return OP_SYSTEM;
    case ZYDIS_MNEMONIC_ENDBR32:
    case ZYDIS_MNEMONIC_ENDBR64:
    case ZYDIS_MNEMONIC_PAUSE:
    case ZYDIS_MNEMONIC_FWAIT:
    case ZYDIS_MNEMONIC_VZEROUPPER:
        return OP_NOP;
    default:
        return OP_ALU;
    }
}

OpClass x86_op_class(const X86Instruction *in, const X86Effects *effects) {
    OpClass op = class_by_mnemonic(in->info.mnemonic);
    if (op != OP_ALU)
        return op;
    switch (in->info.meta.category) {
    case ZYDIS_CATEGORY_NOP:
    case ZYDIS_CATEGORY_WIDENOP:
        return OP_NOP;
    case ZYDIS_CATEGORY_COND_BR:
    case ZYDIS_CATEGORY_UNCOND_BR:
    case ZYDIS_CATEGORY_CALL:
    case ZYDIS_CATEGORY_RET:
        return OP_BRANCH;
    case ZYDIS_CATEGORY_SYSCALL:
    case ZYDIS_CATEGORY_SYSRET:
    case ZYDIS_CATEGORY_SYSTEM:
    case ZYDIS_CATEGORY_INTERRUPT:
    case ZYDIS_CATEGORY_IO:
    case ZYDIS_CATEGORY_IOSTRINGOP:
        return OP_SYSTEM;
    case ZYDIS_CATEGORY_X87_ALU:
    case ZYDIS_CATEGORY_FCMOV:
        return x87_class(in);
    default:
        return effects->uses_vectors ? vector_class(in) : OP_ALU;
    }
}

bool x86_ignores_sources(const X86Instruction *in) {
    static const char *const VECTOR_IDIOMS[] = {"pxor", "xorp", "psub", "pandn", "andnp", "pcmpgt", "pcmpeq", NULL};
    unsigned count = in->info.operand_count_visible;
    if (count < 2)
        return false;
    const ZydisDecodedOperand *left = &in->operands[count - 2];
    const ZydisDecodedOperand *right = &in->operands[count - 1];
    if (left->type != ZYDIS_OPERAND_TYPE_REGISTER || right->type != ZYDIS_OPERAND_TYPE_REGISTER ||
        left->reg.value != right->reg.value || in->info.avx.mask.mode > ZYDIS_MASK_MODE_DISABLED)
        return false;
    if (in->info.mnemonic == ZYDIS_MNEMONIC_XOR || in->info.mnemonic == ZYDIS_MNEMONIC_SUB)
        return left->size >= 32;
    return starts_with_any(base_name(in), VECTOR_IDIOMS);
}

bool x86_only_moves(const X86Instruction *in) {
    switch (in->info.mnemonic) {
    case ZYDIS_MNEMONIC_LDDQU:
    case ZYDIS_MNEMONIC_VLDDQU:
    case ZYDIS_MNEMONIC_MOVNTDQA:
    case ZYDIS_MNEMONIC_FLD:
    case ZYDIS_MNEMONIC_FST:
    case ZYDIS_MNEMONIC_FSTP:
    case ZYDIS_MNEMONIC_PUSH:
    case ZYDIS_MNEMONIC_POP:
        return true;
    case ZYDIS_MNEMONIC_XCHG:
    case ZYDIS_MNEMONIC_MOVBE:
        return false;
    default:
        return in->info.meta.category == ZYDIS_CATEGORY_DATAXFER || in->info.meta.category == ZYDIS_CATEGORY_BROADCAST;
    }
}
