/* x86-64: an instruction becomes a load, an operation and a store, or those of the three that it needs. */
#include "workload/isa/decoders.h"
#include "workload/isa/x86/instruction.h"

enum { RESULT = REG_FORWARDED, LOADED, MOST_GATHERED = 8 };

static void load(DecodedInstruction *out, X86Access access, Reg target) {
    emit_load(out, access.size, TO(target), FROM(access.base, access.index));
}

static Uop *store(DecodedInstruction *out, X86Access access, Reg data, Reg more_data) {
    return emit_store(out, access.size, FROM(access.base, access.index, data, more_data));
}

static Sources first_sources(const RegList *list) {
    return FROM(list->regs[0], list->regs[1], list->regs[2], list->regs[3]);
}

static BranchKind branch_kind(const X86Instruction *in) {
    bool is_direct = in->info.raw.imm[0].is_relative;
    switch (in->info.meta.category) {
    case ZYDIS_CATEGORY_COND_BR:
        return BRANCH_CONDITIONAL;
    case ZYDIS_CATEGORY_CALL:
        return is_direct ? BRANCH_CALL : BRANCH_INDIRECT_CALL;
    case ZYDIS_CATEGORY_RET:
        return BRANCH_RETURN;
    default:
        return is_direct ? BRANCH_JUMP : BRANCH_INDIRECT_JUMP;
    }
}

static void branch(const X86Instruction *in, X86Effects *effects, DecodedInstruction *out) {
    if (effects->load.size) {
        load(out, effects->load, LOADED);
        reg_list_add(&effects->from, LOADED);
    }
    if (effects->store.size)
        store(out, effects->store, REG_NONE, REG_NONE);
    Uop *uop = emit_branch(out, branch_kind(in), effects->to.regs[0], first_sources(&effects->from));
    if (effects->load.size && !effects->store.size)
        uop->flags = UOP_FUSED;
}

/* One element of movs, stos, lods, cmps or scas. With a rep prefix the emulator runs it again and again. */
static void string_step(const X86Instruction *in, DecodedInstruction *out) {
    enum { MOVS = 0xa4, CMPS = 0xa6, STOS = 0xaa, LODS = 0xac, SCAS = 0xae };
    unsigned kind = in->info.opcode & ~1U;
    unsigned size = in->info.operand_width / 8;
    bool compares = kind == CMPS || kind == SCAS;
    Reg source = reg_if(kind != STOS && kind != SCAS, X86_RSI);
    Reg destination = reg_if(kind != LODS, X86_RDI);
    Reg value = kind == MOVS || kind == CMPS ? LOADED : X86_RAX;
    if (compares)
        emit_load(out, size, TO(LOADED + 1), FROM(destination));
    if (source)
        emit_load(out, size, TO(value), FROM(source));
    if (compares)
        emit(out, OP_ALU, TO(X86_FLAGS), FROM(value, LOADED + 1))->flags = UOP_FUSED;
    else if (destination)
        emit_store(out, size, FROM(destination, REG_NONE, value));
    emit(out, OP_ALU, TO(source, destination), FROM(source, destination));
    if (in->info.attributes & (ZYDIS_ATTRIB_HAS_REP | ZYDIS_ATTRIB_HAS_REPE | ZYDIS_ATTRIB_HAS_REPNE)) {
        emit(out, OP_ALU, TO(X86_RCX), FROM(X86_RCX));
        emit_branch(out, BRANCH_CONDITIONAL, REG_NONE, FROM(X86_RCX, reg_if(compares, X86_FLAGS)))->flags = UOP_FUSED;
    }
}

static void gather(const X86Instruction *in, X86Effects *effects, DecodedInstruction *out) {
    unsigned index_size = in->info.opcode & 1 ? 8 : 4;
    unsigned elements = in->info.avx.vector_length / 8 / max_u64(index_size, effects->load.size);
    for (unsigned i = 0; i < min_u64(elements, MOST_GATHERED); i++) {
        load(out, effects->load, LOADED + i);
        reg_list_add(&effects->from, LOADED + i);
    }
    emit_lists(out, OP_SIMD_ALU, &effects->to, &effects->from);
}

static void leave(DecodedInstruction *out) {
    emit(out, OP_ALU, TO(X86_RSP), FROM(X86_RBP));
    emit_load(out, 8, TO(X86_RBP), FROM(X86_RBP));
}

/* Emits a move to or from memory that needs no operation, if the instruction is one. */
static bool plain_move(const X86Instruction *in, const X86Effects *effects, DecodedInstruction *out) {
    bool loads = effects->load.size;
    bool stores = effects->store.size;
    if ((!loads && !stores) || !x86_only_moves(in))
        return false;
    if (loads && stores) { /* push or pop of memory */
        load(out, effects->load, LOADED);
        store(out, effects->store, LOADED, REG_NONE);
    } else if (loads && effects->from.count == 0) {
        load(out, effects->load, effects->to.regs[0]);
    } else if (stores) {
        store(out, effects->store, effects->from.regs[0], effects->from.regs[1]);
    }
    return out->count > 0;
}

static void load_operate_store(OpClass op, X86Effects *effects, DecodedInstruction *out) {
    if (effects->load.size) {
        load(out, effects->load, LOADED);
        reg_list_add(&effects->from, LOADED);
    }
    /* The data of a store needs no name of its own: any result of the operation is ready at the same time. */
    if (effects->store.size && effects->to.count < UOP_TARGETS)
        reg_list_add(&effects->to, RESULT);
    Reg result = effects->to.regs[effects->to.count > 1 ? 1 : 0];
    Uop *operation = emit_lists(out, op, &effects->to, &effects->from);
    if (effects->load.size)
        operation->flags = UOP_FUSED;
    if (effects->store.size)
        store(out, effects->store, result, REG_NONE)->flags = UOP_FUSED;
}

static bool is_atomic(const X86Instruction *in) {
    return in->info.attributes & ZYDIS_ATTRIB_HAS_LOCK || in->info.mnemonic == ZYDIS_MNEMONIC_XCHG;
}

static void split(const X86Instruction *in, DecodedInstruction *out) {
    X86Effects effects;
    x86_find_effects(in, &effects);
    OpClass op = x86_op_class(in, &effects);
    ZydisInstructionCategory category = in->info.meta.category;
    if (op == OP_NOP || op == OP_FENCE || (op == OP_SYSTEM && !effects.load.size))
        emit_bare(out, op); /* what runs alone in the pipeline needs no dependences */
    else if (op == OP_BRANCH)
        branch(in, &effects, out);
    else if (category == ZYDIS_CATEGORY_STRINGOP)
        string_step(in, out);
    else if (category == ZYDIS_CATEGORY_AVX2GATHER || category == ZYDIS_CATEGORY_GATHER)
        gather(in, &effects, out);
    else if (in->info.mnemonic == ZYDIS_MNEMONIC_LEAVE)
        leave(out);
    else if (!plain_move(in, &effects, out))
        load_operate_store(op, &effects, out);
    if (is_atomic(in))
        mark_atomic(out);
}

static ZydisDecoder long_mode_decoder(void) {
    ZydisDecoder decoder;
    ZydisDecoderInit(&decoder, ZYDIS_MACHINE_MODE_LONG_64, ZYDIS_STACK_WIDTH_64);
    ZydisDecoderEnableMode(&decoder, ZYDIS_DECODER_MODE_MPX, ZYAN_FALSE); /* no-operations on current hardware */
    return decoder;
}

size_t x86_decode(const uint8_t *bytes, size_t length, DecodedInstruction *out) {
    ZydisDecoder decoder = long_mode_decoder();
    ZydisDecoderContext context;
    X86Instruction in;
    if (ZYAN_FAILED(ZydisDecoderDecodeInstruction(&decoder, &context, bytes, length, &in.info)) ||
        ZYAN_FAILED(ZydisDecoderDecodeOperands(&decoder, &context, &in.info, in.operands, in.info.operand_count)))
        return 0;
    split(&in, out);
    return in.info.length;
}

bool x86_is_truncated(const uint8_t *bytes, size_t length) {
    ZydisDecoder decoder = long_mode_decoder();
    ZydisDecodedInstruction info;
    return length == 0 ||
           ZydisDecoderDecodeInstruction(&decoder, NULL, bytes, length, &info) == ZYDIS_STATUS_NO_MORE_DATA;
}
