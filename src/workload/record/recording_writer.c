#include "workload/record/recording_writer.h"

#include "base/hash.h"
#include "workload/checkpoints/thinned_file.h"

#include <errno.h>
#include <unistd.h>

enum { CODE_SECTION_BYTES = 1 << 20, WORTH_A_THREAD = 1 << 16 };

static bool start_file(RecordingWriter *writer, const char *path, uint32_t version, Error *error) {
    if (!atomic_file_open(&writer->file, path, error))
        return false;
    writer->sections.stream = writer->file.stream;
    section_write_file_header(&writer->sections, version, writer->isa);
    return true;
}

bool writer_open(RecordingWriter *writer, const char *path, Isa isa, Error *error) {
    *writer = (RecordingWriter){.isa = isa};
    return start_file(writer, path, WHOLE_VERSION, error);
}

/* Even if this fails, the caller is given the old file, which no longer has a name. */
static bool start_new_file(RecordingWriter *writer, uint32_t version, FILE **old, Error *error) {
    char *path = copy_text(writer->file.path);
    *old = writer->file.stream;
    writer->file.stream = NULL;
    atomic_file_discard(&writer->file);
    bool is_open = start_file(writer, path, version, error);
    free(path);
    return is_open;
}

static void empty_file(SectionWriter *sections) {
    if (fseek(sections->stream, 0, SEEK_SET) != 0 || ftruncate(fileno(sections->stream), 0) != 0)
        sections->failure = errno;
    sections->offset = 0;
    if (sections->written)
        sections->written->count = 0;
}

bool writer_thin(RecordingWriter *writer, Thinning thinning, Error *error) {
    writer->lines = (SectionWriter){.written = &writer->pieces};
    if (!start_new_file(writer, WHOLE_VERSION, &writer->lines.stream, error))
        return false;
    empty_file(&writer->lines);
    writer->sections.written = &writer->drafted;
    writer->thinning = thinning;
    writer->thinner = thinner_new(thinning, &writer->lines);
    return true;
}

uint32_t writer_shape(RecordingWriter *writer, uint32_t block, const Access *accesses, const uint64_t *addresses,
                      size_t count) {
    Code *code = &writer->code;
    uint64_t key = hash_bytes(accesses, count * sizeof *accesses, hash_mix(block));
    for (uint64_t found; (found = map_get(&writer->shapes, key)); key++) {
        const Shape *shape = &code->shapes.items[found - 1];
        if (shape->block == block && shape_has_accesses(code, shape, accesses, count))
            return found - 1;
    }
    uint32_t number = code_add_shape(code, block, accesses, addresses, count);
    map_put(&writer->shapes, key, number + 1);
    return number;
}

static void write_chunk(void *argument) {
    RecordingWriter *writer = argument;
    section_write(&writer->sections, writer->chunk_header, &writer->chunk);
}

static void add_chunk(RecordingWriter *writer, SectionType type, const Stretch *stretch) {
    chunk_encode(&writer->encoder, &writer->code, stretch, &writer->content);
    worker_wait(&writer->compressor);
    Bytes spare = writer->chunk;
    writer->chunk = writer->content;
    writer->content = spare;
    writer->chunk_header = (SectionHeader){
        .type = type,
        .thread = stretch->thread,
        .process = stretch->process,
        .instructions = stretch->instructions,
        .sequence = stretch->sequence,
    };
    if (writer->chunk.count >= WORTH_A_THREAD)
        worker_give(&writer->compressor, write_chunk, writer);
    else
        write_chunk(writer);
}

static bool is_thinned(const RecordingWriter *writer) {
    return writer->thinner && writer->instructions > writer->thinning.least_instructions;
}

bool writer_add(RecordingWriter *writer, Stretch *stretch) {
    bool needs_addresses = !is_thinned(writer);
    if (needs_addresses && !stretch->is_skimmed)
        add_chunk(writer, SECTION_CHUNK, stretch);
    for (Stretch rest = *stretch, part; writer->thinner && rest.steps.count;) {
        Keep keep = thinner_take(writer->thinner, &writer->code, &rest, &part);
        needs_addresses |= keep == KEEP_ALL;
        if (keep == KEEP_PATH)
            part.addresses.count = 0;
        if (keep != KEEP_NOTHING && is_thinned(writer))
            add_chunk(writer, keep == KEEP_PATH ? SECTION_PATH : SECTION_SAMPLE, &part);
    }
    writer->instructions += stretch->instructions;
    stretch_clear(stretch);
    return !(needs_addresses && stretch->is_skimmed);
}

void writer_restart(RecordingWriter *writer) {
    worker_wait(&writer->compressor);
    code_free(&writer->code);
    map_free(&writer->shapes);
    writer->instructions = 0;
    empty_file(&writer->sections);
    section_write_file_header(&writer->sections, WHOLE_VERSION, writer->isa);
    if (writer->thinner) {
        thinner_free(writer->thinner);
        empty_file(&writer->lines);
        writer->thinner = thinner_new(writer->thinning, &writer->lines);
    }
}

bool writer_has_failed(const RecordingWriter *writer) {
    return writer->sections.failure || writer->lines.failure;
}

static bool check_writes(const RecordingWriter *writer, Error *error) {
    return !writer_has_failed(writer) || FAIL(error, "%s: cannot write: %s", writer->file.path,
                                              strerror(writer->sections.failure ?: writer->lines.failure));
}

/* Starts the file again, with only what the surviving checkpoints need. */
static bool replace_draft(RecordingWriter *writer, Error *error) {
    if (!section_flush(&writer->sections) || !section_flush(&writer->lines))
        return check_writes(writer, error);
    FILE *draft;
    writer->sections.written = NULL;
    bool is_open = start_new_file(writer, THINNED_VERSION, &draft, error);
    if (is_open) {
        CheckpointTable table = {0};
        thinner_finish(writer->thinner, &table);
        thinned_file_write(&writer->sections, &table, (Draft){fileno(draft), &writer->drafted},
                           (Draft){fileno(writer->lines.stream), &writer->pieces});
        checkpoint_table_free(&table);
    }
    fclose(draft);
    return is_open;
}

static void write_code(RecordingWriter *writer, SectionType type, size_t count,
                       void (*store)(const Code *, size_t, Bytes *)) {
    for (size_t next = 0; next < count;) {
        writer->content.count = 0;
        while (next < count && writer->content.count < CODE_SECTION_BYTES)
            store(&writer->code, next++, &writer->content);
        section_write(&writer->sections, (SectionHeader){.type = type}, &writer->content);
    }
}

static bool write_ending(RecordingWriter *writer, const RecordingSummary *summary, Error *error) {
    write_code(writer, SECTION_BLOCKS, writer->code.blocks.count, code_store_block);
    write_code(writer, SECTION_SHAPES, writer->code.shapes.count, code_store_shape);
    writer->content.count = 0;
    mappings_store(&writer->mappings, &writer->content);
    if (writer->content.count)
        section_write(&writer->sections, (SectionHeader){.type = SECTION_MAPPINGS, .flags = SECTION_OPTIONAL},
                      &writer->content);
    writer->content.count = 0;
    bytes_add(&writer->content, summary, sizeof *summary);
    section_write(&writer->sections, (SectionHeader){.type = SECTION_END}, &writer->content);
    return check_writes(writer, error);
}

bool writer_commit(RecordingWriter *writer, const RecordingSummary *summary, Error *error) {
    worker_wait(&writer->compressor);
    bool is_written = (!is_thinned(writer) || replace_draft(writer, error)) && write_ending(writer, summary, error) &&
                      atomic_file_commit(&writer->file, error);
    writer_discard(writer);
    return is_written;
}

void writer_discard(RecordingWriter *writer) {
    worker_stop(&writer->compressor);
    atomic_file_discard(&writer->file);
    section_writer_free(&writer->sections);
    chunk_encoder_free(&writer->encoder);
    code_free(&writer->code);
    map_free(&writer->shapes);
    mappings_free(&writer->mappings);
    free(writer->content.items);
    free(writer->chunk.items);
    thinner_free(writer->thinner);
    if (writer->lines.stream)
        fclose(writer->lines.stream);
    section_writer_free(&writer->lines);
    free(writer->drafted.items);
    free(writer->pieces.items);
}
