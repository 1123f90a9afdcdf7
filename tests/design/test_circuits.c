/* The models of arrays and logic are sane wherever a design can take them. */
#include "design/circuits/arrays.h"
#include "design/circuits/logic.h"
#include "support.h"

#include <math.h>

static void assert_no_cheaper(Circuit small, Circuit large) {
    assert_true(small.delay_ns > 0 && small.read_nj > 0 && small.write_nj > 0);
    assert_true(small.leakage_mw > 0 && small.area_mm2 > 0 && isfinite(large.area_mm2));
    assert_true(large.delay_ns >= small.delay_ns);
    assert_true(large.read_nj >= small.read_nj);
    assert_true(large.write_nj >= small.write_nj);
    assert_true(large.leakage_mw >= small.leakage_mw);
    assert_true(large.area_mm2 >= small.area_mm2);
}

static void check_cache(ProcessNode node, double bytes, int ways, int line) {
    Circuit cache = cache_circuit(node, bytes, ways, line);
    assert_no_cheaper(cache, cache_circuit(node, bytes * 1.1, ways, line));
    assert_no_cheaper(cache, cache_circuit(node, bytes, ways * 2, line));
}

TEST(a_larger_or_more_associative_cache_is_never_cheaper) {
    for (ProcessNode node = 0; node <= NODE_22NM; node++)
        for (int step = 0; step < 204; step++)
            for (int ways = 1; ways <= 4096; ways *= 2)
                for (int line = 16; line <= 256; line *= 2)
                    check_cache(node, 16 * pow(1.1, step), ways, line);
}

TEST(a_larger_or_more_ported_register_file_is_never_cheaper) {
    for (ProcessNode node = 0; node <= NODE_22NM; node++) {
        for (int entries = 1; entries < 65536; entries += 1 + entries / 10) {
            for (int ports = 2; ports <= 192; ports += 1 + ports / 4) {
                Circuit file = ram_circuit(node, entries, 64, ports);
                assert_no_cheaper(file, ram_circuit(node, entries * 1.1, 64, ports));
                assert_no_cheaper(file, ram_circuit(node, entries, 64, ports + 1));
            }
        }
    }
}

TEST(each_node_is_faster_smaller_and_thriftier_than_the_one_before) {
    for (ProcessNode node = 1; node < NODE_COUNT; node++) {
        Circuit before = cache_circuit(node - 1, 1 << 20, 8, 64);
        Circuit after = cache_circuit(node, 1 << 20, 8, 64);
        assert_true(after.delay_ns < before.delay_ns && after.read_nj < before.read_nj);
        assert_true(after.area_mm2 < before.area_mm2);
        assert_true(wakeup_select_ns(node, 32, 4) < wakeup_select_ns(node - 1, 32, 4));
        assert_true(unit_circuit(node, UNIT_KIND_FPU).area_mm2 < unit_circuit(node - 1, UNIT_KIND_FPU).area_mm2);
    }
}

TEST(the_reference_cores_two_loops_each_fill_its_cycle) {
    double stage = 17.4 * 0.0324 - latch_ns(NODE_90NM);
    assert_float_equal(wakeup_select_ns(NODE_90NM, 20, 4), stage, 1e-6);
    assert_float_equal((unit_ns(NODE_90NM, OP_ALU) + bypass_ns(NODE_90NM, 4)), stage, 1e-6);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_larger_or_more_associative_cache_is_never_cheaper),
        cmocka_unit_test(a_larger_or_more_ported_register_file_is_never_cheaper),
        cmocka_unit_test(each_node_is_faster_smaller_and_thriftier_than_the_one_before),
        cmocka_unit_test(the_reference_cores_two_loops_each_fill_its_cycle),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
