/* Executions of a block that differ in anything but their addresses, such as a branch's outcome, are different blocks.
 * Each block therefore has one shape, with the same number. */
#include "workload/convert/trace_steps.h"

#include "base/hash.h"
#include "base/numbers.h"
#include "workload/traces/champsim.h"

#include <math.h>

enum {
    CHUNK_INSTRUCTIONS = 1 << 18,
    MOST_CODE_BYTES = 1 << 30,
    /* A trace's addresses have 64 bits, but a chunk has seven bytes for the change in a slot's address. Addresses that
     * differ above this bit get slots of their own. */
    SLOT_ADDRESS_BITS = 54,
};

typedef struct {
    TracePass *pass;
    TraceReader *reader;
    const TraceLayout *layout;
    uint64_t position;
    bool has_ended;
    Map known; /* from a block's hash to 1 more than its number */
    Stretch stretch;
} TraceCutter;

static uint32_t add_block(Code *code, const TraceLayout *layout, const TraceBlock *block, const uint64_t *addresses) {
    uint8_t lengths[MAX_TRACE_BLOCK];
    TraceInstruction instructions[MAX_TRACE_BLOCK];
    Access accesses[MAX_TRACE_BLOCK_ACCESSES];
    Access *access = accesses;
    for (size_t i = 0; i < block->count; i++) {
        const uint8_t *record = block->records + i * layout->size;
        lengths[i] = i + 1 < block->count ? champsim_pc(record + layout->size) - champsim_pc(record) : 1;
        instructions[i] = champsim_split(layout, record, (uint64_t[MAX_RECORD_ACCESSES]){0});
        for (int slot = 0; slot < instructions[i].loads + instructions[i].stores; slot++)
            *access++ = (Access){.instruction = i, .is_store = slot >= instructions[i].loads, .size = 1};
    }
    uint32_t number =
        code_add_block(code, champsim_pc(block->records), lengths, block->count, (const uint8_t *)instructions);
    return code_add_shape(code, number, accesses, addresses, block->accesses);
}

/* The block's addresses already follow the stretch's. */
static void add_step(TraceCutter *cutter, Code *code, const TraceBlock *block) {
    Stretch *stretch = &cutter->stretch;
    const uint64_t *addresses = stretch->addresses.items + stretch->addresses.count;
    uint64_t key = block->hash;
    for (size_t i = 0; i < block->accesses; i++)
        key = hash_mix(key + (addresses[i] >> SLOT_ADDRESS_BITS));
    uint64_t found = map_get(&cutter->known, key);
    if (!found) {
        found = add_block(code, cutter->layout, block, addresses) + 1;
        map_put(&cutter->known, key, found);
    }
    stretch->steps.items[stretch->steps.count++] = found - 1;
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
    Stretch *stretch = &cutter->stretch;
    stretch->sequence = cutter->position;
    ARRAY_RESERVE(stretch->steps, MAX_CHUNK_SHAPES);
    ARRAY_RESERVE(stretch->addresses, (size_t)(CHUNK_INSTRUCTIONS + MAX_TRACE_BLOCK) * MAX_RECORD_ACCESSES);
    while (cutter->position < enough && stretch->steps.count < MAX_CHUNK_SHAPES) {
        TraceBlock block;
        if (!trace_reader_block(cutter->reader, bound - cutter->position, &block,
                                stretch->addresses.items + stretch->addresses.count, error))
            return false;
        if (!block.count) {
            pass->is_cut_short = trace_reader_is_cut_short(cutter->reader);
            cutter->has_ended = true;
            break;
        }
        cutter->position += block.count;
        if (is_kept)
            add_step(cutter, code, &block);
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
