/* The decoder of each instruction set. Each appends µops to `out` and returns the length of the instruction, or 0 if
 * it does not know it; isa_decode fills in the fields that follow from the others. */
#pragma once

#include "workload/isa/isa.h"

size_t aarch64_decode(Cracking cracking, const uint8_t *bytes, size_t length, DecodedInstruction *out);
size_t riscv_decode(const uint8_t *bytes, size_t length, DecodedInstruction *out);
size_t x86_decode(const uint8_t *bytes, size_t length, DecodedInstruction *out);

bool riscv_is_truncated(const uint8_t *bytes, size_t length);
bool x86_is_truncated(const uint8_t *bytes, size_t length);
