#include "workload/recording/branch_reader.h"

/* A block as its branch needs it. */
typedef struct {
    Uop last;
    uint64_t pc;
    uint64_t end_pc;
    uint32_t instructions;
    uint32_t is_branch;
} BlockEnd;

struct BranchReader {
    const Recording *recording;
    SectionReader sections;
    uint32_t *places; /* by shape: 1 more than its place among the known, or 0 */
    ARRAY(BlockEnd) known;
    ARRAY(BlockEnd) dictionary; /* of the chunk, then one that holds only the pc after its last step */
    const uint16_t *step;
    const uint16_t *end;
};

BranchReader *branch_reader_open(const Recording *recording) {
    BranchReader *reader = allocate(1, sizeof *reader);
    reader->recording = recording;
    reader->sections.descriptor = recording->descriptor;
    reader->places = allocate(recording->code.shapes.count, sizeof *reader->places);
    return reader;
}

void branch_reader_close(BranchReader *reader) {
    section_reader_free(&reader->sections);
    free(reader->places);
    free(reader->known.items);
    free(reader->dictionary.items);
    free(reader);
}

static BlockEnd decode_end(const Recording *recording, uint32_t shape) {
    const Code *code = &recording->code;
    const Block *block = &code->blocks.items[code->shapes.items[shape].block];
    size_t index = block->instructions - 1;
    size_t offset = block->size - code->text.items[block->text + index];
    DecodedInstruction decoded;
    code_decode(code, recording->isa, CRACKING_NATIVE, block, index, offset, &decoded);
    Uop last = decoded.uops[decoded.count - 1];
    if (last.branch != BRANCH_CONDITIONAL)
        last.flags |= UOP_TAKEN;
    return (BlockEnd){last, block->pc, block->pc + block->size, block->instructions, last.op == OP_BRANCH};
}

static bool load_dictionary(BranchReader *reader, const Chunk *chunk, uint64_t process_bits) {
    BlockEnd *dictionary = ARRAY_RESERVE(reader->dictionary, chunk->header.shapes + 1);
    uint32_t shape = 0;
    for (size_t i = 0; i < chunk->header.shapes; i++) {
        shape += chunk->dictionary[i];
        if (shape >= reader->recording->code.shapes.count)
            return false;
        if (!reader->places[shape]) {
            *ARRAY_ADD(reader->known) = decode_end(reader->recording, shape);
            reader->places[shape] = reader->known.count;
        }
        dictionary[i] = reader->known.items[reader->places[shape] - 1];
        dictionary[i].last.pc |= process_bits;
        dictionary[i].pc |= process_bits;
        dictionary[i].end_pc |= process_bits;
    }
    dictionary[chunk->header.shapes] = (BlockEnd){.pc = chunk->header.next_pc | process_bits};
    return true;
}

static bool find_steps(BranchReader *reader, const Chunk *chunk, uint64_t first, uint64_t end, uint64_t instructions) {
    uint64_t position = 0;
    size_t before_first = 0;
    size_t before_end = 0;
    for (size_t i = 0; i < chunk->header.steps; i++) {
        if (chunk->steps[i] >= chunk->header.shapes)
            return false;
        before_first += position < first;
        before_end += position < end;
        position += reader->dictionary.items[chunk->steps[i]].instructions;
    }
    if (chunk->steps[chunk->header.steps] != chunk->header.shapes || position != instructions)
        return false;
    reader->step = chunk->steps + before_first;
    reader->end = chunk->steps + before_end;
    return true;
}

void branch_reader_stop(BranchReader *reader) {
    reader->step = reader->end;
}

bool branch_reader_start(BranchReader *reader, const Section *section, uint64_t first, uint64_t end, Error *error) {
    Chunk chunk;
    branch_reader_stop(reader);
    if (!recording_read_chunk(&reader->sections, section, &chunk, error))
        return false;
    return (load_dictionary(reader, &chunk, (uint64_t)section->header.process << PROCESS_SHIFT) &&
            find_steps(reader, &chunk, first, end, section->header.instructions)) ||
           FAIL_DAMAGED(error, section, "its steps do not fit the code");
}

void branch_reader_next(BranchReader *reader, UopBatch *batch) {
    const BlockEnd *dictionary = reader->dictionary.items;
    const uint16_t *step = reader->step;
    const uint16_t *end = reader->end;
    const uint8_t jump_flag = code_flag_of_jump(&reader->recording->code);
    Uop *uop = batch->uops;
    for (; step < end && uop < batch->uops + BATCH_UOPS; step++) {
        const BlockEnd *block = &dictionary[step[0]];
        uint64_t target = dictionary[step[1]].pc;
        *uop = block->last;
        uop->address = target;
        uop->flags = block->last.flags | (target != block->end_pc) * jump_flag;
        uop += block->is_branch;
    }
    reader->step = step;
    batch->count = uop - batch->uops;
}
