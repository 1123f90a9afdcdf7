#include "kernel.h"

#include <string.h>

static void flush(Kernel *kernel) {
    if (kernel->batch.count)
        machine_run(kernel->machine, &kernel->batch);
    kernel->batch.count = 0;
    kernel->batch.instructions = 0;
}

Uop *emit_op(Kernel *kernel, OpClass op, uint8_t target, uint8_t source) {
    if (kernel->batch.count == BATCH_UOPS)
        flush(kernel);
    bool is_vector = op >= OP_FP_ADD && op <= OP_SIMD_FP_DIV;
    Uop *uop = &kernel->batch.uops[kernel->batch.count++];
    kernel->batch.instructions++;
    *uop = (Uop){.pc = kernel->pc, .sources = {source}, .targets = {target}, .op = op, .flags = UOP_FIRST, .length = 4};
    uop->int_writes = target && !is_vector;
    uop->vector_writes = target && is_vector;
    return uop;
}

void emit_nops(Kernel *kernel, size_t count) {
    while (count--)
        emit_op(kernel, OP_NOP, 0, 0);
}

Uop *emit_load(Kernel *kernel, uint8_t target, uint8_t base, uint64_t offset) {
    Uop *uop = emit_op(kernel, OP_LOAD, target, base);
    uop->address = KERNEL_DATA + offset;
    uop->size = 8;
    return uop;
}

Uop *emit_store(Kernel *kernel, uint8_t data, uint8_t base, uint64_t offset) {
    Uop *uop = emit_load(kernel, 0, base, offset);
    uop->op = OP_STORE;
    uop->sources[UOP_STORE_DATA] = data;
    return uop;
}

void emit_branch(Kernel *kernel, BranchKind kind, uint8_t source, bool is_taken, uint64_t target) {
    Uop *uop = emit_op(kernel, OP_BRANCH, 0, source);
    uop->branch = kind;
    uop->flags |= is_taken ? UOP_TAKEN : 0;
    kernel->pc = is_taken ? target : kernel->pc + uop->length;
    uop->address = kernel->pc;
}

Config kernel_config(const char *settings) {
    Config config;
    Error error;
    config_init(&config);
    char *all = format_text(
        "branch.predictor=perfect itlb.entries=0 dtlb.entries=0 memory.latency=200 memory.bandwidth=10TB/s %s",
        settings);
    char *rest = all;
    for (char *key; (key = strtok_r(NULL, "= ", &rest));)
        if (!config_set(&config, key, strtok_r(NULL, " ", &rest), &error))
            fail_msg("%s", error.message);
    free(all);
    if (!config_resolve(&config, &error))
        fail_msg("%s", error.message);
    return config;
}

static MachineCounts count_rounds(KernelLoop loop, uint64_t size, const char *settings, bool is_traced) {
    Config config = kernel_config(settings);
    config.timing.traces_critical_path = is_traced;
    Error error;
    Kernel *kernel = allocate_aligned(1, sizeof *kernel);
    kernel->machine = machine_new(&config, ISA_AARCH64, &error);
    kernel->pc = KERNEL_CODE;
    kernel->size = size;
    if (!kernel->machine)
        fail_msg("%s", error.message);
    MachineCounts counts = {0};
    for (uint64_t round = 0; round < 2 * KERNEL_ROUNDS; round++) {
        loop(kernel, round);
        if ((round + 1) % KERNEL_ROUNDS == 0) {
            flush(kernel);
            counts = machine_take_counts(kernel->machine);
        }
    }
    machine_free(kernel->machine);
    free(kernel);
    return counts;
}

MachineCounts run_kernel(KernelLoop loop, uint64_t size, const char *settings) {
    return count_rounds(loop, size, settings, false);
}

MachineCounts trace_kernel(KernelLoop loop, uint64_t size, const char *settings) {
    return count_rounds(loop, size, settings, true);
}

double cycles_a_round(KernelLoop loop, uint64_t size, const char *settings) {
    return (double)run_kernel(loop, size, settings).core.cycles / KERNEL_ROUNDS;
}
