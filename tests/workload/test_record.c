/* Records small programs through QEMU, and compares what is read back with their source. */
#include "support.h"
#include "workload_support.h"

#include "base/hash.h"
#include "base/map.h"
#include "base/numbers.h"
#include "workload/checkpoints/checkpoint_reader.h"
#include "workload/record/record.h"

#include <math.h>
#include <stdio.h>

#define BARE "-nostdlib -static -Wl,--no-warn-rwx-segments,--section-start=.code=0x500000,-Tdata=0x600000"

static const char *const ARCHITECTURES[] = {"x86_64", "aarch64", "riscv64"};

enum { DATA = 0x600000, COUNTER = 0x10000000, MARKS = 0x10001000 };

static char *compile(const char *architecture, const char *source, const char *flags) {
    char *folder = test_file_path("programs/record");
    char *program = copy_text(scratch_path("program"));
    char *command = format_text("%s-linux-gnu-gcc '%s/%s' %s -o '%s'", architecture, folder, source, flags, program);
    assert_int_equal(system(command), 0);
    free(folder);
    free(command);
    return program;
}

static Workload *record_with(RecordOptions options, int expected_status) {
    int status = -1;
    Error error;
    options.output = scratch_path("program.rec");
    if (!record_program(&options, &status, &error))
        fail_msg("%s", error.message);
    assert_int_equal(status, expected_status);
    return open_workload(options.output);
}

static Workload *record(const char *architecture, const char *source, const char *flags, char *first, char *second,
                        int expected_status) {
    char *program = compile(architecture, source, flags);
    Workload *workload =
        record_with((RecordOptions){.program = (char *[]){program, first, second, NULL}}, expected_status);
    free(program);
    return workload;
}

/* "L8:40" is a load of 8 bytes from DATA + 40, "T" a taken branch and "N" one that is not. The µops into which the
 * decoder splits one access are joined again. */
static char *describe(const UopArray *uops) {
    char *text = NULL;
    size_t size;
    FILE *stream = open_memstream(&text, &size);
    for (const Uop *uop = uops->items, *end = uop + uops->count; uop < end; uop++) {
        if (uop->op == OP_BRANCH) {
            assert_true(uop + 1 < end && uop->address == uop[1].pc);
            fputs(uop->flags & UOP_TAKEN ? "T " : "N ", stream);
        } else if (uop->op == OP_LOAD || uop->op == OP_STORE) {
            Uop whole = *uop;
            while (uop + 1 < end && uop[1].op == whole.op && !(uop[1].flags & UOP_FIRST) &&
                   uop[1].address == whole.address + whole.size)
                whole.size += (++uop)->size;
            fprintf(stream, "%c%d:%ld ", whole.op == OP_LOAD ? 'L' : 'S', whole.size, (long)whole.address - DATA);
        }
    }
    fclose(stream);
    return text;
}

static UopArray check_program(const char *architecture, const char *source, uint64_t instructions,
                              const char *expected) {
    Workload *workload = record(architecture, source, BARE, NULL, NULL, 7);
    assert_int_equal(workload_info(workload)->instructions, instructions);
    UopArray uops = read_all_uops(workload, 0);
    char *text = describe(&uops);
    assert_string_equal(text, expected);
    free(text);
    workload_close(workload);
    return uops;
}

TEST(x86_64_is_exact) {
    UopArray uops = check_program("x86_64", "x86-64.S", 38,
                                  "L8:40 S4:84 T L8:32 S4:80 T L8:24 S4:76 T L8:16 S4:72 T L8:8 S4:68 N "
                                  "L32:128 L4:192 S4:192 S8:248 T L8:248 T S8:248 S2:-1040388 S8:240 T L8:240 T ");
    char lengths[8] = "";
    size_t count = 0;
    for (const Uop *uop = uops.items; uop < uops.items + uops.count; uop++)
        if (uop->pc >= 0x501ffc && uop->flags & UOP_FIRST && count < 7)
            lengths[count++] = (char)('0' + uop->length);
    assert_string_equal(lengths, "2511151");
    free(uops.items);
}

TEST(aarch64_is_exact) {
    free(check_program("aarch64", "aarch64.S", 34,
                       "L8:40 S4:20 T L8:32 S4:16 T L8:24 S4:12 T L8:16 S4:8 T L8:8 S4:4 N "
                       "L32:64 S16:112 S64:128 T S64:192 L8:0 S8:0 ")
             .items);
}

TEST(riscv64_is_exact) {
    free(check_program("riscv64", "riscv64.S", 33,
                       "L8:0 S4:64 T L8:8 S4:72 T L8:16 S4:80 T L8:24 S4:88 T L8:32 S4:96 N L4:40 S4:40 L8:40 S8:40 ")
             .items);
}

TEST(signal_frames_are_not_the_programs_accesses) {
    Workload *workload = record("x86_64", "alarms.c", "-O2 -static", NULL, NULL, 0);
    UopArray uops = read_all_uops(workload, 0);
    size_t stores = 0;
    for (const Uop *uop = uops.items; uop < uops.items + uops.count; uop++) {
        stores = (uop->flags & UOP_FIRST ? 0 : stores) + (uop->op == OP_STORE);
        assert_true(stores <= 2);
    }
    free(uops.items);
    workload_close(workload);
}

static SyncEvents events_of(const Workload *workload, uint32_t thread) {
    SyncEvents events = {0};
    Error error;
    assert_true(workload_events(workload, thread, &events, &error));
    return events;
}

/* A ticket's sequence number is that of the last atomic write to the counter before its mark was stored. */
static void note_tickets(const Workload *workload, uint32_t thread, uint64_t *sequences) {
    UopArray uops = read_all_uops(workload, thread);
    SyncEvents events = events_of(workload, thread);
    const SyncEvent *event = events.items;
    uint64_t position = 0;
    uint64_t sequence = 0;
    for (const Uop *uop = uops.items; uop < uops.items + uops.count; uop++) {
        position += uop->flags & UOP_FIRST;
        if (uop->op == OP_STORE && uop->address == COUNTER) {
            while (event->position < position)
                event++;
            assert_true(event->position == position && event->kind == SYNC_ATOMIC && event->address == COUNTER);
            sequence = event->sequence;
        } else if (uop->op == OP_STORE && uop->address >> 24 == MARKS >> 24) {
            sequences[uop->address - MARKS] = sequence;
        }
    }
    free(uops.items);
    free(events.items);
}

static void check_creation(const Workload *workload) {
    Map created = {0};
    SyncEvents first = events_of(workload, 1);
    for (const SyncEvent *event = first.items; event < first.items + first.count; event++)
        if (event->kind == SYNC_CREATE)
            map_put(&created, event->value, event->sequence);
    for (uint32_t thread = 2; thread <= workload_info(workload)->threads; thread++) {
        SyncEvents events = events_of(workload, thread);
        const SyncEvent *start = &events.items[0];
        const SyncEvent *last = &events.items[events.count - 1];
        assert_true(start->kind == SYNC_START && start->position == 0 && last->kind == SYNC_EXIT);
        assert_in_range(map_get(&created, start->value), 1, start->sequence - 1);
        assert_true(last->sequence < first.items[first.count - 1].sequence);
        free(events.items);
    }
    map_free(&created);
    free(first.items);
}

TEST(threads_keep_the_order_of_their_synchronisation) {
    enum { THREADS = 3, TICKETS = 3 * 20000 };
    for (size_t i = 0; i < COUNT_OF(ARCHITECTURES); i++) {
        Workload *workload = record(ARCHITECTURES[i], "tickets.c", "-O2 -static -pthread", "3", "20000", 0);
        assert_int_equal(workload_info(workload)->threads, 1 + THREADS);
        check_creation(workload);
        uint64_t *sequences = allocate(TICKETS, sizeof *sequences);
        for (uint32_t thread = 2; thread <= 1 + THREADS; thread++)
            note_tickets(workload, thread, sequences);
        for (size_t ticket = 0; ticket < TICKETS; ticket++)
            assert_true(sequences[ticket] > (ticket ? sequences[ticket - 1] : 0));
        free(sequences);
        workload_close(workload);
    }
}

static Checkpoints *record_checkpoints(char *program, uint64_t whole_up_to) {
    RecordOptions options = {.program = (char *[]){program, NULL}, .whole_up_to = whole_up_to, .most_checkpoints = 2};
    return checkpoints_adopt(record_with(options, 0), 0);
}

/* Reuses may differ a little, since a stretch's code counts as used before its data, and stretches end elsewhere. */
static void assert_same_features(const Segment *segment, const Segment *expected) {
    assert_int_equal(segment->instructions, expected->instructions);
    assert_memory_equal(segment->features.code, expected->features.code, sizeof expected->features.code);
    for (size_t i = 0; i < SIGNAL_COUNT; i++) {
        double count = round(segment->features.signals[i] * (double)segment->instructions);
        double wanted = round(expected->features.signals[i] * (double)segment->instructions);
        bool is_exact = i == SIGNAL_BLOCKS || i == SIGNAL_SURPRISES || i == SIGNAL_NEW_PAGES;
        if (fabs(count - wanted) > (is_exact ? 0 : 0.02 * wanted + 8))
            fail_msg("signal %zu at %zu is %g, not %g", i, (size_t)segment->position, count, wanted);
    }
}

/* Of the first use of each line of data, and the instruction that made it, up to the last checkpoint. */
static uint64_t hash_first_uses(const Checkpoints *checkpoints) {
    const CheckpointTable *table = checkpoints_table(checkpoints);
    CheckpointReader *reader = checkpoint_reader_open(checkpoints);
    uint64_t position = table->sources[table->summary.checkpoints - 1].warm_position;
    Error error;
    const LineMisses *misses = checkpoint_reader_misses(reader, &position, SIZE_MAX, &error);
    assert_true(misses && misses->count > 1000);
    uint64_t hash = 0;
    for (const LineMiss *miss = misses->items; miss < misses->items + misses->count; miss++)
        if (miss->distance == LINE_FAR && !(miss->use & USE_FETCH))
            hash = hash_mix(hash_mix(hash + miss->use) + miss->pc);
    checkpoint_reader_close(reader);
    return hash;
}

/* Nothing is skimmed while the run may still be kept whole. */
TEST(skimmed_units_have_the_features_of_those_reported_in_full) {
    for (size_t i = 0; i < COUNT_OF(ARCHITECTURES); i++) {
        char *program = compile(ARCHITECTURES[i], "lines.c", "-O2 -static");
        Checkpoints *skimmed = record_checkpoints(program, 1);
        const CheckpointList *list = checkpoints_list(skimmed);
        Checkpoints *full = record_checkpoints(program, list->instructions - 1);
        assert_int_equal(list->instructions, checkpoints_list(full)->instructions);
        assert_true(list->segment_count > 15);
        for (size_t segment = 0; segment < list->segment_count; segment++)
            assert_same_features(&list->segments[segment], &checkpoints_list(full)->segments[segment]);
        assert_int_equal(hash_first_uses(skimmed), hash_first_uses(full));
        checkpoints_close(skimmed);
        checkpoints_close(full);
        free(program);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(x86_64_is_exact),
        cmocka_unit_test(aarch64_is_exact),
        cmocka_unit_test(riscv64_is_exact),
        cmocka_unit_test(signal_frames_are_not_the_programs_accesses),
        cmocka_unit_test(threads_keep_the_order_of_their_synchronisation),
        cmocka_unit_test(skimmed_units_have_the_features_of_those_reported_in_full),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
