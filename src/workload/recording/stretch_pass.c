#include "workload/recording/stretch_pass.h"

#include "base/system/worker.h"

typedef struct {
    const Code *code;
    const Section *section;
    SectionReader reader;
    ChunkDecoder decoder;
    bool is_read;
    Error *error;
} Decoding;

static void decode(void *argument) {
    Decoding *next = argument;
    Chunk chunk;
    next->is_read = recording_read_chunk(&next->reader, next->section, &chunk, next->error) &&
                    (chunk_decode(&next->decoder, next->code, &chunk, &next->section->header) ||
                     FAIL_DAMAGED(next->error, next->section, "its steps do not fit the code"));
}

bool recording_each_stretch(const Recording *recording, StretchPass pass, Error *error) {
    const size_t count = pass.chunks->count;
    Decoding next = {
        &recording->code, pass.chunks->items, {.descriptor = recording->descriptor}, .is_read = true, .error = error};
    Worker worker = {0};
    Stretch stretch = {0};
    if (count)
        decode(&next);
    for (size_t i = 0, goes_on = true; i < count && goes_on && next.is_read; i++) {
        Stretch spare = stretch;
        stretch = next.decoder.stretch;
        next.decoder.stretch = spare;
        next.section++;
        if (i + 1 < count && pass.has_spare_thread)
            worker_give(&worker, decode, &next);
        else if (i + 1 < count)
            decode(&next);
        goes_on = pass.take(pass.context, &stretch);
        if (pass.on_progress)
            pass.on_progress((double)i / (double)count);
        worker_wait(&worker);
    }
    worker_stop(&worker);
    stretch_free(&stretch);
    chunk_decoder_free(&next.decoder);
    section_reader_free(&next.reader);
    return next.is_read;
}
