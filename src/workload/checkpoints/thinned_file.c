#include "workload/checkpoints/thinned_file.h"

static uint64_t end_of_checkpoint(const CheckpointTable *table, size_t index) {
    return table->checkpoints[index].position + table->checkpoints[index].instructions;
}

static void list_steps(Sections *kept, const CheckpointTable *table, Draft draft) {
    uint64_t end = 0;
    size_t next = 0; /* the first checkpoint that does not end before the section */
    for (size_t i = 0; i < draft.sections->count; i++) {
        Section section = draft.sections->items[i];
        if (section.header.type == SECTION_CHUNK) {
            section.header.type = SECTION_SAMPLE;
            section.header.sequence = end;
        }
        end = section.header.sequence + section.header.instructions;
        while (next < table->summary.checkpoints && end_of_checkpoint(table, next) <= section.header.sequence)
            next++;
        if (next < table->summary.checkpoints && table->sources[next].path_position < end)
            *ARRAY_ADD(*kept) = section;
    }
}

static void list_lines(Sections *kept, const CheckpointTable *table, Draft draft) {
    size_t piece = 0;
    for (size_t i = 0; i < table->summary.checkpoints; i++)
        for (; piece < table->sources[i].end_piece; piece++)
            if (piece >= table->sources[i].first_piece)
                *ARRAY_ADD(*kept) = draft.sections->items[piece];
}

/* It lists as many as a section can hold. */
static void write_index(SectionWriter *writer, const Sections *kept) {
    Bytes content = {0};
    for (size_t i = 0; i < kept->count && i < MAX_SECTION_BYTES / sizeof(SectionHeader); i++) {
        SectionHeader header = kept->items[i].header;
        header.header_checksum = 0;
        bytes_add(&content, &header, sizeof header);
    }
    section_write(writer, (SectionHeader){.type = SECTION_INDEX, .flags = SECTION_OPTIONAL}, &content);
    free(content.items);
}

void thinned_file_write(SectionWriter *writer, const CheckpointTable *table, Draft steps, Draft lines) {
    Sections kept = {0};
    list_steps(&kept, table, steps);
    list_lines(&kept, table, lines);
    write_index(writer, &kept);
    for (const Section *section = kept.items; section < kept.items + kept.count; section++)
        section_copy(writer, section->header.type == SECTION_LINES ? lines.descriptor : steps.descriptor, section);
    free(kept.items);
    Bytes content = {0};
    checkpoint_table_store(table, &content);
    section_write(writer, (SectionHeader){.type = SECTION_CHECKPOINTS}, &content);
    free(content.items);
}
