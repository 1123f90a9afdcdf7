/* A block ends with a branch, or where the next instruction does not follow closely in memory. Executions of it that
 * differ in anything but their addresses, such as a branch's outcome, are different blocks. Each block therefore has
 * one shape, with the same number. */
#include "workload/convert/trace_steps.h"

#include "base/hash.h"
#include "base/numbers.h"
#include "workload/traces/champsim.h"

#include <math.h>

enum {
    BLOCK_INSTRUCTIONS = 64,
    BLOCK_ACCESSES = BLOCK_INSTRUCTIONS * 2 * TRACE_SLOTS,
    CHUNK_INSTRUCTIONS = 1 << 18,
    MOST_CODE_BYTES = 1 << 30,
    /* A trace's addresses have 64 bits, but a chunk has seven bytes for the change in a slot's address. Addresses that
     * differ above this bit get slots of their own. */
    SLOT_ADDRESS_BITS = 54,
};

typedef struct {
    uint64_t pc;
    uint64_t next_pc;
    size_t count;
    size_t accesses;
    uint8_t lengths[BLOCK_INSTRUCTIONS];
    TraceInstruction instructions[BLOCK_INSTRUCTIONS];
    uint64_t addresses[BLOCK_ACCESSES];
} TraceBlock;

/* The block is empty only at the end of the trace. */
static bool read_block(TraceReader *reader, const TraceLayout *layout, size_t most, TraceBlock *block, Error *error) {
    block->count = 0;
    block->accesses = 0;
    for (bool goes_on = true; goes_on;) {
        TraceRecord record;
        if (!trace_reader_take(reader, &record, error))
            return false;
        if (!record.bytes)
            break;
        uint64_t pc = champsim_pc(record.bytes);
        TraceInstruction *instruction = &block->instructions[block->count];
        bool is_branch = champsim_split(layout, record.bytes, instruction, block->addresses + block->accesses);
        goes_on = !is_branch && record.next_pc > pc && record.next_pc - pc <= MAX_INSTRUCTION_BYTES &&
                  block->count + 1 < most;
        block->pc = block->count ? block->pc : pc;
        block->next_pc = record.next_pc;
        block->lengths[block->count++] = goes_on ? record.next_pc - pc : 1;
        block->accesses += instruction->loads + instruction->stores;
    }
    return true;
}

static uint64_t block_hash(const TraceBlock *block) {
    const uint64_t odd = 0x9e3779b97f4a7c15;
    uint64_t hash = block->pc;
    for (size_t i = 0; i < block->count; i++) {
        uint64_t words[2] = {0};
        memcpy(words, &block->instructions[i], sizeof(TraceInstruction));
        hash = hash * odd + hash_mix(words[0] + (words[1] << 8 | block->lengths[i]) * odd);
    }
    for (size_t i = 0; i < block->accesses; i++)
        hash = hash * odd + (block->addresses[i] >> SLOT_ADDRESS_BITS);
    return hash;
}

static bool is_same_block(const Code *code, size_t number, const TraceBlock *block) {
    const Block *known = &code->blocks.items[number];
    const uint8_t *text = code->text.items + known->text;
    if (known->pc != block->pc || known->instructions != block->count ||
        memcmp(text, block->lengths, block->count) != 0 ||
        memcmp(text + block->count, block->instructions, block->count * sizeof(TraceInstruction)) != 0)
        return false;
    uint64_t differences = 0;
    for (size_t i = 0, first = code->shapes.items[number].first_slot; i < block->accesses; i++)
        differences |= code->first_addresses.items[first + i] ^ block->addresses[i];
    return !(differences >> SLOT_ADDRESS_BITS);
}

static uint32_t add_block(Code *code, const TraceBlock *block) {
    Access accesses[BLOCK_ACCESSES];
    Access *access = accesses;
    for (size_t i = 0; i < block->count; i++) {
        const TraceInstruction *instruction = &block->instructions[i];
        for (int slot = 0; slot < instruction->loads + instruction->stores; slot++)
            *access++ = (Access){.instruction = i, .is_store = slot >= instruction->loads, .size = 1};
    }
    uint32_t number =
        code_add_block(code, block->pc, block->lengths, block->count, (const uint8_t *)block->instructions);
    return code_add_shape(code, number, accesses, block->addresses, block->accesses);
}

/* `known` leads from a hash to 1 more than a block's number. */
static uint32_t find_block(Code *code, Map *known, const TraceBlock *block) {
    uint64_t key = block_hash(block);
    for (uint64_t found; (found = map_get(known, key)); key++)
        if (is_same_block(code, found - 1, block))
            return found - 1;
    uint32_t number = add_block(code, block);
    map_put(known, key, number + 1);
    return number;
}

typedef struct {
    TracePass *pass;
    TraceReader *reader;
    const TraceLayout *layout;
    uint64_t position;
    bool has_ended;
    Map known;
    Stretch stretch;
} TraceCutter;

static void add_step(Stretch *stretch, uint32_t shape, const TraceBlock *block) {
    *ARRAY_ADD(stretch->steps) = shape;
    uint64_t *addresses = ARRAY_RESERVE(stretch->addresses, stretch->addresses.count + BLOCK_ACCESSES);
    memcpy(addresses + stretch->addresses.count, block->addresses, block->accesses * sizeof *addresses);
    stretch->addresses.count += block->accesses;
    stretch->instructions += block->count;
    stretch->next_pc = block->next_pc;
}

/* Reads a chunk's worth, and leaves what is not passed over in the stretch. */
static bool read_stretch(TraceCutter *cutter, Code *code, Error *error) {
    TracePass *pass = cutter->pass;
    bool is_kept = cutter->position >= pass->start;
    uint64_t bound = is_kept ? pass->end : pass->start;
    uint64_t enough = min_u64(bound, cutter->position + CHUNK_INSTRUCTIONS);
    cutter->stretch.sequence = cutter->position;
    while (cutter->position < enough && cutter->stretch.steps.count < MAX_CHUNK_SHAPES) {
        TraceBlock block;
        if (!read_block(cutter->reader, cutter->layout, min_u64(bound - cutter->position, BLOCK_INSTRUCTIONS), &block,
                        error))
            return false;
        if (!block.count) {
            pass->is_cut_short = trace_reader_is_cut_short(cutter->reader);
            cutter->has_ended = true;
            break;
        }
        cutter->position += block.count;
        if (is_kept)
            add_step(&cutter->stretch, find_block(code, &cutter->known, &block), &block);
    }
    return code->text.count < MOST_CODE_BYTES || FAIL(error, "its instructions repeat too seldom to be recorded");
}

bool write_trace_steps(RecordingWriter *writer, const Workload *trace, TracePass *pass, Error *error) {
    const char *path = workload_info(trace)->path;
    const TraceLayout *layout = workload_trace_layout(trace);
    TraceCutter cutter = {pass, trace_reader_open(workload_descriptor(trace), layout, path), layout,
                          .stretch.thread = 1};
    writer->code.is_of_trace = true;
    bool is_read = true;
    while (is_read && !cutter.has_ended && cutter.position < pass->end && !writer_has_failed(writer)) {
        is_read = read_stretch(&cutter, &writer->code, error);
        if (is_read && cutter.stretch.steps.count)
            writer_add(writer, &cutter.stretch);
        double fraction = fmax(trace_reader_progress(cutter.reader), (double)cutter.position / (double)pass->end);
        if (pass->on_progress && fraction < 1)
            pass->on_progress(fraction);
    }
    stretch_free(&cutter.stretch);
    map_free(&cutter.known);
    trace_reader_close(cutter.reader);
    return is_read || FAIL_AT(error, "%s", path);
}
