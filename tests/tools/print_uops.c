/* Usage: print_uops ISA [gem5]. Reads an instruction a line, as bytes in hexadecimal, and prints its length and µops:
 *     3|load8 t1 = r7|alu.fused r0 f0 = r0 t1
 * Registers are r (integer), v (vector), f (flags) or t (inside an instruction), with their numbers. */
#include "workload/isa/emit.h"
#include "workload/isa/isa.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *const BRANCH_NAMES[] = {"",      "conditional", "jump", "call", "indirect_jump", "indirect_call",
                                           "return"};

static void print_registers(const Reg *regs, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (regs[i] >= REG_VECTOR)
            printf(" v%d", regs[i] - REG_VECTOR);
        else if (regs[i] >= REG_FORWARDED)
            printf(" t%d", regs[i] - REG_FORWARDED);
        else if (regs[i] >= REG_FLAGS)
            printf(" f%d", regs[i] - REG_FLAGS);
        else if (regs[i] != REG_NONE)
            printf(" r%d", regs[i] - REG_INTEGER);
    }
}

static void print_uop(const Uop *uop) {
    printf("|%s", uop->op == OP_BRANCH ? BRANCH_NAMES[uop->branch] : OP_CLASS_NAMES[uop->op]);
    if (uop->size)
        printf("%d", uop->size);
    printf("%s%s", uop->flags & UOP_FUSED ? ".fused" : "", uop->flags & UOP_ATOMIC ? ".atomic" : "");
    printf("%s%s", uop->flags & UOP_UNKNOWN ? ".unknown" : "", uop->flags & UOP_DRAIN_ONLY ? ".drain" : "");
    print_registers(uop->targets, UOP_TARGETS);
    printf(" =");
    print_registers(uop->sources, UOP_STORE_DATA);
    printf("%s", uop->op == OP_STORE ? " :" : "");
    print_registers(uop->sources + UOP_STORE_DATA, UOP_SOURCES - UOP_STORE_DATA);
}

int main(int argc, char **argv) {
    Isa isa = ISA_RISCV64;
    while (argc > 1 && isa != ISA_UNKNOWN && strcmp(argv[1], isa_name(isa)) != 0)
        isa--;
    char line[256];
    while (fgets(line, sizeof line, stdin)) {
        /* Padded, so that the decoder has to find the length itself. */
        uint8_t bytes[32] = {0};
        char *cursor = line;
        for (size_t i = 0; i < sizeof bytes; i++)
            bytes[i] = strtoul(cursor, &cursor, 16);
        DecodedInstruction decoded;
        isa_decode(isa, argc > 2 ? CRACKING_GEM5 : CRACKING_NATIVE, 0, bytes, sizeof bytes, &decoded);
        printf("%d", decoded.uops[0].length);
        for (size_t i = 0; i < decoded.count; i++)
            print_uop(&decoded.uops[i]);
        printf("\n");
    }
    return 0;
}
