#include "workload/recording/recording.h"

#include "base/hash.h"
#include "base/map.h"
#include "base/numbers.h"

#include <unistd.h>

#define NEEDS_NEWER "it needs a newer corecast"

bool is_recording(int descriptor) {
    char magic[sizeof RECORDING_MAGIC - 1];
    return pread(descriptor, magic, sizeof magic, 0) == sizeof magic && !memcmp(magic, RECORDING_MAGIC, sizeof magic);
}

static bool read_file_header(int descriptor, FileHeader *header, Error *error) {
    if (pread(descriptor, header, sizeof *header, 0) != sizeof *header)
        return FAIL(error, "the recording is cut short in its first %zu bytes", sizeof *header);
    if (header->version > THINNED_VERSION)
        return FAIL(error, "the recording has format version %u: " NEEDS_NEWER, header->version);
    if (header->version != WHOLE_VERSION && header->version < FIRST_THINNED_VERSION)
        return FAIL(error, "the recording has format version %u, which no release of corecast wrote; record it again",
                    header->version);
    if (header->isa > ISA_RISCV64)
        return FAIL(error, "the recording is of instruction set number %u: " NEEDS_NEWER, header->isa);
    return true;
}

static bool load_summary(RecordingSummary *summary, Cursor content) {
    size_t size = content.left < sizeof *summary ? offsetof(RecordingSummary, killed) : sizeof *summary;
    return cursor_copy(&content, summary, size) && memchr(summary->program, 0, sizeof summary->program);
}

static bool load_content(Recording *recording, SectionType type, Cursor content) {
    if (type == SECTION_BLOCKS)
        return code_load_blocks(&recording->code, content);
    if (type == SECTION_SHAPES)
        return code_load_shapes(&recording->code, content);
    if (type == SECTION_CHECKPOINTS)
        return checkpoint_table_load(&recording->table, content);
    if (type == SECTION_MAPPINGS)
        return mappings_load(&recording->mappings, content);
    return load_summary(&recording->summary, content);
}

static bool add_in_order(Sections *sections, const Section *section, Error *error) {
    if (sections->count && sections->items[sections->count - 1].header.sequence >= section->header.sequence)
        return FAIL_DAMAGED(error, section, "it is out of order");
    *ARRAY_ADD(*sections) = *section;
    return true;
}

static bool take_section(Recording *recording, const Section *section, Error *error) {
    const SectionHeader *header = &section->header;
    bool is_of_thinned = header->type >= SECTION_SAMPLE && header->type <= SECTION_CHECKPOINTS;
    if (recording->is_thinned ? header->type == SECTION_CHUNK : is_of_thinned)
        return FAIL_DAMAGED(error, section, "its type does not belong in this version of the format");
    switch (header->type) {
    case SECTION_CHUNK:
    case SECTION_SAMPLE:
    case SECTION_PATH:
        if (header->instructions == 0 || header->instructions > UINT32_MAX)
            return FAIL_DAMAGED(error, section, "its count of instructions is impossible");
        if (header->type != SECTION_PATH)
            *ARRAY_ADD(recording->chunks) = *section;
        return !is_of_thinned || add_in_order(&recording->paths, section, error);
    case SECTION_LINES:
        return add_in_order(&recording->lines, section, error);
    case SECTION_MISSES:
        return add_in_order(&recording->misses, section, error);
    case SECTION_CHECKPOINTS:
    case SECTION_BLOCKS:
    case SECTION_SHAPES:
    case SECTION_MAPPINGS:
    case SECTION_END:
        *ARRAY_ADD(recording->contents) = *section;
        return true;
    default:
        if (!(header->flags & SECTION_OPTIONAL))
            return FAIL(error, "the recording has a section of type %u at byte %llu: " NEEDS_NEWER, header->type,
                        (unsigned long long)section->offset);
        *ARRAY_ADD(recording->others) = *section;
        return true;
    }
}

/* Leaves the section at the last one listed. The next header's checksum continues from theirs, and so vouches for them.
 */
static bool take_index(Recording *recording, Section *section, uint64_t *fingerprint, Error *error) {
    SectionReader reader = {.descriptor = recording->descriptor};
    bool is_read = section_read_content(&reader, section, error);
    Cursor content = {reader.content.items, reader.content.count};
    for (SectionHeader header; is_read && cursor_copy(&content, &header, sizeof header);) {
        is_read = section_follow(section, header, error) &&
                  (header.type != SECTION_END || FAIL_DAMAGED(error, section, "the index lists it as the end")) &&
                  take_section(recording, section, error);
        *fingerprint = hash_bytes(&section->header, sizeof header, *fingerprint);
    }
    section_reader_free(&reader);
    return is_read;
}

static bool read_headers(Recording *recording, uint32_t checksum, uint64_t *fingerprint, Error *error) {
    uint64_t offset = sizeof(FileHeader);
    Section section;
    do {
        if (!section_read_header(recording->descriptor, offset, checksum, &section, error) ||
            !take_section(recording, &section, error))
            return false;
        *fingerprint = hash_bytes(&section.header, sizeof section.header, *fingerprint);
        if (section.header.type == SECTION_INDEX && !take_index(recording, &section, fingerprint, error))
            return false;
        checksum = section.header.header_checksum;
        offset = section_end(&section);
    } while (section.header.type != SECTION_END);
    char extra;
    if (pread(recording->descriptor, &extra, 1, (off_t)offset) != 0)
        return FAIL(error, "the recording is damaged: something follows its end at byte %llu",
                    (unsigned long long)offset);
    return true;
}

/* Only so much is taken on trust before it is read. */
static size_t bytes_to_reserve(const Sections *sections, SectionType type) {
    size_t bytes = 0;
    for (size_t i = 0; i < sections->count; i++)
        bytes += sections->items[i].header.type == type ? sections->items[i].header.size : 0;
    return min_u64(bytes, MAX_SECTION_BYTES);
}

static bool read_contents(Recording *recording, Error *error) {
    const Sections *sections = &recording->contents;
    code_reserve(&recording->code, bytes_to_reserve(sections, SECTION_BLOCKS),
                 bytes_to_reserve(sections, SECTION_SHAPES));
    SectionReader reader = {.descriptor = recording->descriptor};
    bool is_read = true;
    for (size_t i = 0; is_read && i < sections->count; i++) {
        const Section *section = &sections->items[i];
        is_read =
            section_read_content(&reader, section, error) &&
            (load_content(recording, section->header.type, (Cursor){reader.content.items, reader.content.count}) ||
             FAIL_DAMAGED(error, section, "its content is not well formed"));
    }
    section_reader_free(&reader);
    return is_read;
}

static int compare_turns(const void *first, const void *second) {
    const Section *a = first;
    const Section *b = second;
    if (a->header.sequence != b->header.sequence)
        return a->header.sequence < b->header.sequence ? -1 : 1;
    return (a->offset > b->offset) - (a->offset < b->offset);
}

/* Gives the key's number, counting from 1 in order of first appearance. */
static uint32_t number_of(Map *numbers, uint32_t key) {
    if (!map_get(numbers, key))
        map_put(numbers, key, numbers->count + 1);
    return map_get(numbers, key);
}

static void order_chunks(Sections *chunks, Mappings *mappings, WorkloadInfo *info) {
    Map threads = {0};
    Map processes = {0};
    if (chunks->count)
        qsort(chunks->items, chunks->count, sizeof *chunks->items, compare_turns);
    for (size_t i = 0; i < chunks->count; i++) {
        SectionHeader *header = &chunks->items[i].header;
        header->thread = number_of(&threads, header->thread);
        header->process = number_of(&processes, header->process) - 1;
        info->instructions += header->instructions;
    }
    info->threads = threads.count;
    info->processes = processes.count;
    for (size_t i = 0; i < mappings->count; i++)
        mappings->items[i].range.process = number_of(&processes, mappings->items[i].range.process) - 1;
    map_free(&threads);
    map_free(&processes);
}

static void describe_thinned(const CheckpointSummary *summary, WorkloadInfo *info) {
    info->instructions = summary->instructions;
    info->threads = summary->threads;
    info->processes = summary->processes;
    info->checkpoints = summary->checkpoints;
}

bool recording_open(Recording *recording, int descriptor, WorkloadInfo *info, Error *error) {
    *recording = (Recording){.descriptor = descriptor};
    FileHeader header;
    if (!read_file_header(descriptor, &header, error))
        return false;
    recording->is_thinned = header.version != WHOLE_VERSION;
    recording->code.is_of_trace = header.isa == ISA_UNKNOWN;
    if (!read_headers(recording, section_first_checksum(&header), &info->fingerprint, error) ||
        !read_contents(recording, error))
        return false;
    if (recording->is_thinned && !recording->table.checkpoints)
        return FAIL(error, "the recording is damaged: it is thinned, but lists no checkpoints");
    if (recording->is_thinned)
        describe_thinned(&recording->table.summary, info);
    else
        order_chunks(&recording->chunks, &recording->mappings, info);
    recording->isa = header.isa;
    info->format = "recording";
    info->isa = header.isa;
    info->program = recording->summary.program;
    info->exit_status = (int)recording->summary.exit_status;
    info->is_regions_only = recording->summary.flags & RECORDED_REGIONS;
    info->is_incomplete = recording->summary.flags & RECORDED_INCOMPLETE;
    info->has_random_layout = recording->summary.flags & RECORDED_RANDOM_LAYOUT;
    return true;
}

static bool check_sections(SectionReader *reader, const Sections *sections, Error *error) {
    for (size_t i = 0; i < sections->count; i++)
        if (sections->items[i].header.type != SECTION_SAMPLE &&
            !section_read_content(reader, &sections->items[i], error))
            return false;
    return true;
}

/* Opening passes over the headers that an index lists. */
static bool check_checksums(SectionReader *reader, bool checks_contents, Error *error) {
    FileHeader header;
    if (!read_file_header(reader->descriptor, &header, error))
        return false;
    Section section = {.header.header_checksum = section_first_checksum(&header)};
    for (uint64_t offset = sizeof header; section.header.type != SECTION_END; offset = section_end(&section))
        if (!section_read_header(reader->descriptor, offset, section.header.header_checksum, &section, error) ||
            (checks_contents && !section_read_stored(reader, &section, error)))
            return false;
    return true;
}

bool recording_is_intact(int descriptor) {
    SectionReader reader = {.descriptor = descriptor};
    Error ignored;
    bool is_intact = check_checksums(&reader, true, &ignored);
    section_reader_free(&reader);
    return is_intact;
}

bool recording_check_others(const Recording *recording, Error *error) {
    SectionReader reader = {.descriptor = recording->descriptor};
    bool is_sound = check_checksums(&reader, false, error) && check_sections(&reader, &recording->others, error) &&
                    check_sections(&reader, &recording->paths, error) &&
                    check_sections(&reader, &recording->lines, error) &&
                    check_sections(&reader, &recording->misses, error);
    section_reader_free(&reader);
    return is_sound;
}

bool recording_read_chunk(SectionReader *reader, const Section *section, Chunk *chunk, Error *error) {
    if (!section_read_content(reader, section, error))
        return false;
    return chunk_parse(&reader->content, chunk) || FAIL_DAMAGED(error, section, "its parts do not fill it");
}

bool recording_events(const Recording *recording, uint32_t thread, SyncEvents *events, Error *error) {
    SectionReader reader = {.descriptor = recording->descriptor};
    uint64_t position = 0;
    bool is_read = true;
    for (size_t i = 0; is_read && i < recording->chunks.count; i++) {
        const Section *section = &recording->chunks.items[i];
        if (section->header.thread != thread)
            continue;
        Chunk chunk;
        is_read = recording_read_chunk(&reader, section, &chunk, error);
        if (is_read)
            chunk_add_events(&chunk, position, events);
        position += section->header.instructions;
    }
    section_reader_free(&reader);
    return is_read;
}

void recording_free(Recording *recording) {
    code_free(&recording->code);
    mappings_free(&recording->mappings);
    free(recording->chunks.items);
    free(recording->others.items);
    free(recording->contents.items);
    free(recording->paths.items);
    free(recording->lines.items);
    free(recording->misses.items);
    checkpoint_table_free(&recording->table);
}
