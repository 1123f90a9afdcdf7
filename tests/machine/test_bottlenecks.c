/* Kernels that are each built to have one bottleneck. The critical path must name it, and relieving it must help. */
#include "base/math/random.h"
#include "kernel.h"

enum { LINE = 64, PAGE = 4096 };

LOOP(independent) {
    for (uint8_t i = 0; i < 8; i++)
        emit_op(kernel, (OpClass)kernel->size, 1 + i, 0);
}

LOOP(chain) {
    emit_op(kernel, (OpClass)kernel->size, 1, 1);
}

/* Short chains that do not depend on each other, so that only the units' throughput bounds them. */
LOOP(short_chains) {
    emit_load(kernel, 1, 0, 0);
    emit_op(kernel, (OpClass)kernel->size, 1, 1);
    emit_op(kernel, (OpClass)kernel->size, 1, 1);
    emit_op(kernel, OP_ALU, 1, 1);
    emit_op(kernel, (OpClass)kernel->size, 1, 1);
}

/* The chain fills nine in ten of one unit's cycles, and no second unit would shorten it. */
LOOP(chain_and_one_more) {
    for (int i = 0; i < 9; i++)
        emit_op(kernel, OP_ALU, 1, 1);
    emit_op(kernel, OP_ALU, 2, 1);
}

/* Two chains that now and then want the one multiplier at once. */
LOOP(colliding_chains) {
    for (uint8_t chain = 1; chain <= 2; chain++) {
        emit_op(kernel, OP_MUL, chain, chain);
        for (int i = 0; i < 4 + (int)((round + chain) % 3); i++)
            emit_op(kernel, OP_ALU, chain, chain);
    }
}

LOOP(divide_and_multiply) {
    emit_op(kernel, OP_DIV, 1, 0);
    emit_op(kernel, OP_MUL, 2, 0);
}

LOOP(loads) {
    emit_load(kernel, 1, 0, 0);
}

LOOP(stores) {
    emit_store(kernel, 0, 0, 0);
}

/* Each load needs the one before, and they go round so many bytes. */
LOOP(chase) {
    emit_load(kernel, 1, 1, round * LINE % kernel->size);
}

LOOP(chase_over_pages) {
    emit_load(kernel, 1, 1, round % 256 * (PAGE + LINE));
}

/* Independent misses, with so many µops between them. */
LOOP(stream) {
    emit_load(kernel, 1, 0, round * LINE);
    emit_nops(kernel, kernel->size);
}

LOOP(stream_with_users) {
    emit_load(kernel, 1, 0, round * LINE);
    for (int i = 0; i < 4; i++)
        emit_op(kernel, (OpClass)kernel->size, 2, 1);
}

LOOP(store_stream) {
    emit_store(kernel, 0, 0, round * LINE);
}

LOOP(through_memory) {
    emit_store(kernel, 1, 0, 0);
    emit_load(kernel, 1, 0, 0);
}

LOOP(coin_tosses) {
    Random random = {round};
    kernel->pc = KERNEL_CODE;
    emit_branch(kernel, BRANCH_CONDITIONAL, 0, random_below(&random, 2), KERNEL_CODE + 4);
}

/* Jumps from line to line of so many bytes of code. */
LOOP(jumps) {
    emit_branch(kernel, BRANCH_JUMP, 0, true, KERNEL_CODE + (round + 1) * LINE % kernel->size);
}

LOOP(jumps_over_pages) {
    emit_branch(kernel, BRANCH_JUMP, 0, true, KERNEL_CODE + (round + 1) % 128 * (PAGE + LINE));
}

LOOP(system_calls) {
    emit_op(kernel, OP_SYSTEM, 0, 0);
    emit_nops(kernel, 4);
}

typedef struct {
    PathCause cause;
    double least_share;
    KernelLoop loop;
    uint64_t size;
    const char *settings;
    const char *relief;
} Bottleneck;

#define ROOMY "core.rob=1024 core.iq=1024 core.lq=1024 l1d.mshrs=512 l2.mshrs=1024 "
#define WIDE "core.width=8 core.rob=256 core.iq=128 "
#define IN_ORDER "core.kind=in-order "

/* A queue behind misses has half of their latency. */
static const Bottleneck BOTTLENECKS[] = {
    {CAUSE_DEPENDENCES, 0.99, chain, OP_MUL, "", "latency.mul=1"},
    {CAUSE_DEPENDENCES, 0.85, colliding_chains, 0, WIDE "core.multipliers=1", NULL},
    {CAUSE_MEMORY_DEPENDENCES, 0.7, through_memory, 0, "", "core.forward_latency=1"},
    {CAUSE_SERIALIZING, 0.9, system_calls, 0, "", "latency.system=1"},
    {CAUSE_MISPREDICTS, 0.7, coin_tosses, 0, "branch.predictor=bimodal", "branch.predictor=perfect"},
    {CAUSE_DECODE_REDIRECTS, 0.9, jumps, 16384, "branch.predictor=bimodal branch.btb_entries=16",
     "branch.btb_entries=65536"},
    {CAUSE_TAKEN_BRANCHES, 0.99, jumps, 1024, "", NULL},
    {CAUSE_FETCH_WIDTH, 0.99, independent, OP_ALU, "core.fetch_width=1", "core.fetch_width=2"},
    {CAUSE_DISPATCH_WIDTH, 0.99, independent, OP_ALU, "core.dispatch_width=1", "core.dispatch_width=2"},
    {CAUSE_ISSUE_WIDTH, 0.99, independent, OP_ALU, "core.issue_width=1 core.alus=4", "core.issue_width=2"},
    {CAUSE_COMMIT_WIDTH, 0.99, independent, OP_ALU, "core.commit_width=1", "core.commit_width=2"},
    {CAUSE_ROB, 0.99, independent, OP_FP_ADD, "core.rob=2", "core.rob=4"},
    {CAUSE_ROB, 0.5, stream, 150, "", "core.rob=256"},
    {CAUSE_ISSUE_QUEUE, 0.45, stream_with_users, OP_ALU, "core.iq=8", "core.iq=16"},
    {CAUSE_FP_ISSUE_QUEUE, 0.45, stream_with_users, OP_FP_MISC, "core.fp_iq=8", "core.fp_iq=16"},
    {CAUSE_LOAD_QUEUE, 0.99, loads, 0, "core.lq=1", "core.lq=2"},
    {CAUSE_STORE_QUEUE, 0.99, stores, 0, "core.sq=1", "core.sq=2"},
    {CAUSE_STORE_QUEUE, 0.5, store_stream, 0, "core.sq=4", "core.sq=8"},
    {CAUSE_BRANCH_LIMIT, 0.99, jumps, 1024, "core.branches=1", "core.branches=2"},
    {CAUSE_INT_REGISTERS, 0.99, independent, OP_ALU, "core.int_regs=34", "core.int_regs=36"},
    {CAUSE_FP_REGISTERS, 0.99, independent, OP_FP_ADD, "core.fp_regs=34", "core.fp_regs=36"},
    {CAUSE_ALUS, 0.99, independent, OP_ALU, "core.alus=1", "core.alus=2"},
    {CAUSE_MULTIPLIERS, 0.99, independent, OP_MUL, "", "core.multipliers=2"},
    {CAUSE_MULTIPLIERS, 0.99, independent, OP_DIV, "", "core.multipliers=2"},
    {CAUSE_FPUS, 0.99, independent, OP_FP_ADD, "core.fpus=1", "core.fpus=2"},
    {CAUSE_FP_MULTIPLIERS, 0.99, independent, OP_FP_MUL, "core.fp_multipliers=1", "core.fp_multipliers=2"},
    {CAUSE_SIMD_UNITS, 0.99, independent, OP_SIMD_ALU, "core.simd_units=1", "core.simd_units=2"},
    {CAUSE_MULTIPLIERS, 0.9, short_chains, OP_MUL, WIDE "core.multipliers=1", "core.multipliers=2"},
    {CAUSE_MULTIPLIERS, 0.9, short_chains, OP_DIV, WIDE "core.multipliers=1", "core.multipliers=2"},
    {CAUSE_FPUS, 0.9, short_chains, OP_FP_ADD, WIDE "core.fpus=1", "core.fpus=2"},
    {CAUSE_FP_MULTIPLIERS, 0.9, short_chains, OP_FP_MUL, WIDE "core.fp_multipliers=1", "core.fp_multipliers=2"},
    {CAUSE_SIMD_UNITS, 0.9, short_chains, OP_SIMD_MUL, WIDE "core.simd_units=1", "core.simd_units=2"},
    {CAUSE_ALUS, 0.9, short_chains, OP_ALU, WIDE "core.alus=1", "core.alus=2"},
    {CAUSE_ISSUE_WIDTH, 0.9, short_chains, OP_MUL, WIDE "core.issue_width=1 core.multipliers=4", "core.issue_width=2"},
    {CAUSE_MULTIPLIERS, 0.9, divide_and_multiply, 0, "core.width=1", "core.multipliers=2"},
    {CAUSE_MULTIPLIERS, 0.9, divide_and_multiply, 0, IN_ORDER "core.width=1", "core.multipliers=3"},
    {CAUSE_LOAD_PORTS, 0.99, loads, 0, "core.load_ports=1", "core.load_ports=2"},
    {CAUSE_STORE_PORTS, 0.99, stores, 0, "", "core.store_ports=2"},
    {CAUSE_L1D_LATENCY, 0.99, chase, 4096, "", "l1d.latency=1"},
    {CAUSE_L1I_MISSES, 0.9, jumps, 131072, "", "l1i.size=256k"},
    {CAUSE_L1D_MISSES, 0.7, chase, 131072, "", "l1d.size=256k"},
    {CAUSE_L2_MISSES, 0.85, chase, 131072, "l2.size=64k l3.size=1MiB", "l2.size=256k"},
    {CAUSE_L3_MISSES, 0.6, chase, 131072, "l2.size=64k l3.size=64k memory.latency=10", "l2.size=256k"},
    {CAUSE_L1I_MSHRS, 0.6, jumps, 131072, "core.fetch=decoupled l1i.mshrs=1", "l1i.mshrs=2"},
    {CAUSE_L1D_MSHRS, 0.9, stream, 0, "l1d.mshrs=2", "l1d.mshrs=4"},
    {CAUSE_L2_MSHRS, 0.9, stream, 0, ROOMY "core.lq=48 l2.mshrs=2", "l2.mshrs=4"},
    {CAUSE_L3_MSHRS, 0.9, stream, 0, ROOMY "core.lq=48 l3.size=2MiB l3.mshrs=2", "l3.mshrs=4"},
    {CAUSE_ITLB_MISSES, 0.8, jumps_over_pages, 0, "itlb.entries=16", "itlb.entries=256"},
    {CAUSE_DTLB_MISSES, 0.6, chase_over_pages, 0, "dtlb.entries=16", "dtlb.entries=512"},
    {CAUSE_PAGE_FAULTS, 0.8, chase, 1 << 30, "dtlb.entries=16 walk.fault_latency=90000", "walk.fault_latency=0"},
    {CAUSE_CACHE_BANDWIDTH, 0.99, stream, 0, ROOMY "l2.bus_width=4", "l2.bus_width=8"},
    {CAUSE_MEMORY_LATENCY, 0.9, chase, 1 << 30, "", "memory.latency=100"},
    {CAUSE_MEMORY_BANDWIDTH, 0.99, stream, 0, "memory.bandwidth=4GB/s", "memory.bandwidth=8GB/s"},
    {CAUSE_MEMORY_BANDWIDTH, 0.75, stream, 0, "memory.model=dram memory.bandwidth=2GB/s", "memory.bandwidth=4GB/s"},
    {CAUSE_MEMORY_ORDER, 0.3, stores, 0, "core.ordered_stores=true", "core.ordered_stores=false"},
    {CAUSE_DEPENDENCES, 0.99, chain, OP_MUL, IN_ORDER, "latency.mul=1"},
    {CAUSE_MISPREDICTS, 0.75, coin_tosses, 0, IN_ORDER "branch.predictor=bimodal", "branch.predictor=perfect"},
    {CAUSE_DISPATCH_WIDTH, 0.99, independent, OP_ALU, IN_ORDER "core.dispatch_width=1", "core.dispatch_width=2"},
    {CAUSE_ALUS, 0.99, independent, OP_ALU, IN_ORDER "core.alus=1", "core.alus=2"},
    {CAUSE_STORE_QUEUE, 0.99, stores, 0, IN_ORDER "core.sq=1", "core.sq=2"},
    {CAUSE_L1I_MISSES, 0.9, jumps, 131072, IN_ORDER, "l1i.size=256k"},
    {CAUSE_MEMORY_LATENCY, 0.9, chase, 1 << 30, IN_ORDER, "memory.latency=100"},
};

static bool is_found(const Bottleneck *bottleneck) {
    MachineCounts counts = trace_kernel(bottleneck->loop, bottleneck->size, bottleneck->settings);
    double share = (double)counts.path.cycles[bottleneck->cause] / (double)counts.core.cycles;
    char *relieved = format_text("%s %s", bottleneck->settings, bottleneck->relief ?: "");
    double speedup =
        (double)counts.core.cycles / (double)run_kernel(bottleneck->loop, bottleneck->size, relieved).core.cycles;
    bool is_right = share >= bottleneck->least_share && (!bottleneck->relief || speedup > 1.4);
    if (!is_right)
        print_error("%s has %.3f of the path, and '%s' gains %.2f times\n", CAUSES[bottleneck->cause].name, share,
                    relieved, speedup);
    free(relieved);
    return is_right;
}

TEST(each_kernel_is_charged_to_its_bottleneck) {
    size_t found = 0;
    for (size_t i = 0; i < COUNT_OF(BOTTLENECKS); i++)
        found += is_found(&BOTTLENECKS[i]);
    assert_int_equal(found, COUNT_OF(BOTTLENECKS));
}

/* A larger ROB would hide only a few more µops under each, so the memory keeps nearly all. */
TEST(a_full_rob_takes_little_of_a_lone_miss) {
    MachineCounts counts = trace_kernel(stream, 400, "core.rob=32 core.width=8");
    assert_in_range(counts.path.cycles[CAUSE_ROB], 1, counts.path.cycles[CAUSE_MEMORY_LATENCY] / 10);
}

/* The cycles of a chain of dependences are not the ROB's, though it is always full. */
TEST(a_queue_that_is_full_but_harmless_is_not_charged) {
    MachineCounts counts = trace_kernel(chase, 1 << 30, "core.rob=8");
    assert_int_equal(counts.path.cycles[CAUSE_ROB], 0);
}

TEST(a_unit_that_a_chain_keeps_busy_gets_only_what_another_would_save) {
    MachineCounts counts = trace_kernel(chain_and_one_more, 0, "core.alus=1");
    assert_float_equal((double)counts.path.cycles[CAUSE_ALUS] / (double)counts.core.cycles, 0.1, 0.01);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_kernel_is_charged_to_its_bottleneck),
        cmocka_unit_test(a_full_rob_takes_little_of_a_lone_miss),
        cmocka_unit_test(a_queue_that_is_full_but_harmless_is_not_charged),
        cmocka_unit_test(a_unit_that_a_chain_keeps_busy_gets_only_what_another_would_save),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
