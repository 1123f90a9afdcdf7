/* What holds for any bytes. The µops of particular instructions are pinned in tests/workload/test_decoding.py. */
#include "support.h"

#include "base/math/random.h"
#include "base/numbers.h"
#include "workload/isa/isa.h"

#include <stdlib.h>
#include <string.h>

enum { LONGEST = 15, TRIALS = 200000, PC = 0x401000 };

static void check_uop(const Uop *uop, bool is_first, bool is_last) {
    assert_int_equal(uop->pc, PC);
    assert_int_equal(uop->address, 0);
    assert_in_range(uop->op, 0, OP_COUNT - 1);
    assert_int_equal(uop->op == OP_BRANCH, uop->branch != BRANCH_NONE);
    assert_true(uop->op != OP_BRANCH || is_last);
    assert_int_equal(!!(uop->flags & UOP_FIRST), is_first);
    assert_false(is_first && uop->flags & UOP_FUSED);
    assert_false(uop->flags & UOP_TAKEN);
    assert_true(uop->op == OP_SYSTEM || !(uop->flags & UOP_DRAIN_ONLY));
    if (uop->op == OP_LOAD || uop->op == OP_STORE) {
        assert_in_range(uop->size, 1, UOP_MAX_ACCESS);
    } else {
        assert_int_equal(uop->size, 0);
        assert_false(uop->flags & UOP_ATOMIC);
    }
    unsigned targets = (uop->targets[0] != REG_NONE) + (uop->targets[1] != REG_NONE);
    assert_in_range(uop->int_writes + uop->vector_writes, 0, uop->op == OP_STORE || uop->op == OP_NOP ? 0 : targets);
}

/* Returns whether the instruction was known. */
static bool check_instruction(Isa isa, Cracking cracking, const uint8_t *bytes, size_t length) {
    DecodedInstruction decoded;
    memset(&decoded, 0xff, sizeof decoded);
    isa_decode(isa, cracking, PC, bytes, length, &decoded);
    assert_in_range(decoded.count, 1, MAX_INSTRUCTION_UOPS);
    for (size_t i = 0; i < decoded.count; i++) {
        check_uop(&decoded.uops[i], i == 0, i + 1 == decoded.count);
        assert_int_equal(decoded.uops[i].length, decoded.uops[0].length);
    }
    if (decoded.uops[0].flags & UOP_UNKNOWN) {
        assert_int_equal(decoded.count, 1);
        assert_int_equal(decoded.uops[0].op, OP_ALU);
        return false;
    }
    assert_in_range(decoded.uops[0].length, 1, length);
    assert_false(isa_is_truncated(isa, bytes, decoded.uops[0].length));
    assert_true(isa_is_truncated(isa, bytes, decoded.uops[0].length - 1));
    return true;
}

static void check_random_bytes(Isa isa, Cracking cracking) {
    static const uint8_t X86_ESCAPES[] = {0x0f, 0xc4, 0xc5, 0x62, 0xf0, 0xf3};
    Random random = {isa};
    uint8_t *buffer = malloc(LONGEST);
    unsigned known = 0;
    for (unsigned trial = 0; trial < TRIALS; trial++) {
        size_t length = random_below(&random, LONGEST + 1);
        uint8_t *bytes = buffer + LONGEST - length; /* so that a sanitizer sees any read past the end */
        for (size_t i = 0; i < length; i++)
            bytes[i] = random_next(&random);
        if (isa == ISA_X86_64 && length > 0 && trial % 2)
            bytes[0] = X86_ESCAPES[random_below(&random, COUNT_OF(X86_ESCAPES))];
        known += check_instruction(isa, cracking, bytes, length);
    }
    free(buffer);
    assert_in_range(known, TRIALS / 10, TRIALS - 1);
}

TEST(random_bytes_give_well_formed_uops) {
    check_random_bytes(ISA_X86_64, CRACKING_NATIVE);
    check_random_bytes(ISA_AARCH64, CRACKING_NATIVE);
    check_random_bytes(ISA_AARCH64, CRACKING_GEM5);
    check_random_bytes(ISA_RISCV64, CRACKING_NATIVE);
}

static DecodedInstruction decode_arm(uint32_t word) {
    const uint8_t bytes[] = {word, word >> 8, word >> 16, word >> 24};
    DecodedInstruction decoded;
    isa_decode(ISA_AARCH64, CRACKING_NATIVE, PC, bytes, sizeof bytes, &decoded);
    return decoded;
}

TEST(only_dc_zva_stores_a_line) {
    Uop zeroing = decode_arm(0xd50b7423).uops[0]; /* dc zva, x3 */
    assert_true(zeroing.op == OP_STORE && zeroing.size == 64);
    assert_int_equal(decode_arm(0xd50b7b23).uops[0].op, OP_ALU); /* dc cvau, x3 */
}

TEST(results_take_physical_registers_and_flags_do_not) {
    assert_int_equal(decode_arm(0xab020020).uops[0].int_writes, 1);    /* adds x0, x1, x2 */
    assert_int_equal(decode_arm(0xeb02003f).uops[0].int_writes, 0);    /* cmp x1, x2 */
    assert_int_equal(decode_arm(0xa9400440).uops[0].int_writes, 2);    /* ldp x0, x1, [x2] */
    assert_int_equal(decode_arm(0x6d400440).uops[0].int_writes, 0);    /* ldp d0, d1, [x2] */
    assert_int_equal(decode_arm(0x6d400440).uops[0].vector_writes, 2); /* the same */
}

TEST(an_unknown_instruction_set_knows_nothing) {
    const uint8_t bytes[] = {0x90, 0x90, 0x90, 0x90};
    assert_false(check_instruction(ISA_UNKNOWN, CRACKING_NATIVE, bytes, sizeof bytes));
    assert_string_equal(isa_name(ISA_UNKNOWN), "unknown");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_bytes_give_well_formed_uops),
        cmocka_unit_test(only_dc_zva_stores_a_line),
        cmocka_unit_test(results_take_physical_registers_and_flags_do_not),
        cmocka_unit_test(an_unknown_instruction_set_knows_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
