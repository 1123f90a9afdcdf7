#include "workload/recording/recording_reader.h"

#include "workload/recording/expander.h"

struct RecordingReader {
    const Recording *recording;
    uint32_t thread;
    size_t next_chunk;
    uint64_t position; /* instructions behind the reader */
    uint64_t chunk_end;
    uint64_t total;
    SectionReader sections;
    Expander expander;
    ARRAY(Uop) split; /* a step that did not fit a batch whole */
    size_t split_at;
};

static bool is_wanted(const RecordingReader *reader, const Section *chunk) {
    return reader->thread == 0 || chunk->header.thread == reader->thread;
}

RecordingReader *recording_reader_open(const Recording *recording, ReadOptions options) {
    RecordingReader *reader = allocate(1, sizeof *reader);
    reader->recording = recording;
    reader->thread = options.thread;
    reader->sections.descriptor = recording->descriptor;
    expander_init(&reader->expander, &recording->code, recording->isa, options.cracking);
    for (size_t i = 0; i < recording->chunks.count; i++)
        if (is_wanted(reader, &recording->chunks.items[i]))
            reader->total += recording->chunks.items[i].header.instructions;
    return reader;
}

/* NULL at the end. */
static const Section *peek_chunk(RecordingReader *reader) {
    const Sections *chunks = &reader->recording->chunks;
    for (; reader->next_chunk < chunks->count; reader->next_chunk++)
        if (is_wanted(reader, &chunks->items[reader->next_chunk]))
            return &chunks->items[reader->next_chunk];
    return NULL;
}

uint64_t recording_reader_seek(RecordingReader *reader, uint64_t instructions) {
    uint64_t passed = reader->chunk_end - reader->position;
    if (passed > instructions)
        return 0;
    for (const Section *chunk; (chunk = peek_chunk(reader)) && chunk->header.instructions <= instructions - passed;) {
        passed += chunk->header.instructions;
        reader->next_chunk++;
    }
    reader->position += passed;
    reader->chunk_end = reader->position;
    reader->split_at = reader->split.count;
    return passed;
}

void recording_reader_jump(RecordingReader *reader, size_t chunk) {
    reader->next_chunk = chunk;
    reader->chunk_end = reader->position;
    reader->split_at = reader->split.count;
}

static bool start_chunk(RecordingReader *reader, const Section *section, Error *error) {
    Chunk chunk;
    if (!recording_read_chunk(&reader->sections, section, &chunk, error))
        return false;
    if (!expander_start(&reader->expander, &chunk, &section->header))
        return FAIL_DAMAGED(error, section, "its steps do not fit the code");
    reader->next_chunk++;
    reader->chunk_end += section->header.instructions;
    return true;
}

static void split_step(RecordingReader *reader) {
    const PackedTemplate *step = expander_peek(&reader->expander);
    size_t count = step->uop_bytes / sizeof(Uop);
    ARRAY_RESERVE(reader->split, count + UOP_GROUP);
    reader->split.count = expander_run(&reader->expander, reader->split.items, count, step->instructions).uops;
    reader->split_at = 0;
}

static void take_from_split(RecordingReader *reader, uint64_t limit, UopBatch *batch) {
    while (reader->split_at < reader->split.count && batch->instructions < limit) {
        const Uop *uops = reader->split.items + reader->split_at;
        size_t count = 0;
        uint8_t flags = 0;
        do
            flags |= uops[count++].flags;
        while (reader->split_at + count < reader->split.count && !(uops[count].flags & UOP_FIRST));
        if (batch->count + count > BATCH_UOPS)
            return;
        memcpy(batch->uops + batch->count, uops, count * sizeof *uops);
        reader->split_at += count;
        batch->count += count;
        batch->instructions++;
        batch->unknown_instructions += (flags & UOP_UNKNOWN) != 0;
    }
}

/* Stays within the chunk, so that a batch is of one thread. */
static void fill(RecordingReader *reader, uint64_t limit, UopBatch *batch) {
    const size_t room = BATCH_UOPS - UOP_GROUP;
    take_from_split(reader, limit, batch);
    if (reader->split_at < reader->split.count || batch->count >= room)
        return;
    Expanded whole =
        expander_run(&reader->expander, batch->uops + batch->count, room - batch->count, limit - batch->instructions);
    batch->count += whole.uops;
    batch->instructions += whole.instructions;
    batch->unknown_instructions += whole.unknown_instructions;
    if (expander_is_done(&reader->expander) || batch->instructions == limit)
        return;
    if (batch->count == 0 || expander_peek(&reader->expander)->instructions > limit - batch->instructions) {
        split_step(reader);
        take_from_split(reader, limit, batch);
    }
}

bool recording_reader_next(RecordingReader *reader, uint64_t limit, UopBatch *batch, Error *error) {
    if (reader->position == reader->chunk_end) {
        const Section *section = peek_chunk(reader);
        if (!section)
            return true;
        if (!start_chunk(reader, section, error))
            return false;
    }
    fill(reader, limit, batch);
    reader->position += batch->instructions;
    return true;
}

double recording_reader_progress(const RecordingReader *reader) {
    return reader->total ? (double)reader->position / (double)reader->total : 1;
}

void recording_reader_close(RecordingReader *reader) {
    if (!reader)
        return;
    section_reader_free(&reader->sections);
    expander_free(&reader->expander);
    free(reader->split.items);
    free(reader);
}
