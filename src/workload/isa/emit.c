#include "workload/isa/emit.h"

#include <string.h>

enum { GATHERED = REG_VECTOR - 1 };

void reg_list_add(RegList *list, Reg reg) {
    if (reg == REG_NONE || list->count == COUNT_OF(list->regs))
        return;
    for (unsigned i = 0; i < list->count; i++)
        if (list->regs[i] == reg)
            return;
    list->regs[list->count++] = reg;
}

static OpClass cheap_op_for(Reg reg) {
    return reg >= REG_VECTOR ? OP_SIMD_ALU : OP_ALU;
}

Uop *emit_lists(DecodedInstruction *out, OpClass op, const RegList *to, const RegList *from) {
    Uop *first = &out->uops[out->count];
    Sources sources;
    memcpy(sources.regs, from->regs, UOP_SOURCES);
    for (unsigned next = UOP_SOURCES; next < from->count;) {
        emit(out, cheap_op_for(from->regs[0]), TO(GATHERED), sources);
        sources = FROM(GATHERED);
        for (unsigned slot = 1; slot < UOP_SOURCES && next < from->count; slot++)
            sources.regs[slot] = from->regs[next++];
    }
    emit(out, op, TO(to->regs[0], to->regs[1]), sources);
    for (unsigned next = UOP_TARGETS; next < to->count; next += UOP_TARGETS) {
        Reg second = next + 1 < to->count ? to->regs[next + 1] : REG_NONE;
        emit(out, cheap_op_for(to->regs[next]), TO(to->regs[next], second), FROM(to->regs[0]));
    }
    return first;
}

void mark_atomic(DecodedInstruction *out) {
    for (size_t i = 0; i < out->count; i++)
        if (out->uops[i].op == OP_LOAD || out->uops[i].op == OP_STORE)
            out->uops[i].flags |= UOP_ATOMIC;
}
