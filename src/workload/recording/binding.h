/* Matches the accesses that an instruction was seen to make with its load and store µops. */
#pragma once

#include "workload/format.h"
#include "workload/isa/isa.h"

enum { MAX_BOUND_UOPS = MAX_INSTRUCTION_UOPS + MAX_INSTRUCTION_ACCESSES };

/* One µop takes its address from one access. */
typedef struct {
    uint8_t access;
    uint8_t uop;
    uint8_t offset; /* from the access's address */
} Binding;

typedef struct {
    Uop uops[MAX_BOUND_UOPS];
    size_t count;
    /* In order of access, with at least one for each. Where two name the same µop, the later one holds. */
    Binding bindings[MAX_BOUND_UOPS];
    size_t binding_count;
} BoundInstruction;

void bind_accesses(const DecodedInstruction *decoded, const Access *accesses, size_t count, BoundInstruction *bound);
