#include "support.h"
#include "workload_support.h"

#include "base/math/random.h"
#include "base/numbers.h"
#include "workload/checkpoints/checkpoint_reader.h"
#include "workload/convert/convert.h"
#include "workload/traces/champsim_patterns.h"

#include <stdio.h>

enum { SP = 6, FLAGS = 25, IP = 26 };

/* The format's two records, as a compiler lays them out. */
typedef struct {
    uint64_t pc;
    uint8_t is_branch, is_taken, targets[2], sources[4];
    uint64_t stores[2], loads[4];
} Standard;

typedef struct {
    uint64_t pc;
    uint8_t is_branch, is_taken, targets[4], sources[4];
    uint64_t stores[4], loads[4];
    uint8_t address_spaces[2];
} CloudSuite;

static UopArray read_trace(const void *records, size_t size, const char *format) {
    write_whole_file(scratch_path("trace"), records, size);
    Workload *workload = open_workload(scratch_path("trace"));
    assert_string_equal(workload_info(workload)->format, format);
    UopArray uops = read_all_uops(workload, 0);
    workload_close(workload);
    return uops;
}

static void print_registers(FILE *stream, const char *mark, const uint8_t *regs, size_t count) {
    for (size_t i = 0; i < count && regs[i]; i++)
        fprintf(stream, "%s%d", mark, regs[i]);
}

/* "load@9<1>2" loads from address 9, reads register 1 and writes register 2. */
static void check_uops(const void *record, size_t size, const char *format, const char *expected) {
    static const char *const NAMES[OP_COUNT] = {
        [OP_ALU] = "alu", [OP_LOAD] = "load", [OP_STORE] = "store", [OP_BRANCH] = "branch"};
    UopArray uops = read_trace(record, size, format);
    char text[300] = "";
    FILE *stream = fmemopen(text, sizeof text, "w");
    for (size_t i = 0; i < uops.count; i++) {
        const Uop *uop = &uops.items[i];
        assert_int_equal(uop->flags & (UOP_FIRST | UOP_FUSED), i ? UOP_FUSED : UOP_FIRST);
        fprintf(stream, "%s%s", i ? " " : "", NAMES[uop->op]);
        if (uop->size)
            fprintf(stream, "@%d", (int)uop->address);
        print_registers(stream, "<", uop->sources, UOP_SOURCES);
        print_registers(stream, ">", uop->targets, UOP_TARGETS);
    }
    fclose(stream);
    assert_string_equal(text, expected);
    free(uops.items);
}

TEST(a_record_becomes_one_slot_of_uops) {
    static const struct {
        Standard record;
        const char *expected;
    } CASES[] = {
        {{4, .targets = {0, 1}, .sources = {2, 0, 3}}, "alu<2<3>1"},
        {{4, .targets = {1}, .sources = {2}, .loads = {0, 9}}, "load@9<2>1"},
        {{4, .sources = {2, 3}, .stores = {9}}, "store@9<2<3"},
        {{4, .targets = {FLAGS}, .sources = {2}, .loads = {9}, .stores = {9}}, "load@9<2>25 store@9<2"},
        {{4, .targets = {1}, .sources = {2}, .loads = {8, 9}}, "load@8<2>252 load@9<2>253 alu<252<253>1"},
        {{4, .targets = {SP}, .sources = {SP, 2}, .stores = {9}}, "store@9<6<2"},
        {{4, .targets = {SP}, .sources = {SP}}, "alu<6"},
        {{4, .targets = {SP}, .sources = {SP, 2}}, "alu<6<2>6"},
        {{4, .targets = {IP, SP}, .sources = {SP}, .loads = {9}}, "load@9<6>252 branch<252>26"},
        {{4, .targets = {IP, SP}, .sources = {IP, SP}, .stores = {9}}, "store@9<26<6 branch<26<6>26"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        check_uops(&CASES[i].record, sizeof(Standard), "champsim", CASES[i].expected);
    CloudSuite wide = {4, .targets = {1, 2, 3, 4}, .sources = {5}, .stores = {0, 0, 0, 8}, .loads = {0, 0, 0, 9}};
    check_uops(&wide, sizeof wide, "champsim-cloudsuite", "load@9<5>252 store@8<5 alu<252>3>4 alu<252>1>2");
}

TEST(branch_kinds_follow_from_registers) {
    static const Standard TRACE[] = {
        {0x10, 1, 0, {IP}, {IP, FLAGS}, {0}, {0}},  {0x20, 1, 1, {IP}, {IP, 3}, {0}, {0}},
        {0x30, 0, 0, {IP}, {IP}, {0}, {0}},         {0x40, 1, 1, {IP}, {3}, {0}, {0}},
        {0x50, 0, 0, {SP, IP}, {SP, IP}, {0}, {0}}, {0x60, 1, 1, {SP, IP}, {SP, IP, 3}, {0}, {0}},
        {0x70, 1, 1, {SP, IP}, {SP}, {0}, {0}},     {0x80, 1, 0, {IP}, {FLAGS}, {0}, {0}},
        {0x90, 0, 1, {3}, {IP}, {0}, {0}},
    };
    static const BranchKind KINDS[] = {BRANCH_CONDITIONAL,   BRANCH_CONDITIONAL, BRANCH_JUMP,
                                       BRANCH_INDIRECT_JUMP, BRANCH_CALL,        BRANCH_INDIRECT_CALL,
                                       BRANCH_RETURN,        BRANCH_CONDITIONAL, BRANCH_NONE};
    UopArray uops = read_trace(TRACE, sizeof TRACE, "champsim");
    assert_int_equal(uops.count, COUNT_OF(TRACE));
    for (size_t i = 0; i < uops.count; i++) {
        assert_int_equal(uops.items[i].branch, KINDS[i]);
        assert_int_equal((uops.items[i].flags & UOP_TAKEN) != 0, "011111100"[i] == '1');
        assert_int_equal(uops.items[i].address, KINDS[i] ? TRACE[i].pc + 0x10 : 0);
    }
    free(uops.items);
}

TEST(skips_and_targets_are_exact_across_buffers) {
    enum { RECORDS = 10000, SKIP = 1234 };
    static Standard trace[RECORDS];
    static UopBatch batch;
    for (size_t i = 0; i < RECORDS; i++)
        trace[i] = (Standard){.pc = i + 1, .targets = {IP}};
    write_whole_file(scratch_path("trace"), trace, sizeof trace);
    Workload *workload = open_workload(scratch_path("trace"));
    Error error;
    UopReader *reader = reader_open(workload, (ReadOptions){0}, &error);
    uint64_t at;
    assert_true(reader_skip(reader, SKIP, &at, &error));
    assert_int_equal(at, SKIP);
    for (; at + 7 < RECORDS; at += 7) {
        assert_true(reader_next(reader, 7, &batch, &error));
        assert_int_equal(batch.instructions, 7);
        for (size_t i = 0; i < 7; i++)
            assert_int_equal(batch.uops[i].address, at + i + 2);
    }
    uint64_t rest;
    assert_true(reader_skip(reader, RECORDS, &rest, &error));
    assert_int_equal(at + rest, RECORDS);
    reader_close(reader);
    workload_close(workload);
}

static void make_record(const TraceLayout *layout, Random *random, uint8_t *record) {
    static const uint8_t REGISTERS[] = {0, 0, 0, 0, 0, 0, SP, FLAGS, IP, 255};
    for (size_t at = 0; at < layout->size; at += sizeof(uint64_t)) {
        uint64_t word = at == 0 || random_below(random, 4) == 0 ? random_next(random) : 0;
        memcpy(record + at, &word, sizeof word);
    }
    record[offsetof(Standard, is_branch)] = random_below(random, 2);
    record[offsetof(Standard, is_taken)] = random_below(random, 2);
    for (size_t i = 0; i < layout->outputs + TRACE_SLOTS; i++)
        record[offsetof(Standard, targets) + i] = REGISTERS[random_below(random, COUNT_OF(REGISTERS))];
}

TEST(kept_patterns_give_the_same_uops) {
    const TraceLayout *layouts[] = {&STANDARD_LAYOUT, &CLOUDSUITE_LAYOUT};
    Random random = {1};
    for (size_t i = 0; i < COUNT_OF(layouts); i++) {
        Patterns *patterns = allocate(1, sizeof *patterns);
        for (uint64_t round = 0; round < 100000; round++) {
            uint8_t record[LARGEST_RECORD];
            Uop expected[MAX_RECORD_UOPS];
            Uop found[MAX_RECORD_UOPS];
            make_record(layouts[i], &random, record);
            size_t count = champsim_uops(layouts[i], record, round, expected);
            assert_int_equal(patterns_uops(patterns, layouts[i], record, round, found), count);
            assert_memory_equal(found, expected, count * sizeof(Uop));
        }
        free(patterns);
    }
}

/* Passes through a small program again and again, with other addresses each time, and now and then another record. */
static void write_wandering_trace(const TraceLayout *layout, size_t records) {
    enum { PROGRAM = 300 };
    uint8_t program[PROGRAM][LARGEST_RECORD];
    Random random = {2};
    uint64_t pc = 0xffff800000001000;
    for (size_t i = 0; i < PROGRAM; i++) {
        make_record(layout, &random, program[i]);
        program[i][offsetof(Standard, is_branch)] = i % 2 && program[i][offsetof(Standard, targets)] == IP;
        if (i >= PROGRAM / 2)
            memset(program[i] + offsetof(Standard, targets), 1, layout->outputs);
        pc += i < PROGRAM / 2 ? random_below(&random, 20) : 4;
        memcpy(program[i], &pc, sizeof pc);
    }
    Bytes trace = {0};
    for (size_t i = 0, at = 0; i < records; i++, at = random_below(&random, 200) ? at + 1 : 0) {
        uint8_t *record = program[at % PROGRAM];
        record[offsetof(Standard, is_taken)] ^= random_below(&random, 50) == 0;
        record[layout->loads_at + random_below(&random, sizeof(uint64_t))] ^= random_below(&random, 4) ? 0 : 0xa5;
        bytes_add(&trace, record, layout->size);
    }
    write_whole_file(scratch_path("trace"), trace.items, trace.count);
    free(trace.items);
}

static Workload *record_trace(bool is_whole) {
    Error error;
    RecordOptions options = {scratch_path("recording"), .is_whole = is_whole};
    assert_true(record_from_file(scratch_path("trace"), &options, NULL, &error));
    return open_workload(options.output);
}

static UopArray read_cracked(const Workload *workload, Cracking cracking) {
    static UopBatch batch;
    Error error;
    UopArray uops = {0};
    UopReader *reader = reader_open(workload, (ReadOptions){.cracking = cracking}, &error);
    while (reader_next(reader, UINT64_MAX, &batch, &error) && batch.count)
        for (size_t i = 0; i < batch.count; i++)
            *ARRAY_ADD(uops) = batch.uops[i];
    reader_close(reader);
    return uops;
}

static void check_branches(const Workload *thinned, const UopArray *expected) {
    static UopBatch batch;
    Error error;
    Checkpoints *checkpoints = checkpoints_open(thinned, 0, &error);
    CheckpointReader *reader = checkpoint_reader_open(checkpoints);
    checkpoint_reader_start_branches(reader, UINT64_MAX, workload_info(thinned)->instructions);
    size_t found = 0;
    batch.count = 0;
    for (const Uop *uop = expected->items; uop < expected->items + expected->count; uop++) {
        if (uop->op != OP_BRANCH)
            continue;
        if (found == batch.count) {
            assert_true(checkpoint_reader_next(reader, &batch, &error) && batch.count);
            found = 0;
        }
        assert_memory_equal(&batch.uops[found++], uop, sizeof *uop);
    }
    assert_true(found > 0 && found == batch.count);
    checkpoint_reader_close(reader);
    checkpoints_close(checkpoints);
}

TEST(a_recording_of_a_trace_gives_the_same_uops) {
    const TraceLayout *layouts[] = {&STANDARD_LAYOUT, &CLOUDSUITE_LAYOUT};
    for (size_t i = 0; i < COUNT_OF(layouts); i++) {
        write_wandering_trace(layouts[i], i ? 20000 : 280000);
        Workload *trace = open_workload(scratch_path("trace"));
        Workload *whole = record_trace(true);
        Cracking cracking = i ? CRACKING_CHAMPSIM : CRACKING_NATIVE;
        UopArray expected = read_cracked(trace, cracking);
        UopArray found = read_cracked(whole, cracking);
        assert_true(expected.count > workload_info(whole)->instructions && found.count == expected.count);
        assert_memory_equal(found.items, expected.items, found.count * sizeof(Uop));
        if (cracking == CRACKING_NATIVE) {
            Workload *thinned = record_trace(false);
            check_branches(thinned, &expected);
            workload_close(thinned);
        }
        free(expected.items);
        free(found.items);
        workload_close(whole);
        workload_close(trace);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_record_becomes_one_slot_of_uops),
        cmocka_unit_test(branch_kinds_follow_from_registers),
        cmocka_unit_test(kept_patterns_give_the_same_uops),
        cmocka_unit_test(a_recording_of_a_trace_gives_the_same_uops),
        cmocka_unit_test(skips_and_targets_are_exact_across_buffers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
