#include "targets.h"

#include "base/math/random.h"
#include "workload/recording/section.h"

#include <fcntl.h>
#include <stddef.h>
#include <unistd.h>

enum { ROOM_TO_GROW = 64 };

/* The index is left out, as it may be. */
static bool list_sections(int descriptor, FileHeader *header, Sections *sections) {
    Error error;
    if (pread(descriptor, header, sizeof *header, 0) != sizeof *header)
        return false;
    Section section = {.header.header_checksum = section_first_checksum(header)};
    for (uint64_t offset = sizeof *header;
         section_read_header(descriptor, offset, section.header.header_checksum, &section, &error);
         offset = section_end(&section))
        if (section.header.type != SECTION_INDEX)
            *ARRAY_ADD(*sections) = section;
    return sections->count;
}

static void write_changed(SectionWriter *writer, int descriptor, const Section *section, Random *random) {
    SectionReader reader = {.descriptor = descriptor};
    SectionHeader header = section->header;
    Bytes *content = &reader.content;
    Error error;
    uint64_t choice = random_below(random, 16);
    if (choice && section_read_content(&reader, section, &error)) {
        ARRAY_RESERVE(*content, content->count + ROOM_TO_GROW);
        if (choice < 4)
            LLVMFuzzerMutate((uint8_t *)&header, sizeof header, sizeof header);
        else if (choice < 8 || !content->count)
            content->count = LLVMFuzzerMutate(content->items, content->count, content->count + ROOM_TO_GROW);
        else
            LLVMFuzzerMutate(content->items, content->count, content->count);
        section_write(writer, header, content);
    }
    section_reader_free(&reader);
}

size_t mutate_recording(const char *path, uint8_t *data, size_t most, unsigned seed) {
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    FileHeader header;
    Sections sections = {0};
    char *bytes = NULL;
    size_t size = 0;
    SectionWriter writer = {.stream = open_memstream(&bytes, &size)};
    if (list_sections(descriptor, &header, &sections)) {
        Random random = {seed};
        size_t changed = random_below(&random, sections.count);
        section_write_file_header(&writer, header.version, header.isa);
        for (size_t i = 0; i < sections.count; i++) {
            if (i == changed)
                write_changed(&writer, descriptor, &sections.items[i], &random);
            else
                section_copy(&writer, descriptor, &sections.items[i]);
        }
    }
    fclose(writer.stream);
    size = size <= most ? size : 0;
    memcpy(data, bytes, size);
    section_writer_free(&writer);
    free(bytes);
    free(sections.items);
    close(descriptor);
    return size;
}
