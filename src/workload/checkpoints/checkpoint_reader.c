#include "workload/checkpoints/checkpoint_reader.h"

#include "base/numbers.h"
#include "workload/checkpoints/checkpoint_store.h"
#include "workload/recording/branch_reader.h"
#include "workload/recording/recording_reader.h"

struct CheckpointReader {
    const Recording *recording;
    const char *path;
    BranchReader *branches;
    RecordingReader *uops; /* NULL until it is needed */
    Cracking cracking;
    bool wants_branches;
    size_t next_path;
    uint64_t position; /* where a pass over branches starts, or one over µops has got to */
    uint64_t end;
    uint64_t uop_position; /* where the µop reader stands, in a chunk that ends at `chunk_end` */
    uint64_t chunk_end;
    SectionReader line_sections;
    LineList lines;
    LineMisses misses;
};

CheckpointReader *checkpoint_reader_open(const Checkpoints *checkpoints) {
    CheckpointReader *reader = allocate(1, sizeof *reader);
    reader->recording = &checkpoints->recording;
    reader->path = workload_info(checkpoints->workload)->path;
    reader->branches = branch_reader_open(reader->recording);
    reader->line_sections.descriptor =
        checkpoints->drawn_lines ? fileno(checkpoints->drawn_lines) : reader->recording->descriptor;
    return reader;
}

void checkpoint_reader_close(CheckpointReader *reader) {
    branch_reader_close(reader->branches);
    recording_reader_close(reader->uops);
    section_reader_free(&reader->line_sections);
    free(reader->lines.numbers.items);
    free(reader->misses.items);
    free(reader);
}

/* The last whose sequence is no greater, or NULL. */
static const Section *find_section(const Sections *sections, uint64_t sequence) {
    size_t count = sections_up_to(sections, sequence);
    return count ? &sections->items[count - 1] : NULL;
}

static const Section *find_chunk(const Sections *chunks, uint64_t position, Error *error) {
    const Section *chunk = find_section(chunks, position);
    if (chunk && position - chunk->header.sequence < chunk->header.instructions)
        return chunk;
    error_set(error, "the recording is damaged: it lacks instruction %llu, which a checkpoint needs",
              (unsigned long long)position);
    return NULL;
}

void checkpoint_reader_start_branches(CheckpointReader *reader, uint64_t instructions, uint64_t end) {
    const Sections *paths = &reader->recording->paths;
    branch_reader_stop(reader->branches);
    reader->wants_branches = true;
    reader->position = end;
    reader->end = end;
    for (reader->next_path = sections_up_to(paths, end); reader->next_path > 0 && instructions > 0;) {
        const SectionHeader *path = &paths->items[--reader->next_path].header;
        uint64_t held = min_u64(path->instructions, end - path->sequence);
        uint64_t taken = min_u64(held, instructions);
        reader->position = path->sequence + held - taken;
        instructions -= taken;
    }
}

void checkpoint_reader_start(CheckpointReader *reader, uint64_t position, uint64_t end, Cracking cracking) {
    if (!reader->uops || cracking != reader->cracking) {
        recording_reader_close(reader->uops);
        reader->uops = recording_reader_open(reader->recording, (ReadOptions){.cracking = cracking});
        reader->cracking = cracking;
        reader->chunk_end = 0;
    }
    if (position != reader->uop_position)
        reader->chunk_end = 0;
    reader->wants_branches = false;
    reader->position = position;
    reader->end = end;
}

static bool next_branches(CheckpointReader *reader, UopBatch *batch, Error *error) {
    const Sections *paths = &reader->recording->paths;
    for (branch_reader_next(reader->branches, batch); !batch->count && reader->next_path < paths->count;) {
        const Section *path = &paths->items[reader->next_path++];
        uint64_t start = path->header.sequence;
        if (start >= reader->end)
            break;
        uint64_t first = max_u64(reader->position, start) - start;
        if (!branch_reader_start(reader->branches, path, first, reader->end - start, error))
            return false;
        branch_reader_next(reader->branches, batch);
    }
    return true;
}

static void clear(UopBatch *batch) {
    batch->count = 0;
    batch->instructions = 0;
    batch->unknown_instructions = 0;
}

/* The batch is only working memory. */
static bool enter_chunk(CheckpointReader *reader, UopBatch *batch, Error *error) {
    const Sections *chunks = &reader->recording->chunks;
    const Section *chunk = find_chunk(chunks, reader->position, error);
    if (!chunk)
        return false;
    recording_reader_jump(reader->uops, chunk - chunks->items);
    for (uint64_t at = chunk->header.sequence; at < reader->position; clear(batch)) {
        if (!recording_reader_next(reader->uops, reader->position - at, batch, error))
            return false;
        at += batch->instructions;
    }
    reader->chunk_end = chunk->header.sequence + chunk->header.instructions;
    return true;
}

static bool next_uops(CheckpointReader *reader, UopBatch *batch, Error *error) {
    if (reader->position >= reader->end)
        return true;
    bool is_read = (reader->position < reader->chunk_end || enter_chunk(reader, batch, error)) &&
                   recording_reader_next(reader->uops, reader->end - reader->position, batch, error);
    reader->position += batch->instructions;
    reader->uop_position = reader->position;
    if (!is_read)
        reader->chunk_end = 0;
    return is_read;
}

bool checkpoint_reader_next(CheckpointReader *reader, UopBatch *batch, Error *error) {
    clear(batch);
    return (reader->wants_branches ? next_branches : next_uops)(reader, batch, error) ||
           FAIL_AT(error, "%s", reader->path);
}

bool checkpoint_reader_has_piece(const CheckpointReader *reader, uint32_t piece) {
    const Section *section = find_section(&reader->recording->lines, piece);
    return section && section->header.sequence == piece;
}

static bool read_lines(CheckpointReader *reader, uint32_t piece, Error *error) {
    if (!checkpoint_reader_has_piece(reader, piece))
        return FAIL(error, "the recording is damaged: it lacks piece %u of its lines, which a checkpoint needs", piece);
    const Section *section = find_section(&reader->recording->lines, piece);
    if (!section_read_content(&reader->line_sections, section, error))
        return false;
    const Bytes *content = &reader->line_sections.content;
    return line_list_load((Cursor){content->items, content->count}, &reader->lines) ||
           FAIL_DAMAGED(error, section, "its content is not well formed");
}

const LineList *checkpoint_reader_lines(CheckpointReader *reader, uint32_t piece, Error *error) {
    if (read_lines(reader, piece, error))
        return &reader->lines;
    error_locate(error, "%s", reader->path);
    return NULL;
}

static void reverse(LineMiss *first, LineMiss *end) {
    for (; end - first > 1; first++) {
        LineMiss spare = *first;
        *first = *--end;
        *end = spare;
    }
}

/* Sections are read latest first, as only their contents say how many misses they hold. */
static bool read_misses(CheckpointReader *reader, uint64_t *position, size_t wanted, Error *error) {
    LineMisses *misses = &reader->misses;
    const Bytes *content = &reader->line_sections.content;
    ARRAY_RESERVE(*misses, 1);
    misses->count = 0;
    while (*position > 0 && misses->count < wanted) {
        const Section *section = find_section(&reader->recording->misses, *position - 1);
        if (!section || section->header.sequence + section->header.instructions != *position)
            break;
        size_t later = misses->count;
        if (!section_read_content(&reader->line_sections, section, error))
            return false;
        if (!miss_log_load((Cursor){content->items, content->count}, misses))
            return FAIL_DAMAGED(error, section, "its content is not well formed");
        reverse(misses->items + later, misses->items + misses->count);
        *position = section->header.sequence;
    }
    if (misses->count)
        reverse(misses->items, misses->items + misses->count);
    return true;
}

const LineMisses *checkpoint_reader_misses(CheckpointReader *reader, uint64_t *position, size_t wanted, Error *error) {
    if (read_misses(reader, position, wanted, error))
        return &reader->misses;
    error_locate(error, "%s", reader->path);
    return NULL;
}
