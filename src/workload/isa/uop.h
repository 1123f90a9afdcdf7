/* The µop: what every instruction set and trace format is turned into, and all that the simulator sees. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef enum {
    OP_NOP, /* takes slots in the front end and the ROB, but no port */
    OP_ALU,
    OP_MUL,
    OP_DIV,
    OP_FP_ADD, /* scalar add, compare and convert */
    OP_FP_MUL,
    OP_FP_FMA,
    OP_FP_DIV,
    OP_FP_SQRT,
    OP_FP_MISC, /* scalar move, select, negate */
    OP_SIMD_ALU,
    OP_SIMD_MUL,
    OP_SIMD_FP_ADD,
    OP_SIMD_FP_MUL,
    OP_SIMD_FP_FMA,
    OP_SIMD_FP_DIV, /* and square root */
    OP_BRANCH,
    OP_LOAD,
    OP_STORE,
    OP_FENCE,  /* later accesses wait until the earlier ones are done */
    OP_SYSTEM, /* runs alone in the pipeline: system calls, CPUID, writes to control registers */
    OP_COUNT
} OpClass;

typedef enum {
    BRANCH_NONE,
    BRANCH_CONDITIONAL,
    BRANCH_JUMP,
    BRANCH_CALL,
    BRANCH_INDIRECT_JUMP,
    BRANCH_INDIRECT_CALL,
    BRANCH_RETURN,
} BranchKind;

enum {
    UOP_FIRST = 1 << 0,      /* the first of its instruction */
    UOP_FUSED = 1 << 1,      /* shares the previous µop's slot in the front end and the ROB; never a first µop */
    UOP_TAKEN = 1 << 2,      /* a branch that was taken */
    UOP_ATOMIC = 1 << 3,     /* an access of an atomic or exclusive instruction */
    UOP_UNKNOWN = 1 << 4,    /* the decoder did not know the instruction */
    UOP_DRAIN_ONLY = 1 << 5, /* an OP_SYSTEM that waits for earlier µops, but does not hold back later ones */
};

enum {
    REG_NONE = 0, /* other numbers mean whatever the decoder likes: only equality matters */
    REG_COUNT = 256,
    UOP_SOURCES = 4,
    UOP_TARGETS = 2,
    UOP_STORE_DATA = 2, /* a store's sources are two for the address, then two for the data */
    UOP_MAX_ACCESS = 64,
};

typedef struct {
    uint64_t pc;
    uint64_t address; /* virtual, of a load or store; of a branch, the next instruction executed */
    uint8_t sources[UOP_SOURCES];
    uint8_t targets[UOP_TARGETS];
    uint8_t op;     /* OpClass */
    uint8_t branch; /* BranchKind; other than BRANCH_NONE exactly when op is OP_BRANCH */
    uint8_t flags;  /* UOP_* */
    uint8_t size;   /* bytes loaded or stored, 1 to UOP_MAX_ACCESS */
    uint8_t length; /* bytes of the instruction; 0 where a trace does not say */
    uint8_t unused;
    uint16_t int_writes;    /* physical integer registers taken, at most UOP_TARGETS; flags take none */
    uint16_t vector_writes; /* the same for floating-point and vector registers */
} Uop;

_Static_assert(sizeof(Uop) == 32, "two µops a cache line");

static inline bool is_access(const Uop *uop) {
    return uop->op == OP_LOAD || uop->op == OP_STORE;
}
