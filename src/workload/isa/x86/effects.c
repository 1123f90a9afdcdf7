/* From Zydis's operands to the registers and memory that an instruction depends on and changes. */
#include "workload/isa/x86/instruction.h"

enum {
    FLAGS_BUT_CARRY = ZYDIS_CPUFLAG_PF | ZYDIS_CPUFLAG_AF | ZYDIS_CPUFLAG_ZF | ZYDIS_CPUFLAG_SF | ZYDIS_CPUFLAG_OF,
};

/* REG_NONE for what is not renamed: segments, control registers and the instruction pointer. */
static Reg number_of(ZydisRegister reg) {
    if (reg == ZYDIS_REGISTER_NONE)
        return REG_NONE;
    switch (ZydisRegisterGetClass(reg)) {
    case ZYDIS_REGCLASS_GPR8:
        return X86_RAX + ZydisRegisterGetId(ZydisRegisterGetLargestEnclosing(ZYDIS_MACHINE_MODE_LONG_64, reg));
    case ZYDIS_REGCLASS_GPR16:
    case ZYDIS_REGCLASS_GPR32:
    case ZYDIS_REGCLASS_GPR64:
        return X86_RAX + ZydisRegisterGetId(reg);
    case ZYDIS_REGCLASS_XMM:
    case ZYDIS_REGCLASS_YMM:
    case ZYDIS_REGCLASS_ZMM:
        return REG_VECTOR + ZydisRegisterGetId(reg);
    case ZYDIS_REGCLASS_MMX:
        return X86_MMX + ZydisRegisterGetId(reg);
    case ZYDIS_REGCLASS_MASK:
        return X86_MASK + ZydisRegisterGetId(reg);
    case ZYDIS_REGCLASS_X87:
        return X86_ST0 + ZydisRegisterGetId(reg);
    default:
        return REG_NONE;
    }
}

/* A write of part of a register, or one that may not happen, has to be merged with the old value. */
static bool keeps_old_value(const X86Instruction *in, const ZydisDecodedOperand *operand, Reg reg) {
    bool is_bit_scan = in->info.mnemonic == ZYDIS_MNEMONIC_BSF || in->info.mnemonic == ZYDIS_MNEMONIC_BSR;
    if (operand->actions & ZYDIS_OPERAND_ACTION_CONDWRITE || is_bit_scan)
        return true;
    if (reg < REG_VECTOR)
        return ZydisRegisterGetWidth(ZYDIS_MACHINE_MODE_LONG_64, operand->reg.value) < 32;
    return reg < X86_MMX && in->info.encoding == ZYDIS_INSTRUCTION_ENCODING_LEGACY && operand->size < 128;
}

static void add_register(const X86Instruction *in, const ZydisDecodedOperand *operand, X86Effects *effects) {
    Reg reg = number_of(operand->reg.value);
    /* A stack engine follows pushes and pops in the front end, so they form no chain. */
    bool is_stack_step = reg == X86_RSP && operand->visibility == ZYDIS_OPERAND_VISIBILITY_HIDDEN;
    bool is_absent_mask = reg == X86_MASK && operand->encoding == ZYDIS_OPERAND_ENCODING_MASK;
    if (reg == REG_NONE || is_stack_step || is_absent_mask)
        return;
    bool is_written = operand->actions & ZYDIS_OPERAND_ACTION_MASK_WRITE;
    if (operand->actions & ZYDIS_OPERAND_ACTION_MASK_READ || (is_written && keeps_old_value(in, operand, reg)))
        reg_list_add(&effects->from, reg);
    if (is_written)
        reg_list_add(&effects->to, reg);
    effects->uses_vectors |= reg >= REG_VECTOR;
}

/* Prefetches and cache-line operations, for which the emulator reports no address. */
static bool only_hints_at_memory(const X86Instruction *in) {
    switch (in->info.meta.category) {
    case ZYDIS_CATEGORY_PREFETCH:
    case ZYDIS_CATEGORY_PREFETCHWT1:
    case ZYDIS_CATEGORY_CLDEMOTE:
    case ZYDIS_CATEGORY_CLFLUSHOPT:
    case ZYDIS_CATEGORY_CLWB:
        return true;
    default:
        return in->info.mnemonic == ZYDIS_MNEMONIC_CLFLUSH;
    }
}

static void add_memory(const X86Instruction *in, const ZydisDecodedOperand *operand, X86Effects *effects) {
    unsigned bytes = operand->size >= 8 ? operand->size / 8 : UOP_MAX_ACCESS;
    X86Access access = {number_of(operand->mem.base), number_of(operand->mem.index), min_u64(bytes, UOP_MAX_ACCESS)};
    if (in->info.mnemonic == ZYDIS_MNEMONIC_XLAT) /* Zydis leaves its index out */
        access.index = number_of(ZYDIS_REGISTER_AL);
    if (operand->mem.type == ZYDIS_MEMOP_TYPE_AGEN || only_hints_at_memory(in)) {
        reg_list_add(&effects->from, access.base);
        reg_list_add(&effects->from, access.index);
        return;
    }
    if (operand->actions & ZYDIS_OPERAND_ACTION_MASK_READ)
        effects->load = access;
    if (operand->actions & ZYDIS_OPERAND_ACTION_MASK_WRITE)
        effects->store = access;
}

static void add_flags(const ZydisAccessedFlags *flags, X86Effects *effects) {
    if (flags->tested & (ZYDIS_CPUFLAG_CF | FLAGS_BUT_CARRY))
        reg_list_add(&effects->from, X86_FLAGS);
    if (flags->tested & FLAGS_BUT_CARRY)
        reg_list_add(&effects->from, X86_FLAGS_BUT_CARRY);
    /* Nothing may read a flag that is left undefined, so that is no write. */
    ZydisAccessedFlagsMask written = flags->modified | flags->set_0 | flags->set_1;
    if (written & ZYDIS_CPUFLAG_CF)
        reg_list_add(&effects->to, X86_FLAGS);
    else if (written & FLAGS_BUT_CARRY)
        reg_list_add(&effects->to, X86_FLAGS_BUT_CARRY);
}

/* The top of the x87 stack is not known when decoding, so its registers go by their names in the instruction. */
static void add_x87_state(const X86Instruction *in, X86Effects *effects) {
    enum { ARITHMETIC_AND_POP = 0xde, STORE_AND_POP = 0xdd };
    Reg result = effects->to.regs[0];
    bool may_pop = in->info.opcode == ARITHMETIC_AND_POP || in->info.opcode == STORE_AND_POP;
    if (may_pop && result > X86_ST0)
        reg_list_add(&effects->to, result - 1);
    if (in->info.mnemonic == ZYDIS_MNEMONIC_FNSTSW)
        reg_list_add(&effects->from, X86_X87_STATUS);
    else if (effects->to.count < UOP_TARGETS && effects->store.size == 0)
        reg_list_add(&effects->to, X86_X87_STATUS);
}

void x86_find_effects(const X86Instruction *in, X86Effects *effects) {
    *effects = (X86Effects){0};
    for (unsigned i = 0; i < in->info.operand_count; i++) {
        const ZydisDecodedOperand *operand = &in->operands[i];
        if (operand->type == ZYDIS_OPERAND_TYPE_REGISTER)
            add_register(in, operand, effects);
        else if (operand->type == ZYDIS_OPERAND_TYPE_MEMORY)
            add_memory(in, operand, effects);
    }
    if (x86_ignores_sources(in))
        effects->from = (RegList){0};
    if (in->info.cpu_flags)
        add_flags(in->info.cpu_flags, effects);
    if (in->info.meta.category == ZYDIS_CATEGORY_X87_ALU)
        add_x87_state(in, effects);
}
