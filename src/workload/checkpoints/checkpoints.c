#include "workload/checkpoints/checkpoints.h"

#include "base/hash.h"
#include "workload/checkpoints/checkpoint_reader.h"
#include "workload/checkpoints/checkpoint_store.h"
#include "workload/checkpoints/thinner.h"

#include <errno.h>

static bool watch_chunk(Thinner *thinner, const Code *code, SectionReader *reader, ChunkDecoder *decoder,
                        const Section *section, Error *error) {
    Chunk chunk;
    if (!recording_read_chunk(reader, section, &chunk, error))
        return false;
    if (!chunk_decode(decoder, code, &chunk, &section->header))
        return FAIL_DAMAGED(error, section, "its steps do not fit the code");
    for (Stretch rest = decoder->stretch, part; rest.steps.count;)
        thinner_take(thinner, code, &rest, &part);
    return true;
}

static bool watch_chunks(Thinner *thinner, const Recording *whole, Sections *placed, Error *error) {
    SectionReader reader = {.descriptor = whole->descriptor};
    ChunkDecoder decoder = {0};
    uint64_t position = 0;
    bool is_read = true;
    for (size_t i = 0; is_read && i < whole->chunks.count; i++) {
        Section *section = ARRAY_ADD(*placed);
        *section = whole->chunks.items[i];
        section->header.sequence = position;
        position += section->header.instructions;
        is_read = watch_chunk(thinner, &whole->code, &reader, &decoder, section, error);
    }
    chunk_decoder_free(&decoder);
    section_reader_free(&reader);
    return is_read;
}

static bool draw(Checkpoints *checkpoints, const Recording *whole, uint64_t seed, Error *error) {
    uint64_t instructions = workload_info(checkpoints->workload)->instructions;
    if (!instructions)
        return FAIL(error, "it holds no instructions");
    checkpoints->drawn_lines = tmpfile();
    if (!checkpoints->drawn_lines)
        return FAIL(error, "cannot make a temporary file for its checkpoints: %s", strerror(errno));
    Recording *own = &checkpoints->recording;
    own->chunks = (Sections){0};
    SectionWriter lines = {.stream = checkpoints->drawn_lines, .written = &own->lines};
    Thinner *thinner = thinner_new((Thinning){seed, DEFAULT_MOST_CHECKPOINTS, instructions}, &lines);
    bool is_drawn = watch_chunks(thinner, whole, &own->chunks, error);
    if (is_drawn)
        thinner_finish(thinner, &own->table);
    if (is_drawn && !section_flush(&lines))
        is_drawn = FAIL(error, "cannot write its checkpoints to a temporary file: %s", strerror(lines.failure));
    own->paths = own->chunks;
    thinner_free(thinner);
    section_writer_free(&lines);
    return is_drawn;
}

static CheckpointList make_list(const CheckpointTable *table, uint64_t fingerprint) {
    const CheckpointSummary *summary = &table->summary;
    return (CheckpointList){
        .instructions = summary->instructions,
        .checkpoints = table->checkpoints,
        .checkpoint_count = summary->checkpoints,
        .segments = table->segments,
        .segment_count = summary->segments,
        .unit = summary->unit,
        .predictor_warmup = summary->predictor_warmup,
        .cache_bytes = summary->cache_bytes,
        .fingerprint = hash_bytes(table->checkpoints, summary->checkpoints * sizeof(Checkpoint), fingerprint),
    };
}

Checkpoints *checkpoints_open(const Workload *workload, uint64_t seed, Error *error) {
    const WorkloadInfo *info = workload_info(workload);
    const Recording *recording = workload_recording(workload);
    if (!recording) {
        error_set(error, "%s: a ChampSim trace has no checkpoints: simulate it whole, or a window of it", info->path);
        return NULL;
    }
    Checkpoints *checkpoints = allocate(1, sizeof *checkpoints);
    checkpoints->workload = workload;
    checkpoints->recording = *recording;
    if (!recording->is_thinned && !draw(checkpoints, recording, seed, error)) {
        error_locate(error, "%s", info->path);
        checkpoints_close(checkpoints);
        return NULL;
    }
    checkpoints->list = make_list(&checkpoints->recording.table, info->fingerprint);
    return checkpoints;
}

const CheckpointList *checkpoints_list(const Checkpoints *checkpoints) {
    return &checkpoints->list;
}

const CheckpointTable *checkpoints_table(const Checkpoints *checkpoints) {
    return &checkpoints->recording.table;
}

const Workload *checkpoints_workload(const Checkpoints *checkpoints) {
    return checkpoints->workload;
}

void checkpoints_close(Checkpoints *checkpoints) {
    if (checkpoints && checkpoints->drawn_lines) {
        fclose(checkpoints->drawn_lines);
        free(checkpoints->recording.chunks.items);
        free(checkpoints->recording.lines.items);
        checkpoint_table_free(&checkpoints->recording.table);
    }
    free(checkpoints);
}
