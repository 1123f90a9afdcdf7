#include "workload/checkpoints/thinned_file.h"

#include "workload/checkpoints/line_stack.h"

enum { HISTORY_BYTES = 24 << 20 }; /* at least some ten million lines, or five million misses */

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

static Sections sections_of_type(const Sections *all, SectionType type) {
    Sections some = {0};
    for (size_t i = 0; i < all->count; i++)
        if (all->items[i].header.type == type)
            *ARRAY_ADD(some) = all->items[i];
    return some;
}

static uint64_t sequence_after(const SectionHeader *header) {
    return header->sequence + (header->type == SECTION_LINES ? 1 : header->instructions);
}

/* For each checkpoint, the sections that it needs, and those before them as far as a gap or a budget. */
static void list_history(Sections *kept, const CheckpointTable *table, Draft draft, SectionType type) {
    Sections all = sections_of_type(draft.sections, type);
    size_t next = 0; /* the first that no checkpoint so far could keep */
    for (const CheckpointSource *source = table->sources; source < table->sources + table->summary.checkpoints;
         source++) {
        bool is_lines = type == SECTION_LINES;
        uint64_t reached = is_lines ? source->end_piece : source->warm_position;
        uint64_t needed = is_lines ? source->first_piece : reached;
        bool fills_stack = source->pages << (SMALL_PAGE_SHIFT - LINE_SHIFT) > STACK_LINES;
        int64_t budget = !is_lines || fills_stack ? HISTORY_BYTES : 0;
        size_t end = next;
        while (end < all.count && all.items[end].header.sequence < reached)
            end++;
        size_t first = end;
        while (first > next && sequence_after(&all.items[first - 1].header) == reached &&
               (reached > needed || budget > 0)) {
            reached = all.items[--first].header.sequence;
            budget -= all.items[first].header.stored_size;
        }
        while (first < end)
            *ARRAY_ADD(*kept) = all.items[first++];
        next = end;
    }
    free(all.items);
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
    size_t step_sections = kept.count;
    list_history(&kept, table, lines, SECTION_LINES);
    list_history(&kept, table, lines, SECTION_MISSES);
    write_index(writer, &kept);
    for (size_t i = 0; i < kept.count; i++)
        section_copy(writer, i < step_sections ? steps.descriptor : lines.descriptor, &kept.items[i]);
    free(kept.items);
    Bytes content = {0};
    checkpoint_table_store(table, &content);
    section_write(writer, (SectionHeader){.type = SECTION_CHECKPOINTS}, &content);
    free(content.items);
}
