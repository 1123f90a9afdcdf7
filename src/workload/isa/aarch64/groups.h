/* The encoding groups of AArch64, as the Arm manual divides them, and the register fields that they share.
 * Each function appends the µops of an instruction of its group and says whether it knew it. Reserved values of fields
 * that do not change the µops are not rejected: such an instruction traps, so it is never simulated. */
#pragma once

#include "workload/isa/emit.h"

typedef struct {
    uint32_t word;
    bool gem5; /* CRACKING_GEM5 */
    DecodedInstruction *out;
} ArmInstruction;

enum {
    ARM_LR = REG_INTEGER + 30,
    ARM_SP = REG_INTEGER + 31,
    ARM_NZCV = REG_FLAGS,
};

/* The lowest bit of each register field. */
typedef enum { RD = 0, RT = 0, RN = 5, RA = 10, RT2 = 10, RM = 16, RS = 16 } ArmField;

/* An integer register where 31 means the stack pointer. */
ALWAYS_INLINE Reg x_or_sp(uint32_t word, ArmField field) {
    return REG_INTEGER + bits(word, field + 4, field);
}

/* An integer register where 31 means zero. */
ALWAYS_INLINE Reg x_reg(uint32_t word, ArmField field) {
    return reg_if(x_or_sp(word, field) != ARM_SP, x_or_sp(word, field));
}

/* A later member of a list of vector registers, which wraps round. */
ALWAYS_INLINE Reg v_after(uint32_t word, ArmField field, unsigned distance) {
    return REG_VECTOR + ((word >> field) + distance) % 32;
}

ALWAYS_INLINE Reg v_reg(uint32_t word, ArmField field) {
    return v_after(word, field, 0);
}

bool arm_integer_immediate(const ArmInstruction *in);
bool arm_integer_register(const ArmInstruction *in);
bool arm_control(const ArmInstruction *in);
bool arm_memory(const ArmInstruction *in);
bool arm_ordered(const ArmInstruction *in);
bool arm_atomic(const ArmInstruction *in);
bool arm_structures(const ArmInstruction *in);
bool arm_floating_point(const ArmInstruction *in);
bool arm_simd(const ArmInstruction *in);
bool arm_crypto(const ArmInstruction *in);

/* Follows an access that acquires or releases. */
void arm_order_access(const ArmInstruction *in);
