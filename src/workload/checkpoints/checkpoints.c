#include "workload/checkpoints/checkpoints.h"

#include "base/hash.h"
#include "base/numbers.h"
#include "workload/checkpoints/checkpoint_reader.h"
#include "workload/checkpoints/checkpoint_store.h"
#include "workload/checkpoints/drawn_file.h"
#include "workload/checkpoints/thinner.h"

static CheckpointList make_list(const Checkpoints *checkpoints, uint64_t start) {
    const CheckpointTable *table = &checkpoints->recording.table;
    uint64_t fingerprint = workload_info(checkpoints->workload)->fingerprint + start;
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
        .start = start,
    };
}

static Checkpoints *open_thinned(const Workload *workload, uint64_t start) {
    Checkpoints *checkpoints = allocate(1, sizeof *checkpoints);
    checkpoints->workload = workload;
    checkpoints->recording = *workload_recording(workload);
    checkpoints->list = make_list(checkpoints, start);
    return checkpoints;
}

Checkpoints *checkpoints_adopt(Workload *thinned, uint64_t start) {
    Checkpoints *checkpoints = open_thinned(thinned, start);
    checkpoints->adopted = thinned;
    return checkpoints;
}

/* Lists the chunks that overlap the part, each with its position among them, and widens the part to their ends. */
static Sections place_chunks(const Sections *chunks, Drawing *drawing) {
    Sections placed = {0};
    uint64_t position = 0;
    for (size_t i = 0; i < chunks->count && position < drawing->end; i++) {
        Section chunk = chunks->items[i];
        if (position + chunk.header.instructions > drawing->start) {
            drawing->start = min_u64(drawing->start, position);
            chunk.header.sequence = position - drawing->start;
            *ARRAY_ADD(placed) = chunk;
        }
        position += chunk.header.instructions;
    }
    drawing->end = position;
    return placed;
}

static bool open_drawn(Checkpoints *checkpoints, const Sections *chunks, Drawing drawing, Error *error) {
    if (!chunks->count)
        return FAIL(error, "it holds no instructions");
    checkpoints->drawn_lines = drawn_file_open(checkpoints->workload, chunks, drawing, error);
    return checkpoints->drawn_lines &&
           recording_open(&checkpoints->drawn, fileno(checkpoints->drawn_lines), &(WorkloadInfo){0}, error);
}

Checkpoints *checkpoints_draw(const Workload *workload, Drawing drawing, Error *error) {
    const Recording *whole = workload_recording(workload);
    Checkpoints *checkpoints = allocate(1, sizeof *checkpoints);
    checkpoints->workload = workload;
    Sections chunks = place_chunks(&whole->chunks, &drawing);
    if (!open_drawn(checkpoints, &chunks, drawing, error)) {
        error_locate(error, "%s", workload_info(workload)->path);
        free(chunks.items);
        checkpoints_close(checkpoints);
        return NULL;
    }
    Recording *own = &checkpoints->recording;
    *own = checkpoints->drawn;
    own->descriptor = whole->descriptor;
    own->code = whole->code;
    own->chunks = own->paths = chunks;
    checkpoints->list = make_list(checkpoints, drawing.start);
    return checkpoints;
}

Checkpoints *checkpoints_open(const Workload *workload, uint64_t seed, Error *error) {
    const Recording *recording = workload_recording(workload);
    if (!recording) {
        error_set(error, "%s: a ChampSim trace has no checkpoints; 'record --from' gives it some",
                  workload_info(workload)->path);
        return NULL;
    }
    Drawing all = {.end = UINT64_MAX, .seed = seed, .most_checkpoints = DEFAULT_MOST_CHECKPOINTS};
    return recording->is_thinned ? open_thinned(workload, 0) : checkpoints_draw(workload, all, error);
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
    if (!checkpoints)
        return;
    if (checkpoints->drawn_lines) {
        fclose(checkpoints->drawn_lines);
        free(checkpoints->recording.chunks.items);
        recording_free(&checkpoints->drawn);
    }
    workload_close(checkpoints->adopted);
    free(checkpoints);
}
