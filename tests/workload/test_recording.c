/* Writes random executions, and holds the reader to a twin that decodes each instruction as it is executed. */
#include "support.h"
#include "workload_support.h"

#include "base/math/random.h"
#include "base/numbers.h"
#include "workload/record/recording_writer.h"
#include "workload/recording/binding.h"

enum { THREADS = 3, BLOCKS = 40 };

/* AArch64: add, ldr, str, ldp of vectors, stp with write-back, ld4, stxr, and one that does not exist. */
static const uint32_t PLAIN[] = {0x8b020020, 0xf9400020, 0xf9000020, 0xad400420,
                                 0xa9bf7bfd, 0x4c400000, 0xc8067c25, 0xffffffff};
/* b.ne, b, ret, and an add for a block that ends without a branch. */
static const uint32_t FINAL[] = {0x54000041, 0x14000001, 0xd65f03c0, 0x8b020020};

typedef struct {
    Random random;
    RecordingWriter writer;
    UopArray expected[THREADS + 1]; /* all threads, then each */
    uint64_t instructions;
} Twin;

static void add_blocks(Twin *twin) {
    uint8_t lengths[MAX_BLOCK_INSTRUCTIONS];
    memset(lengths, 4, sizeof lengths);
    uint64_t pc = 0x400000;
    for (size_t block = 0; block < BLOCKS; block++) {
        uint32_t words[MAX_BLOCK_INSTRUCTIONS];
        size_t count = block == 1 ? MAX_BLOCK_INSTRUCTIONS : 1 + random_below(&twin->random, 12);
        for (size_t i = 0; i < count; i++)
            words[i] = PLAIN[random_below(&twin->random, COUNT_OF(PLAIN))];
        words[count - 1] = FINAL[random_below(&twin->random, COUNT_OF(FINAL))];
        code_add_block(&twin->writer.code, pc, lengths, count, (const uint8_t *)words);
        pc += 4 * count;
    }
}

static void expect_instruction(Twin *twin, const Stretch *stretch, const DecodedInstruction *decoded,
                               const Access *accesses, const uint64_t *addresses, size_t count, uint64_t next_pc) {
    uint64_t process = (uint64_t)stretch->process << PROCESS_SHIFT;
    BoundInstruction bound;
    bind_accesses(decoded, accesses, count, &bound);
    for (const Binding *binding = bound.bindings; binding < bound.bindings + bound.binding_count; binding++)
        bound.uops[binding->uop].address = process + addresses[binding->access] + binding->offset;
    for (Uop *uop = bound.uops; uop < bound.uops + bound.count; uop++) {
        if (uop->op == OP_BRANCH) {
            uop->address = process + next_pc;
            if (uop->branch != BRANCH_CONDITIONAL || next_pc != uop->pc + uop->length)
                uop->flags |= UOP_TAKEN;
        }
        uop->pc += process;
        *ARRAY_ADD(twin->expected[0]) = *uop;
        *ARRAY_ADD(twin->expected[stretch->thread]) = *uop;
    }
}

static void execute(Twin *twin, Stretch *stretch, uint32_t number, uint64_t next_pc) {
    Block block = twin->writer.code.blocks.items[number];
    const uint8_t *bytes = twin->writer.code.text.items + block.text + block.instructions;
    Random shape = {number * 2 + random_below(&twin->random, 2)};
    Access accesses[MAX_BLOCK_ACCESSES];
    uint64_t addresses[MAX_BLOCK_ACCESSES];
    size_t count = 0;
    for (size_t i = 0; i < block.instructions; i++) {
        size_t first = count;
        for (size_t made = random_below(&shape, block.instructions > 100 ? 5 : 3); made > 0; made--) {
            accesses[count] = (Access){i, random_below(&shape, 2), 1 << random_below(&shape, 7)};
            addresses[count] = random_next(&twin->random) >> (16 + random_below(&twin->random, 48));
            *ARRAY_ADD(stretch->addresses) = addresses[count++];
        }
        DecodedInstruction decoded;
        isa_decode(ISA_AARCH64, CRACKING_NATIVE, block.pc + 4 * i, bytes + 4 * i, 4, &decoded);
        expect_instruction(twin, stretch, &decoded, accesses + first, addresses + first, count - first, next_pc);
    }
    *ARRAY_ADD(stretch->steps) = writer_shape(&twin->writer, number, accesses, addresses, count);
    stretch->instructions += block.instructions;
    twin->instructions += block.instructions;
}

static Twin *make_recording(const char *path, uint64_t seed, size_t chunks, size_t longest) {
    Twin *twin = allocate(1, sizeof *twin);
    twin->random.state = seed;
    Error error;
    assert_true(writer_open(&twin->writer, path, ISA_AARCH64, &error));
    add_blocks(twin);
    Stretch stretch = {0};
    for (size_t chunk = 0; chunk < chunks; chunk++) {
        stretch.thread = 1 + chunk % THREADS;
        stretch.process = stretch.thread == THREADS;
        stretch.sequence = chunk;
        uint32_t block = random_below(&twin->random, BLOCKS);
        for (size_t steps = 1 + random_below(&twin->random, longest); steps > 0; steps--) {
            bool falls_through = random_below(&twin->random, 2);
            uint32_t next = falls_through ? (block + 1) % BLOCKS : random_below(&twin->random, BLOCKS);
            stretch.next_pc = twin->writer.code.blocks.items[next].pc;
            execute(twin, &stretch, block, stretch.next_pc);
            block = next;
        }
        *ARRAY_ADD(stretch.events) = (SyncEvent){.position = 1, .sequence = chunk, .kind = SYNC_FUTEX};
        writer_add(&twin->writer, &stretch);
    }
    stretch_free(&stretch);
    return twin;
}

static void commit(Twin *twin) {
    Error error;
    assert_true(writer_commit(&twin->writer, &(RecordingSummary){.program = "twin"}, &error));
}

static void free_twin(Twin *twin) {
    for (size_t i = 0; i <= THREADS; i++)
        free(twin->expected[i].items);
    free(twin);
}

/* Moves `at` over at most that many instructions, and gives their number. */
static uint64_t pass(const UopArray *uops, size_t *at, uint64_t instructions) {
    uint64_t passed = 0;
    for (; *at < uops->count && !(passed == instructions && uops->items[*at].flags & UOP_FIRST); ++*at)
        passed += uops->items[*at].flags & UOP_FIRST;
    return passed;
}

static void check_batch(const UopArray *expected, size_t *at, const UopBatch *batch) {
    size_t start = *at;
    assert_int_equal(pass(expected, at, batch->instructions), batch->instructions);
    assert_int_equal(batch->count, *at - start);
    assert_memory_equal(batch->uops, expected->items + start, batch->count * sizeof(Uop));
    size_t unknown = 0;
    for (size_t i = 0; i < batch->count; i++)
        unknown += (batch->uops[i].flags & UOP_UNKNOWN) != 0;
    assert_int_equal(batch->unknown_instructions, unknown);
}

static void read_in_random_pieces(const Workload *workload, uint32_t thread, const UopArray *expected, Random *random) {
    static UopBatch batch;
    Error error;
    UopReader *reader = reader_open(workload, (ReadOptions){.thread = thread}, &error);
    for (size_t at = 0; at < expected->count;) {
        uint64_t amount = 1 + random_below(random, 1 << random_below(random, 15));
        if (random_below(random, 4) == 0) {
            uint64_t skipped;
            assert_true(reader_skip(reader, amount, &skipped, &error));
            assert_int_equal(skipped, pass(expected, &at, amount));
        } else {
            assert_true(reader_next(reader, amount, &batch, &error));
            assert_in_range(batch.instructions, 1, amount);
            check_batch(expected, &at, &batch);
        }
    }
    assert_true(reader_next(reader, 1, &batch, &error));
    assert_int_equal(batch.count, 0);
    assert_true(reader_progress(reader) == 1);
    reader_close(reader);
}

TEST(the_reader_gives_what_was_executed) {
    for (uint64_t seed = 1; seed <= 4; seed++) {
        Twin *twin = make_recording(scratch_path("twin.rec"), seed, 20, seed == 1 ? 1500 : 200);
        commit(twin);
        Workload *workload = open_workload(scratch_path("twin.rec"));
        assert_int_equal(workload_info(workload)->instructions, twin->instructions);
        assert_int_equal(workload_info(workload)->threads, THREADS);
        for (uint32_t thread = 0; thread <= THREADS; thread++) {
            UopArray whole = read_all_uops(workload, thread);
            assert_int_equal(whole.count, twin->expected[thread].count);
            assert_true(memcmp(whole.items, twin->expected[thread].items, whole.count * sizeof(Uop)) == 0);
            free(whole.items);
            read_in_random_pieces(workload, thread, &twin->expected[thread], &twin->random);
        }
        Error error;
        assert_null(reader_open(workload, (ReadOptions){.thread = THREADS + 1}, &error));
        assert_contains(error.message, "there is no thread 4");
        workload_close(workload);
        free_twin(twin);
    }
}

TEST(every_changed_or_missing_byte_is_noticed) {
    char *sample = test_file_path("data/version-1.rec");
    Bytes file = read_whole_file(sample);
    const char *path = scratch_path("damaged.rec");
    Error error;
    for (size_t at = 0; at < file.count; at++) {
        file.items[at] ^= 0x10;
        write_whole_file(path, file.items, file.count);
        assert_false(is_sound_workload(path, &error));
        assert_contains(error.message, at < sizeof(FileHeader) ? path : "damaged in the section at byte");
        file.items[at] ^= 0x10;
        write_whole_file(path, file.items, at);
        assert_false(is_sound_workload(path, &error));
        assert_contains(error.message, at < strlen(RECORDING_MAGIC) ? path : "cut short");
    }
    free(file.items);
    free(sample);
}

static bool is_sound_with_section(SectionHeader header, const Bytes *content, Error *error) {
    Twin *twin = make_recording(scratch_path("extra.rec"), 1, 1, 3);
    section_write(&twin->writer.sections, header, content);
    commit(twin);
    free_twin(twin);
    return is_sound_workload(scratch_path("extra.rec"), error);
}

TEST(only_optional_sections_may_be_unknown) {
    Bytes content = {.items = (uint8_t *)"later", .count = 5};
    Error error;
    assert_true(is_sound_with_section((SectionHeader){.type = 99, .flags = SECTION_OPTIONAL}, &content, &error));
    assert_false(is_sound_with_section((SectionHeader){.type = 99}, &content, &error));
    assert_contains(error.message, "needs a newer corecast");
}

/* As if from a faulty writer. The sanitisers watch over those changes that leave it well formed. */
TEST(nonsense_under_a_right_checksum_is_refused) {
    Twin *twin = make_recording(scratch_path("source.rec"), 1, 1, 3);
    SectionHeader header = twin->writer.chunk_header;
    Bytes *chunk = &twin->writer.chunk;
    Error error;
    assert_true(is_sound_with_section(header, chunk, &error));
    ChunkHeader parts;
    memcpy(&parts, chunk->items, sizeof parts);
    size_t dictionary = sizeof parts + parts.events * sizeof(SyncEvent);
    for (size_t at = 0; at < chunk->count - parts.delta_bytes; at++) {
        chunk->items[at] ^= 0x80;
        bool is_sound = is_sound_with_section(header, chunk, &error);
        assert_int_equal(is_sound, at >= offsetof(ChunkHeader, unused) && at < dictionary);
        chunk->items[at] ^= 0x80;
    }
    assert_false(is_sound_with_section((SectionHeader){.type = SECTION_BLOCKS}, chunk, &error));
    assert_false(is_sound_with_section((SectionHeader){.type = SECTION_SHAPES}, chunk, &error));
    writer_discard(&twin->writer);
    free_twin(twin);
}

/* Of tests/programs/record/aarch64.S. */
TEST(the_first_version_still_opens) {
    char *path = test_file_path("data/version-1.rec");
    Workload *workload = open_workload(path);
    assert_int_equal(workload_info(workload)->isa, ISA_AARCH64);
    assert_int_equal(workload_info(workload)->instructions, 34);
    assert_int_equal(workload_info(workload)->exit_status, 7);
    UopArray uops = read_all_uops(workload, 0);
    assert_int_equal(uops.items[2].op, OP_LOAD);
    assert_int_equal(uops.items[2].address, 0x600028);
    free(uops.items);
    workload_close(workload);
    free(path);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_reader_gives_what_was_executed),
        cmocka_unit_test(every_changed_or_missing_byte_is_noticed),
        cmocka_unit_test(only_optional_sections_may_be_unknown),
        cmocka_unit_test(nonsense_under_a_right_checksum_is_refused),
        cmocka_unit_test(the_first_version_still_opens),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
