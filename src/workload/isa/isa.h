/* Instruction bytes to µops. */
#pragma once

#include "workload/isa/uop.h"

#include <stddef.h>

/* Stored in recordings: never renumber. */
typedef enum { ISA_UNKNOWN = 0, ISA_X86_64 = 1, ISA_AARCH64 = 2, ISA_RISCV64 = 3 } Isa;

/* How instructions are split into µops. */
typedef enum {
    CRACKING_NATIVE,   /* as current hardware does */
    CRACKING_GEM5,     /* as gem5 does for AArch64; other instruction sets are split natively */
    CRACKING_CHAMPSIM, /* natively; but in a trace, the flags and the instruction pointer take physical registers */
} Cracking;

enum { MAX_INSTRUCTION_UOPS = 16 };

/* µops are in program order, a branch last. Their pc, length and flags are set, and their address is zero. Where an
 * instruction has several loads, or several stores, they are in order of rising address. */
typedef struct {
    Uop uops[MAX_INSTRUCTION_UOPS];
    size_t count; /* at least 1 */
} DecodedInstruction;

/* "x86-64", "aarch64", "riscv64" or "unknown". */
const char *isa_name(Isa isa);

/* Safe for any bytes, from any thread. An instruction that is not known gives one OP_ALU µop marked UOP_UNKNOWN. */
void isa_decode(Isa isa, Cracking cracking, uint64_t pc, const uint8_t *bytes, size_t length,
                DecodedInstruction *decoded);

/* Whether the bytes are only the beginning of an instruction. */
bool isa_is_truncated(Isa isa, const uint8_t *bytes, size_t length);

/* The classes of µop, for people. */

extern const char *const OP_CLASS_NAMES[OP_COUNT];
