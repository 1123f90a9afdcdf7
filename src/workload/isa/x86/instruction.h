/* An x86-64 instruction as Zydis decoded it, and what it reads and writes in our register numbers. */
#pragma once

#include "workload/isa/emit.h"

#include <Zydis/Zydis.h>

enum {
    X86_RAX = REG_INTEGER,
    X86_RCX,
    X86_RDX,
    X86_RBX,
    X86_RSP,
    X86_RBP,
    X86_RSI,
    X86_RDI,
    /* A µop has no room for a result and two groups of flags. So whatever writes the carry writes X86_FLAGS, the rest
     * (inc, dec) write X86_FLAGS_BUT_CARRY, and a reader of any flag but the carry reads both. */
    X86_FLAGS = REG_FLAGS,
    X86_FLAGS_BUT_CARRY,
    X86_X87_STATUS,
    X86_MMX = REG_VECTOR + 32,
    X86_MASK = X86_MMX + 8,
    X86_ST0 = X86_MASK + 8,
};

typedef struct {
    ZydisDecodedInstruction info;
    ZydisDecodedOperand operands[ZYDIS_MAX_OPERAND_COUNT];
} X86Instruction;

typedef struct {
    Reg base;
    Reg index;
    uint8_t size; /* 0 if there is no such access */
} X86Access;

typedef struct {
    RegList from; /* without the registers that only form the address of an access */
    RegList to;
    X86Access load;
    X86Access store;
    bool uses_vectors;
} X86Effects;

void x86_find_effects(const X86Instruction *in, X86Effects *effects);

/* The class of the µop that computes, as opposed to those that load and store for it. */
OpClass x86_op_class(const X86Instruction *in, const X86Effects *effects);

/* Whether the result is the same whatever the one register that is given twice holds, as in `xor eax, eax`. */
bool x86_ignores_sources(const X86Instruction *in);

/* Whether a load or a store can do the whole job. */
bool x86_only_moves(const X86Instruction *in);
