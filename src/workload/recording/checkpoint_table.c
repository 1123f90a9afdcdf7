#include "workload/recording/checkpoint_table.h"

#include "base/memory.h"

#include <math.h>

void checkpoint_table_allocate(CheckpointTable *table) {
    table->checkpoints = allocate(table->summary.checkpoints, sizeof *table->checkpoints);
    table->sources = allocate(table->summary.checkpoints, sizeof *table->sources);
    table->segments = allocate_large(table->summary.segments, sizeof *table->segments);
    table->pages = allocate(table->summary.pages, sizeof *table->pages);
}

void checkpoint_table_store(const CheckpointTable *table, Bytes *content) {
    const CheckpointSummary *summary = &table->summary;
    content->count = 0;
    bytes_add(content, summary, sizeof *summary);
    bytes_add(content, table->checkpoints, summary->checkpoints * sizeof *table->checkpoints);
    bytes_add(content, table->sources, summary->checkpoints * sizeof *table->sources);
    bytes_add(content, table->segments, summary->segments * sizeof *table->segments);
    bytes_add(content, table->pages, summary->pages * sizeof *table->pages);
}

static bool are_finite(const Features *features) {
    float sum = 0;
    for (size_t i = 0; i < CODE_DIMENSIONS; i++)
        sum += features->code[i];
    for (size_t i = 0; i < SIGNAL_COUNT; i++)
        sum += features->signals[i];
    return isfinite(sum);
}

static bool segments_cover_run(const CheckpointTable *table) {
    uint64_t position = 0;
    for (size_t i = 0; i < table->summary.segments; i++) {
        const Segment *segment = &table->segments[i];
        if (segment->position != position || !segment->instructions || !are_finite(&segment->features) ||
            __builtin_add_overflow(position, segment->instructions, &position))
            return false;
    }
    return position == table->summary.instructions;
}

static bool checkpoints_stand_for_run(const CheckpointTable *table) {
    uint64_t end = 0;
    uint64_t weights = 0;
    for (size_t i = 0; i < table->summary.checkpoints; i++) {
        const Checkpoint *checkpoint = &table->checkpoints[i];
        const CheckpointSource *source = &table->sources[i];
        if (checkpoint->position < end ||
            __builtin_add_overflow(checkpoint->position, checkpoint->instructions, &end) ||
            __builtin_add_overflow(weights, checkpoint->weight, &weights))
            return false;
        if (!checkpoint->instructions || !checkpoint->weight || !are_finite(&checkpoint->features))
            return false;
        if (source->path_position > source->warm_position || source->warm_position > checkpoint->position ||
            source->first_piece > source->end_piece || source->pages > table->summary.pages)
            return false;
    }
    return end <= weights && weights == table->summary.instructions;
}

bool checkpoint_table_load(CheckpointTable *table, Cursor content) {
    const CheckpointSummary *summary = &table->summary;
    if (table->checkpoints || !cursor_copy(&content, &table->summary, sizeof *summary))
        return false;
    size_t size = summary->checkpoints * (sizeof(Checkpoint) + sizeof(CheckpointSource)) +
                  summary->segments * sizeof(Segment) + summary->pages * sizeof(uint64_t);
    if (size != content.left || !summary->checkpoints || !summary->unit)
        return false;
    checkpoint_table_allocate(table);
    cursor_copy(&content, table->checkpoints, summary->checkpoints * sizeof *table->checkpoints);
    cursor_copy(&content, table->sources, summary->checkpoints * sizeof *table->sources);
    cursor_copy(&content, table->segments, summary->segments * sizeof *table->segments);
    cursor_copy(&content, table->pages, summary->pages * sizeof *table->pages);
    return segments_cover_run(table) && checkpoints_stand_for_run(table);
}

void checkpoint_table_free(CheckpointTable *table) {
    free(table->checkpoints);
    free(table->sources);
    free(table->segments);
    free(table->pages);
    *table = (CheckpointTable){0};
}
