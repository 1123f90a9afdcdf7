#include "support.h"

#include "base/numbers.h"
#include "workload/recording/binding.h"

#include <stdio.h>

#define LOAD(bytes) \
    { .op = OP_LOAD, .size = (bytes) }
#define STORE(bytes) \
    { .op = OP_STORE, .size = (bytes) }
#define READ(bytes) \
    { 0, false, bytes }
#define WRITE(bytes) \
    { 0, true, bytes }

typedef struct {
    Uop uops[4];
    Access accesses[4];
    const char *expected; /* "L8@0+16": a load of 8 bytes, 16 into access 0 */
} Case;

static void describe(const BoundInstruction *bound, char *text) {
    for (size_t i = 0; i < bound->count; i++) {
        const Uop *uop = &bound->uops[i];
        assert_int_equal(uop->flags & UOP_FIRST, i == 0);
        Binding holds = {0};
        for (size_t j = 0; j < bound->binding_count; j++)
            if (bound->bindings[j].uop == i)
                holds = bound->bindings[j];
        if (uop->op == OP_LOAD || uop->op == OP_STORE)
            text += sprintf(text, "%c%d@%d+%d ", uop->op == OP_LOAD ? 'L' : 'S', uop->size, holds.access, holds.offset);
        else
            text += sprintf(text, uop->op == OP_BRANCH ? "branch " : "alu ");
    }
}

static void check(const Case *test) {
    DecodedInstruction decoded = {0};
    for (; test->uops[decoded.count].op != OP_NOP; decoded.count++)
        decoded.uops[decoded.count] = test->uops[decoded.count];
    decoded.uops[0].flags |= UOP_FIRST;
    size_t count = 0;
    while (test->accesses[count].size)
        count++;
    BoundInstruction bound;
    bind_accesses(&decoded, test->accesses, count, &bound);
    char text[200] = "";
    describe(&bound, text);
    assert_string_equal(text, test->expected);
}

TEST(accesses_meet_their_uops) {
    static const Case CASES[] = {
        {{LOAD(8), {.op = OP_ALU}, STORE(8)}, {READ(8), WRITE(8)}, "L8@0+0 alu S8@1+0 "},
        {{LOAD(16), LOAD(16)}, {READ(32)}, "L16@0+0 L16@0+16 "},
        {{LOAD(8), LOAD(8)}, {READ(24)}, "L8@0+0 L16@0+8 "},
        {{LOAD(8), {.op = OP_FP_FMA}}, {READ(16)}, "L8@0+0 alu "},
        {{LOAD(16), LOAD(16)}, {READ(4)}, "L4@0+0 alu "},
        {{LOAD(4), {.op = OP_ALU}}, {READ(4), READ(8), READ(4)}, "L4@0+0 L8@1+0 L4@2+0 alu "},
        {{STORE(8), LOAD(8)}, {READ(8), READ(8), WRITE(8)}, "S8@2+0 L8@0+0 L8@1+0 "},
        {{LOAD(8), STORE(8)}, {{0}}, "alu alu "},
        {{{.op = OP_ALU}, {.op = OP_BRANCH}}, {READ(2), WRITE(4)}, "L2@0+0 alu S4@1+0 branch "},
        {{{.op = OP_STORE, .size = 8, .flags = UOP_ATOMIC}}, {READ(8), WRITE(8)}, "S8@1+0 "},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        check(&CASES[i]);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(accesses_meet_their_uops)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
