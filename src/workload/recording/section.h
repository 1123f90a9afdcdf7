/* The container of a recording: a run of compressed, checksummed sections. */
#pragma once

#include "base/bytes.h"
#include "base/error.h"
#include "workload/format.h"

#include <stdio.h>
#include <zstd.h>

typedef struct {
    SectionHeader header;
    uint64_t offset; /* of the header */
} Section;

typedef ARRAY(Section) Sections;

static inline uint64_t section_end(const Section *section) {
    return section->offset + sizeof section->header + section->header.stored_size;
}

/* How many of sections that are in order have a sequence that is no greater. */
static inline size_t sections_up_to(const Sections *sections, uint64_t sequence) {
    size_t low = 0;
    for (size_t high = sections->count; low < high;) {
        size_t middle = (low + high) / 2;
        if (sections->items[middle].header.sequence <= sequence)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Starts zeroed but for the first two. */
typedef struct {
    FILE *stream;
    Sections *written; /* each section is added to it; may be NULL */
    uint64_t offset;
    ZSTD_CCtx *context;
    Bytes stored;
    uint32_t checksum;
    _Atomic int failure; /* errno of the first write that failed */
} SectionWriter;

/* The stream is at its start. */
void section_write_file_header(SectionWriter *writer, uint32_t version, uint32_t isa);
/* Fills in the header's sizes and checksums. */
void section_write(SectionWriter *writer, SectionHeader header, const Bytes *content);
/* Writes the header as it is given, and the content as the other file stores it. */
void section_copy(SectionWriter *writer, int descriptor, const Section *section);
/* Gives whether everything so far has been written. */
bool section_flush(SectionWriter *writer);
void section_writer_free(SectionWriter *writer);

enum { SECTION_SLACK = 8 }; /* bytes that may be read beyond the content */

/* Starts zeroed but for the descriptor. */
typedef struct {
    int descriptor;
    ZSTD_DCtx *context;
    Bytes stored;
    Bytes content;
} SectionReader;

/* What the first section's header checksum continues from. */
uint32_t section_first_checksum(const FileHeader *header);
bool section_read_header(int descriptor, uint64_t offset, uint32_t previous_checksum, Section *section, Error *error);
/* Moves on to the next section, whose header is given but for its own checksum. */
bool section_follow(Section *section, SectionHeader next, Error *error);
/* Only as far as checking the checksum of its compressed content. */
bool section_read_stored(SectionReader *reader, const Section *section, Error *error);
bool section_read_content(SectionReader *reader, const Section *section, Error *error);
void section_reader_free(SectionReader *reader);

#define FAIL_DAMAGED(error, section, cause)                                                                        \
    FAIL(error, "the recording is damaged in the section at byte %llu: %s", (unsigned long long)(section)->offset, \
         cause)
