#include "workload/recording/section.h"

#include <errno.h>
#include <stddef.h>
#include <unistd.h>
#include <zlib.h>

/* Steps are written while the program runs, and read on the timed path, so they give up some size for speed. */
enum { COMPRESSION_LEVEL = 1, STEPS_COMPRESSION_LEVEL = -4 };

static uint32_t header_checksum(const SectionHeader *header, uint32_t previous) {
    return crc32(previous, (const uint8_t *)header, offsetof(SectionHeader, header_checksum));
}

uint32_t section_first_checksum(const FileHeader *header) {
    return crc32(0, (const uint8_t *)header, sizeof *header);
}

static void write_bytes(SectionWriter *writer, const void *data, size_t size) {
    if (!writer->failure && fwrite(data, 1, size, writer->stream) != size)
        writer->failure = errno;
    writer->offset += size;
}

void section_write_file_header(SectionWriter *writer, uint32_t version, uint32_t isa) {
    FileHeader header = {RECORDING_MAGIC, version, isa};
    writer->offset = 0;
    writer->checksum = section_first_checksum(&header);
    write_bytes(writer, &header, sizeof header);
}

static void write_stored(SectionWriter *writer, SectionHeader header) {
    header.header_checksum = header_checksum(&header, writer->checksum);
    writer->checksum = header.header_checksum;
    if (writer->written)
        *ARRAY_ADD(*writer->written) = (Section){header, writer->offset};
    write_bytes(writer, &header, sizeof header);
    write_bytes(writer, writer->stored.items, header.stored_size);
}

void section_write(SectionWriter *writer, SectionHeader header, const Bytes *content) {
    if (!writer->context)
        writer->context = ZSTD_createCCtx();
    int level = header.instructions ? STEPS_COMPRESSION_LEVEL : COMPRESSION_LEVEL;
    Bytes *stored = &writer->stored;
    ARRAY_RESERVE(*stored, ZSTD_compressBound(content->count));
    stored->count =
        ZSTD_compressCCtx(writer->context, stored->items, stored->capacity, content->items, content->count, level);
    if (ZSTD_isError(stored->count)) {
        writer->failure = ENOMEM;
        return;
    }
    header.size = content->count;
    header.stored_size = stored->count;
    header.content_checksum = crc32(0, stored->items, stored->count);
    write_stored(writer, header);
}

bool section_flush(SectionWriter *writer) {
    if (!writer->failure && fflush(writer->stream) != 0)
        writer->failure = errno;
    return !writer->failure;
}

void section_writer_free(SectionWriter *writer) {
    ZSTD_freeCCtx(writer->context);
    free(writer->stored.items);
}

static bool read_exactly(int descriptor, void *data, size_t size, uint64_t offset, Error *error) {
    for (size_t done = 0; done < size;) {
        ssize_t count = pread(descriptor, (char *)data + done, size - done, (off_t)(offset + done));
        if (count < 0)
            return FAIL(error, "cannot read at byte %llu: %s", (unsigned long long)(offset + done), strerror(errno));
        if (count == 0)
            return FAIL(error, "the recording is cut short at byte %lld", (long long)lseek(descriptor, 0, SEEK_END));
        done += count;
    }
    return true;
}

void section_copy(SectionWriter *writer, int descriptor, const Section *section) {
    uint8_t *stored = ARRAY_RESERVE(writer->stored, section->header.stored_size);
    Error error;
    if (read_exactly(descriptor, stored, section->header.stored_size, section->offset + sizeof section->header, &error))
        write_stored(writer, section->header);
    else
        writer->failure = EIO;
}

static bool check_sizes(const Section *section, Error *error) {
    const SectionHeader *header = &section->header;
    return (header->size <= MAX_SECTION_BYTES && header->stored_size <= ZSTD_compressBound(MAX_SECTION_BYTES)) ||
           FAIL_DAMAGED(error, section, "it is too large");
}

bool section_read_header(int descriptor, uint64_t offset, uint32_t previous_checksum, Section *section, Error *error) {
    const SectionHeader *header = &section->header;
    section->offset = offset;
    if (!read_exactly(descriptor, &section->header, sizeof *header, offset, error))
        return false;
    if (header->header_checksum != header_checksum(header, previous_checksum))
        return FAIL_DAMAGED(error, section, "its header's checksum is wrong");
    return check_sizes(section, error);
}

bool section_follow(Section *section, SectionHeader next, Error *error) {
    next.header_checksum = header_checksum(&next, section->header.header_checksum);
    *section = (Section){next, section_end(section)};
    return check_sizes(section, error);
}

bool section_read_stored(SectionReader *reader, const Section *section, Error *error) {
    const SectionHeader *header = &section->header;
    uint8_t *stored = ARRAY_RESERVE(reader->stored, header->stored_size);
    if (!read_exactly(reader->descriptor, stored, header->stored_size, section->offset + sizeof *header, error))
        return false;
    return crc32(0, stored, header->stored_size) == header->content_checksum ||
           FAIL_DAMAGED(error, section, "its checksum is wrong");
}

bool section_read_content(SectionReader *reader, const Section *section, Error *error) {
    const SectionHeader *header = &section->header;
    if (!section_read_stored(reader, section, error))
        return false;
    if (!reader->context)
        reader->context = ZSTD_createDCtx();
    const uint8_t *stored = reader->stored.items;
    uint8_t *content = ARRAY_RESERVE(reader->content, header->size + SECTION_SLACK);
    if (ZSTD_decompressDCtx(reader->context, content, header->size, stored, header->stored_size) != header->size)
        return FAIL_DAMAGED(error, section, "it does not decompress");
    reader->content.count = header->size;
    return true;
}

void section_reader_free(SectionReader *reader) {
    ZSTD_freeDCtx(reader->context);
    free(reader->stored.items);
    free(reader->content.items);
}
