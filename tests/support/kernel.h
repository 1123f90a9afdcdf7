/* Runs small loops of made-up µops on a machine. */
#pragma once

#include "machine/machine.h"
#include "support.h"

enum { KERNEL_CODE = 0x400000, KERNEL_DATA = 0x10000000 };

typedef struct {
    UopBatch batch;
    Machine *machine;
    uint64_t pc;   /* of the next µop. It stays put unless the loop moves it, so that fetch is no limit */
    uint64_t size; /* the loop's own parameter */
} Kernel;

typedef void (*KernelLoop)(Kernel *kernel, uint64_t round);
#define LOOP(name) static void name(Kernel *kernel, uint64_t round __attribute__((unused)))

Uop *emit_op(Kernel *kernel, OpClass op, uint8_t target, uint8_t source);
void emit_nops(Kernel *kernel, size_t count);
Uop *emit_load(Kernel *kernel, uint8_t target, uint8_t base, uint64_t offset);
Uop *emit_store(Kernel *kernel, uint8_t data, uint8_t base, uint64_t offset);
void emit_branch(Kernel *kernel, BranchKind kind, uint8_t source, bool is_taken, uint64_t target);

/* The default core with perfect prediction, free translation and a memory 200 cycles away, then "KEY=VALUE ...". So a
 * load takes 1 + 3 cycles from the data cache, 14 from the second level and 214 from memory. */
Config kernel_config(const char *settings);

enum { KERNEL_ROUNDS = 6000 };

/* Counts KERNEL_ROUNDS rounds, after as many to warm up. */
MachineCounts run_kernel(KernelLoop loop, uint64_t size, const char *settings);
/* The same, with the critical path. */
MachineCounts trace_kernel(KernelLoop loop, uint64_t size, const char *settings);
double cycles_a_round(KernelLoop loop, uint64_t size, const char *settings);

#define assert_cycles(loop, size, settings, expected) \
    assert_float_equal(cycles_a_round(loop, size, settings), expected, (expected)*0.002)
