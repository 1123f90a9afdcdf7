/* What the decoders share: register numbers, and appending µops to an instruction. */
#pragma once

#include "base/numbers.h"
#include "workload/isa/isa.h"

typedef uint8_t Reg;

/* The range that a register lies in says which kind of physical register a write to it takes. */
enum {
    REG_INTEGER = 1,
    REG_INTEGER_TEMPORARY = 48,
    REG_FLAGS = 64,     /* this range takes none */
    REG_FORWARDED = 96, /* nor does this: values passed between the µops of one instruction */
    REG_VECTOR = 128,
    REG_VECTOR_TEMPORARY = 224,
};

typedef struct {
    Reg regs[UOP_TARGETS];
} Targets;

typedef struct {
    Reg regs[UOP_SOURCES];
} Sources;

#define TO(...) ((Targets){{__VA_ARGS__}})
#define FROM(...) ((Sources){{__VA_ARGS__}})

/* Distinct registers, for instructions with more operands than a µop holds. Start one as `RegList list = {0}`. */
typedef struct {
    Reg regs[15];
    uint8_t count;
} RegList;

/* Bits high down to low of an instruction word, as the manuals number them. */
ALWAYS_INLINE unsigned bits(uint32_t word, unsigned high, unsigned low) {
    return (word >> low) & ((2U << (high - low)) - 1);
}

ALWAYS_INLINE bool bit(uint32_t word, unsigned position) {
    return (word >> position) & 1;
}

ALWAYS_INLINE Reg reg_if(bool used, Reg reg) {
    return used ? reg : REG_NONE;
}

ALWAYS_INLINE Uop *emit(DecodedInstruction *out, OpClass op, Targets to, Sources from) {
    Uop *uop = &out->uops[out->count++];
    *uop = (Uop){
        .op = op,
        .targets = {to.regs[0], to.regs[1]},
        .sources = {from.regs[0], from.regs[1], from.regs[2], from.regs[3]},
    };
    return uop;
}

ALWAYS_INLINE Uop *emit_load(DecodedInstruction *out, unsigned size, Targets to, Sources from) {
    Uop *uop = emit(out, OP_LOAD, to, from);
    uop->size = size;
    return uop;
}

/* The sources are the base, the index and then the data. */
ALWAYS_INLINE Uop *emit_store(DecodedInstruction *out, unsigned size, Sources from) {
    Uop *uop = emit(out, OP_STORE, TO(REG_NONE), from);
    uop->size = size;
    return uop;
}

ALWAYS_INLINE Uop *emit_branch(DecodedInstruction *out, BranchKind kind, Reg link, Sources from) {
    Uop *uop = emit(out, OP_BRANCH, TO(link), from);
    uop->branch = kind;
    return uop;
}

/* A µop that uses no register. */
ALWAYS_INLINE Uop *emit_bare(DecodedInstruction *out, OpClass op) {
    return emit(out, op, TO(REG_NONE), FROM(REG_NONE));
}

/* Ignores REG_NONE, a register that is there already, and any that do not fit. */
void reg_list_add(RegList *list, Reg reg);

/* One µop if the operands fit. Otherwise cheap µops gather the surplus sources before it and write the surplus targets
 * after it. Returns the first µop. */
Uop *emit_lists(DecodedInstruction *out, OpClass op, const RegList *to, const RegList *from);

/* Marks every load and store so far as UOP_ATOMIC. */
void mark_atomic(DecodedInstruction *out);
