#include "workload/checkpoints/path_choice.h"

#include "base/numbers.h"
#include "workload/checkpoints/checkpoint_store.h"

#include <math.h>

/* A block that has never run counts as having run this often, so that what it leaves to learn is finite. */
static const double UNSEEN_RUNS = 0.5;

typedef struct {
    uint32_t wanted; /* runs in the checkpoint */
    uint32_t seen;   /* runs in the chosen paths */
} BlockRuns;

struct PathChooser {
    const Checkpoints *checkpoints;
    SectionReader sections;
    BlockRuns *runs;        /* by block */
    ARRAY(uint32_t) wanted; /* the blocks whose runs are not zero */
    /* The section that is being read backward, and what each place in its dictionary has. */
    const Section *section;
    const uint16_t *steps;
    size_t steps_left;
    int64_t position;
    ARRAY(uint32_t) blocks;
    ARRAY(uint16_t) lengths; /* in instructions */
    ARRAY(uint32_t) counts;  /* in the stretch that was read last */
    PathSpans spans;
};

PathChooser *path_chooser_new(const Checkpoints *checkpoints) {
    PathChooser *chooser = allocate(1, sizeof *chooser);
    chooser->checkpoints = checkpoints;
    chooser->sections.descriptor = checkpoints->recording.descriptor;
    chooser->runs = allocate(checkpoints->recording.code.blocks.count, sizeof *chooser->runs);
    return chooser;
}

void path_chooser_free(PathChooser *chooser) {
    section_reader_free(&chooser->sections);
    free(chooser->runs);
    free(chooser->wanted.items);
    free(chooser->blocks.items);
    free(chooser->lengths.items);
    free(chooser->counts.items);
    free(chooser->spans.items);
    free(chooser);
}

static bool enter_section(PathChooser *chooser, const Section *section, Error *error) {
    const Code *code = &chooser->checkpoints->recording.code;
    Chunk chunk;
    if (!recording_read_chunk(&chooser->sections, section, &chunk, error))
        return false;
    size_t places = chooser->blocks.count = chunk.header.shapes;
    uint32_t *blocks = ARRAY_RESERVE(chooser->blocks, places + 1);
    uint16_t *lengths = ARRAY_RESERVE(chooser->lengths, places + 1);
    ARRAY_RESERVE(chooser->counts, places + 1);
    uint32_t shape = 0;
    for (size_t i = 0; i < places; i++) {
        shape += chunk.dictionary[i];
        if (shape >= code->shapes.count)
            return FAIL_DAMAGED(error, section, "its steps do not fit the code");
        blocks[i] = code->shapes.items[shape].block;
        lengths[i] = code->blocks.items[blocks[i]].instructions;
    }
    chooser->section = section;
    chooser->steps = chunk.steps;
    chooser->steps_left = chunk.header.steps;
    chooser->position = (int64_t)(section->header.sequence + section->header.instructions);
    return true;
}

/* Counts the blocks back to a position, or to the start of the section. */
static bool count_back_to(PathChooser *chooser, int64_t until, Error *error) {
    const size_t places = chooser->blocks.count;
    const uint16_t *steps = chooser->steps;
    const uint16_t *lengths = chooser->lengths.items;
    uint32_t *counts = memset(chooser->counts.items, 0, places * sizeof *counts);
    size_t left = chooser->steps_left;
    int64_t position = chooser->position;
    for (; left > 0 && position > until && steps[left - 1] < places; left--) {
        counts[steps[left - 1]]++;
        position -= lengths[steps[left - 1]];
    }
    chooser->steps_left = left;
    chooser->position = position;
    int64_t start = (int64_t)chooser->section->header.sequence;
    return (left ? position <= until && position >= start : position == start) ||
           FAIL_DAMAGED(error, chooser->section, "its steps do not fit the code");
}

static void want_blocks(PathChooser *chooser) {
    for (size_t i = 0; i < chooser->blocks.count; i++) {
        uint32_t block = chooser->blocks.items[i];
        if (!chooser->runs[block].wanted && chooser->counts.items[i])
            *ARRAY_ADD(chooser->wanted) = block;
        chooser->runs[block].wanted += chooser->counts.items[i];
    }
}

static void see_blocks(PathChooser *chooser) {
    for (size_t i = 0; i < chooser->blocks.count; i++) {
        BlockRuns *runs = &chooser->runs[chooser->blocks.items[i]];
        runs->seen += runs->wanted ? chooser->counts.items[i] : 0;
    }
}

/* The logarithms are summed as a product, which every host rounds alike. */
static bool teaches(const PathChooser *chooser, uint32_t bits) {
    double product = 1;
    int learned = 0;
    for (size_t i = 0; i < chooser->blocks.count && (uint32_t)learned <= bits; i++) {
        BlockRuns runs = chooser->runs[chooser->blocks.items[i]];
        if (!runs.wanted)
            continue;
        double seen = runs.seen + UNSEEN_RUNS;
        double more = chooser->counts.items[i];
        product *= (seen + runs.wanted) * (seen + more) / (seen * (seen + more + runs.wanted));
        if (product >= UINT16_MAX) {
            int exponent;
            product = 2 * frexp(product, &exponent);
            learned += exponent - 1;
        }
    }
    return (uint32_t)(learned + ilogb(product)) > bits;
}

static void add_span(PathSpans *spans, uint64_t start, uint64_t end) {
    PathSpan *later = spans->count ? &spans->items[spans->count - 1] : NULL;
    if (later && later->end - later->instructions == end)
        later->instructions += end - start;
    else
        *ARRAY_ADD(*spans) = (PathSpan){end - start, end};
}

/* Goes back from the end of a checkpoint. Its own blocks are wanted, and those from `recent` on are seen. Earlier ones
 * are seen if their stretch teaches enough, or in any case if there is no `blocks_a_bit`. */
typedef struct {
    const Checkpoint *checkpoint;
    uint64_t recent;
    uint64_t instructions; /* before that, which are still to be looked at */
    uint32_t blocks_a_bit;
} LookBack;

static bool look_at_stretch(PathChooser *chooser, LookBack *look, Error *error) {
    const uint64_t start = look->checkpoint->position;
    const uint64_t finish = start + look->checkpoint->instructions;
    const uint64_t end = chooser->position;
    const size_t steps = chooser->steps_left;
    if (end > finish)
        return count_back_to(chooser, (int64_t)finish, error);
    if (end > look->recent) {
        if (!count_back_to(chooser, (int64_t)(end > start ? start : look->recent), error))
            return false;
        (end > start ? want_blocks : see_blocks)(chooser);
        return true;
    }
    uint64_t length = chooser->checkpoints->list.unit + MAX_BLOCK_INSTRUCTIONS;
    if (!count_back_to(chooser, (int64_t)end - (int64_t)length, error))
        return false;
    look->instructions -= min_u64(look->instructions, end - chooser->position);
    if (!look->blocks_a_bit || teaches(chooser, (steps - chooser->steps_left) / look->blocks_a_bit)) {
        see_blocks(chooser);
        add_span(&chooser->spans, chooser->position, end);
    }
    return true;
}

static bool look_back(PathChooser *chooser, LookBack look, Error *error) {
    const Sections *paths = &chooser->checkpoints->recording.paths;
    while (chooser->wanted.count)
        chooser->runs[chooser->wanted.items[--chooser->wanted.count]] = (BlockRuns){0};
    chooser->spans.count = 0;
    chooser->steps_left = 0;
    size_t next = sections_up_to(paths, look.checkpoint->position + look.checkpoint->instructions - 1);
    bool is_read = true;
    while (is_read && look.instructions && (chooser->steps_left || next))
        is_read = chooser->steps_left ? look_at_stretch(chooser, &look, error)
                                      : enter_section(chooser, &paths->items[--next], error);
    return is_read || FAIL_AT(error, "%s", workload_info(chooser->checkpoints->workload)->path);
}

const PathSpans *choose_paths(PathChooser *chooser, size_t checkpoint, uint64_t instructions, uint32_t blocks_a_bit,
                              Error *error) {
    const CheckpointTable *table = &chooser->checkpoints->recording.table;
    LookBack look = {&table->checkpoints[checkpoint], table->sources[checkpoint].warm_position, instructions,
                     blocks_a_bit};
    return look_back(chooser, look, error) ? &chooser->spans : NULL;
}

bool find_familiar_code(PathChooser *chooser, size_t checkpoint, uint64_t instructions, Bytes *ranges, Error *error) {
    const Recording *recording = &chooser->checkpoints->recording;
    const Checkpoint *own = &recording->table.checkpoints[checkpoint];
    if (!look_back(chooser, (LookBack){own, own->position, instructions, 0}, error))
        return false;
    for (size_t i = 0; i < chooser->wanted.count; i++) {
        const Block *block = &recording->code.blocks.items[chooser->wanted.items[i]];
        BlockRuns runs = chooser->runs[chooser->wanted.items[i]];
        if (runs.seen >= runs.wanted)
            bytes_add(ranges, &(BlockRange){(uint32_t)block->pc, block->size}, sizeof(BlockRange));
    }
    return true;
}
