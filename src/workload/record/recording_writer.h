/* Writes a recording, which appears under its name only once it is whole. */
#pragma once

#include "base/map.h"
#include "base/system/atomic_file.h"
#include "base/system/worker.h"
#include "workload/checkpoints/thinner.h"
#include "workload/isa/isa.h"
#include "workload/recording/chunk.h"
#include "workload/recording/mappings.h"

typedef struct {
    Isa isa;
    Code code;         /* callers add blocks to it */
    Mappings mappings; /* and the files that they came from */
    uint64_t instructions;
    Map shapes; /* from a hash to 1 more than the shape's number */
    AtomicFile file;
    SectionWriter sections;
    ChunkEncoder encoder;
    Bytes content;
    /* One chunk is compressed and written by another thread while the next is gathered. */
    SectionHeader chunk_header;
    Bytes chunk;
    Worker compressor;
    /* Until the run ends, nobody knows whether the file is the recording or only a draft of it. */
    Thinner *thinner; /* NULL if the run is kept whole however long */
    Thinning thinning;
    Sections drafted;
    SectionWriter lines; /* in a file with no name */
    Sections pieces;
} RecordingWriter;

bool writer_open(RecordingWriter *writer, const char *path, Isa isa, Error *error);
/* Before the first stretch: has the run thinned to checkpoints if it turns out longer than the least instructions. */
bool writer_thin(RecordingWriter *writer, Thinning thinning, Error *error);
/* The number of the shape with these accesses, which is added if it is new. */
uint32_t writer_shape(RecordingWriter *writer, uint32_t block, const Access *accesses, const uint64_t *addresses,
                      size_t count);
/* Writes the stretch as a chunk, and empties it. Fails if it is skimmed where its addresses are needed. */
bool writer_add(RecordingWriter *writer, Stretch *stretch);
/* Forgets every chunk, block and shape. */
void writer_restart(RecordingWriter *writer);
bool writer_has_failed(const RecordingWriter *writer);
/* Both release the writer. */
bool writer_commit(RecordingWriter *writer, const RecordingSummary *summary, Error *error);
void writer_discard(RecordingWriter *writer);

static inline bool shape_has_accesses(const Code *code, const Shape *shape, const Access *accesses, size_t count) {
    if (shape->accesses != count)
        return false;
    const Access *own = code->accesses.items + shape->first_slot;
    for (size_t i = 0; i < count; i++)
        if (memcmp(&own[i], &accesses[i], sizeof *own) != 0)
            return false;
    return true;
}
