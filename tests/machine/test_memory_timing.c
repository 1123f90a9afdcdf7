/* Loads and stores whose cycles can be worked out on paper. kernel.h gives the latencies. */
#include "kernel.h"

#include "machine/timing/out_of_order/store_sets.h"

enum { KIB = 1024, ENDLESS = 1 << 30 };

LOOP(chase) {
    emit_load(kernel, 1, 1, 64 * round % kernel->size);
}

TEST(a_pointer_chase_takes_each_level_s_latency) {
    assert_cycles(chase, 32 * KIB, "", 4);
    assert_cycles(chase, 64 * KIB, "", 4 + 10);
    assert_cycles(chase, 128 * KIB, "l2.size=64KiB l3.size=1MiB", 4 + 10 + 24);
    assert_cycles(chase, ENDLESS, "", 4 + 10 + 200);
    assert_cycles(chase, ENDLESS, "l2.size=0", 4 + 200);
    assert_cycles(chase, ENDLESS, "memory.latency=80ns clock=3.5GHz", 4 + 10 + 280);
    assert_cycles(chase, 64 * KIB, "l2.bus_latency=3 l1d.fill_latency=2", 4 + 10 + 3 + 2);
}

TEST(any_shape_of_cache_holds_what_it_should) {
    assert_cycles(chase, 48 * KIB, "l1d.size=48KiB l1d.ways=12", 4);
    assert_cycles(chase, 48 * KIB, "l1d.size=48KiB l1d.ways=8", 4);
    assert_cycles(chase, 64 * KIB, "l1d.line=128 l2.bus_width=0", (14 + 4) / 2.0);
}

LOOP(stream) {
    emit_load(kernel, 1, 0, 64 * round % kernel->size);
}

/* An MSHR is held from the lookup until the line arrives. */
TEST(mshrs_bound_the_misses_under_way) {
    assert_cycles(stream, ENDLESS, "l1d.mshrs=4", 213.0 / 4);
    assert_cycles(stream, ENDLESS, "l1d.mshrs=20", 213.0 / 20);
    assert_cycles(stream, ENDLESS, "l1d.mshrs=20 l2.mshrs=5", 210.0 / 5);
}

TEST(bandwidth_bounds_them_too) {
    assert_cycles(stream, ENDLESS, "l1d.mshrs=32 memory.bandwidth=10GB/s", 64 / 10.0 * 3);
    assert_cycles(stream, ENDLESS, "l1d.mshrs=32 memory.bus_width=8 memory.bus_clock=1GHz", 8 * 3);
    assert_cycles(stream, 64 * KIB, "l2.bus_width=16", 4);
    assert_cycles(stream, 64 * KIB, "l2.bus_width=16 l2.bus_clock=1.5GHz l2.bus_overhead=1", 2 * 5);
    assert_cycles(stream, 4 * KIB, "core.load_ports=1", 1);
    assert_cycles(stream, 4 * KIB, "l1d.lookup_rate=80", 1.25);
}

LOOP(chase_beside_stream) {
    emit_load(kernel, 1, 1, 128 * round);
    emit_load(kernel, 2, 0, 128 * round + 64);
}

/* The chase's misses are booked far ahead; the stream's, later in the program, must fit in before them. */
TEST(an_early_miss_passes_later_ones) {
    assert_cycles(chase_beside_stream, 0, "l1d.mshrs=2", 214);
}

LOOP(second_word) {
    emit_load(kernel, 2, 1, 64 * round);
    emit_load(kernel, 1, 1, 64 * round + 8);
}

TEST(a_hit_on_a_line_under_way_waits_for_it) {
    assert_cycles(second_word, 0, "l2.bus_width=0", 214);
}

LOOP(split_load) {
    emit_load(kernel, 1, 0, 128 * round + 60);
}

TEST(a_load_across_two_lines_reads_both) {
    assert_int_equal(run_kernel(split_load, 0, "").history.caches[LEVEL_L1D].misses, 2 * KERNEL_ROUNDS);
}

LOOP(store_stream) {
    emit_store(kernel, 0, 0, 64 * round % kernel->size);
}

/* An entry is held for issue 1, address 1, commit 1, store delay 1, the miss's 213 and release 1. */
TEST(a_store_that_misses_keeps_its_queue_entry) {
    assert_cycles(store_stream, ENDLESS, "core.sq=4", 218.0 / 4);
    assert_cycles(store_stream, ENDLESS, "core.sq=4 core.store_holds_entry=false", 213.0 / 10);
    assert_cycles(store_stream, ENDLESS, "core.ordered_stores=true", 213);
}

TEST(dirty_lines_are_written_back_and_take_bandwidth) {
    const char *small = "l2.size=64KiB l1d.mshrs=32 memory.bandwidth=6.4GB/s";
    assert_int_equal(run_kernel(store_stream, ENDLESS, small).history.memory.writes, KERNEL_ROUNDS);
    assert_int_equal(run_kernel(stream, ENDLESS, small).history.memory.writes, 0);
    assert_cycles(store_stream, ENDLESS, small, 2 * 30);
    assert_cycles(stream, ENDLESS, small, 30);
}

TEST(write_through_sends_every_store_down) {
    assert_cycles(store_stream, 4 * KIB, "l2.bus_width=2 l1d.write_policy=write-through", 4);
    assert_cycles(store_stream, 4 * KIB, "l2.bus_width=2", 1);
}

LOOP(through_memory) {
    emit_store(kernel, 1, 0, 0)->size = kernel->size;
    kernel->pc ^= 4;
    emit_load(kernel, 1, 0, 0);
    kernel->pc ^= 4;
}

/* A cycle for the data to reach the queue, then forwarding. Part of a load must wait for commit 1, store delay 1, the
 * write's 3 and a cycle more, and then reads the cache. */
TEST(a_store_forwards_to_a_load_that_it_covers) {
    assert_cycles(through_memory, 8, "", 1 + 3);
    assert_cycles(through_memory, 8, "core.forward_latency=9", 1 + 9);
    assert_cycles(through_memory, 4, "", 1 + 1 + 1 + 3 + 1 + 3);
}

/* The store's address comes from a divide of what the last load gave. The load is `size` bytes from the store. */
LOOP(late_address) {
    emit_op(kernel, OP_DIV, 2, 1);
    emit_store(kernel, 0, 2, 0);
    kernel->pc ^= 4;
    emit_load(kernel, 1, 0, kernel->size);
    kernel->pc ^= 4;
}

/* When the load waits: divide 20, the store's address 1, the load's 4. */
TEST(a_load_learns_which_store_to_wait_for) {
    const char *fast = "core.pipelined_divide=true";
    assert_cycles(late_address, 0, fast, 25);
    assert_cycles(late_address, 8, fast, 1);
    assert_cycles(late_address, 8, "core.pipelined_divide=true core.disambiguation=wait", 25);
    assert_cycles(late_address, 8, "core.pipelined_divide=true core.alias_granule=16", 25);
    assert_cycles(late_address, 0, "core.pipelined_divide=true core.disambiguation=perfect", 24);
    assert_int_equal(run_kernel(late_address, 0, fast).core.replays, 0);
    assert_in_range(run_kernel(late_address, 0, "core.store_set_period=1").core.replays, 8, 10);
}

/* Two such pairs, whose addresses come at once. */
LOOP(two_late_addresses) {
    emit_op(kernel, OP_DIV, 2, 1);
    emit_store(kernel, 0, 2, 0)->pc += 4;
    emit_store(kernel, 0, 2, 64)->pc += 8;
    emit_load(kernel, 1, 0, 0)->pc += 12;
    emit_load(kernel, 3, 0, 64)->pc += 16;
}

/* The sets are cleared after each batch, and the next batch's first replay restores both. */
TEST(one_replay_teaches_the_loads_behind_it_too) {
    uint64_t batches = 5 * KERNEL_ROUNDS / BATCH_UOPS;
    MachineCounts counts = run_kernel(two_late_addresses, 0, "core.store_set_period=1");
    assert_in_range(counts.core.replays, batches - 1, batches + 2);
}

TEST(a_squashed_store_leaves_its_set_holding_nothing_back) {
    Config config = kernel_config("");
    StoreSets sets;
    store_sets_init(&sets, &config.core);
    store_sets_learn(&sets, 4, 8);
    store_sets_learn(&sets, 12, 16);
    sets.store_done[store_sets_find(&sets, 8)] = sets.store_done[store_sets_find(&sets, 16)] = 99;
    const Uop squashed[] = {{.pc = 4, .op = OP_STORE}, {.pc = 16, .op = OP_LOAD}};
    forget_squashed_stores(&sets, squashed, COUNT_OF(squashed));
    assert_int_equal(sets.store_done[store_sets_find(&sets, 8)], 0);
    assert_int_equal(sets.store_done[store_sets_find(&sets, 16)], 99);
    store_sets_free(&sets);
}

LOOP(page_chase) {
    emit_load(kernel, 1, 1, (4096 + 64) * (round % kernel->size));
}

/* All of the lines fit in the data cache. A walk whose upper levels are cached reads one entry from there. */
TEST(a_tlb_miss_adds_the_second_level_and_then_a_walk) {
    assert_cycles(page_chase, 32, "dtlb.entries=64 l1d.size=1MiB", 4);
    assert_cycles(page_chase, 200, "dtlb.entries=64 l1d.size=1MiB", 4 + 7);
    assert_cycles(page_chase, 200, "dtlb.entries=64 l1d.size=1MiB stlb.entries=64", 4 + 7 + 3);
    assert_cycles(page_chase, 200, "dtlb.entries=64 l1d.size=1MiB stlb.entries=0 walk.cache_entries=0", 4 + 4 * 3);
    assert_cycles(page_chase, 200, "dtlb.entries=64 l1d.size=1MiB memory.page_size=2MiB", 4);
}

/* The trap comes at the last commit: 20 to handle, redirect 1, front end 9, issue 1, the miss and commit 1. */
TEST(a_first_touch_can_trap) {
    assert_cycles(page_chase, ENDLESS, "memory.page_traps=true", 20 + 1 + 9 + 1 + 214 + 1);
    assert_cycles(page_chase, ENDLESS, "", 214);
}

LOOP(slow_chase) {
    chase(kernel, round);
    for (int i = 0; i < 100; i++)
        emit_op(kernel, OP_MUL, 1, 1);
}

/* Each use asks for the next line, which is a whole miss away. The first line of each page is never prefetched. */
TEST(a_late_prefetch_hides_only_part_of_a_miss) {
    const char *next_line = "l1d.prefetcher=next-line l1d.prefetch_degree=1 l2.bus_width=0";
    assert_cycles(slow_chase, ENDLESS, next_line, 300 + 4 + 210.0 / 64);
    assert_cycles(slow_chase, ENDLESS, "", 300 + 214);
    assert_float_equal(cycles_a_round(chase, ENDLESS, next_line), 214.0 / 2, 3);
}

LOOP(strided_chase) {
    emit_load(kernel, 1, 1, kernel->size * round);
}

#define DRAM "memory.model=dram memory.latency=10 dram.cas=40 dram.rcd=30 dram.rp=20 dram.refresh_interval=0 "

TEST(dram_is_faster_in_an_open_row) {
    assert_cycles(strided_chase, 64, DRAM, 14 + 10 + 40 + (30 + 20) / 128.0);
    assert_cycles(strided_chase, 64, DRAM "dram.row_size=64", 14 + 10 + 40 + 30 + 20);
    assert_cycles(strided_chase, 64, DRAM "dram.row_size=1MiB dram.refresh_interval=1000 dram.refresh_time=950", 1000);
}

/* A bank opens a row every 20 + 30 + 40 cycles. */
TEST(banks_and_channels_work_in_parallel) {
    assert_cycles(stream, ENDLESS, DRAM "dram.row_size=64 dram.banks=1", 90);
    assert_cycles(stream, ENDLESS, DRAM "dram.row_size=64 dram.banks=3", 90.0 / 3);
    assert_cycles(stream, ENDLESS, DRAM "dram.row_size=64 dram.banks=3 dram.channels=2", 90.0 / 6);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_pointer_chase_takes_each_level_s_latency),
        cmocka_unit_test(any_shape_of_cache_holds_what_it_should),
        cmocka_unit_test(mshrs_bound_the_misses_under_way),
        cmocka_unit_test(bandwidth_bounds_them_too),
        cmocka_unit_test(an_early_miss_passes_later_ones),
        cmocka_unit_test(a_hit_on_a_line_under_way_waits_for_it),
        cmocka_unit_test(a_load_across_two_lines_reads_both),
        cmocka_unit_test(a_store_that_misses_keeps_its_queue_entry),
        cmocka_unit_test(dirty_lines_are_written_back_and_take_bandwidth),
        cmocka_unit_test(write_through_sends_every_store_down),
        cmocka_unit_test(a_store_forwards_to_a_load_that_it_covers),
        cmocka_unit_test(a_load_learns_which_store_to_wait_for),
        cmocka_unit_test(one_replay_teaches_the_loads_behind_it_too),
        cmocka_unit_test(a_squashed_store_leaves_its_set_holding_nothing_back),
        cmocka_unit_test(a_tlb_miss_adds_the_second_level_and_then_a_walk),
        cmocka_unit_test(a_first_touch_can_trap),
        cmocka_unit_test(a_late_prefetch_hides_only_part_of_a_miss),
        cmocka_unit_test(dram_is_faster_in_an_open_row),
        cmocka_unit_test(banks_and_channels_work_in_parallel),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
