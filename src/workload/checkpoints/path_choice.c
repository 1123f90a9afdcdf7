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
    /* Of the path that was read last, by place in its dictionary. */
    ARRAY(uint32_t) blocks;
    ARRAY(uint32_t) counts;
    uint32_t steps;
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
    free(chooser->counts.items);
    free(chooser->spans.items);
    free(chooser);
}

static bool count_blocks(PathChooser *chooser, const Section *path, Error *error) {
    const Code *code = &chooser->checkpoints->recording.code;
    Chunk chunk;
    if (!recording_read_chunk(&chooser->sections, path, &chunk, error))
        return false;
    size_t places = chunk.header.shapes;
    uint32_t *blocks = ARRAY_RESERVE(chooser->blocks, places + 1);
    uint32_t *counts = memset(ARRAY_RESERVE(chooser->counts, places + 1), 0, places * sizeof *counts);
    uint32_t shape = 0;
    for (size_t i = 0; i < places; i++) {
        shape += chunk.dictionary[i];
        if (shape >= code->shapes.count)
            return FAIL_DAMAGED(error, path, "its steps do not fit the code");
        blocks[i] = code->shapes.items[shape].block;
    }
    for (size_t i = 0, steps = chunk.header.steps; i < steps; i++) {
        if (chunk.steps[i] >= places)
            return FAIL_DAMAGED(error, path, "its steps do not fit the code");
        counts[chunk.steps[i]]++;
    }
    chooser->blocks.count = places;
    chooser->steps = chunk.header.steps;
    return true;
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

static void add_span(PathSpans *spans, const SectionHeader *path) {
    PathSpan *later = spans->count ? &spans->items[spans->count - 1] : NULL;
    uint64_t end = path->sequence + path->instructions;
    if (later && later->end - later->instructions == end)
        later->instructions += path->instructions;
    else
        *ARRAY_ADD(*spans) = (PathSpan){path->instructions, end};
}

/* Goes back from the end of the checkpoint, through its own paths and then `instructions` before `recent`. All from
 * that position on are seen, and earlier ones if they teach enough. With no `blocks_a_bit`, all are. */
static bool look_back(PathChooser *chooser, const Checkpoint *checkpoint, uint64_t recent, uint64_t instructions,
                      uint32_t blocks_a_bit, Error *error) {
    const Sections *paths = &chooser->checkpoints->recording.paths;
    while (chooser->wanted.count)
        chooser->runs[chooser->wanted.items[--chooser->wanted.count]] = (BlockRuns){0};
    chooser->spans.count = 0;
    size_t end = sections_up_to(paths, checkpoint->position + checkpoint->instructions - 1);
    for (uint64_t passed = 0; end > 0 && passed < instructions;) {
        const Section *path = &paths->items[--end];
        if (!count_blocks(chooser, path, error))
            return FAIL_AT(error, "%s", workload_info(chooser->checkpoints->workload)->path);
        if (path->header.sequence + path->header.instructions > checkpoint->position) {
            want_blocks(chooser);
        } else if (path->header.sequence >= recent) {
            see_blocks(chooser);
        } else {
            passed += path->header.instructions;
            if (blocks_a_bit && !teaches(chooser, chooser->steps / blocks_a_bit))
                continue;
            see_blocks(chooser);
            add_span(&chooser->spans, &path->header);
        }
    }
    return true;
}

const PathSpans *choose_paths(PathChooser *chooser, size_t checkpoint, uint64_t instructions, uint32_t blocks_a_bit,
                              Error *error) {
    const CheckpointTable *table = &chooser->checkpoints->recording.table;
    bool is_read = look_back(chooser, &table->checkpoints[checkpoint], table->sources[checkpoint].warm_position,
                             instructions, blocks_a_bit, error);
    return is_read ? &chooser->spans : NULL;
}

bool find_familiar_code(PathChooser *chooser, size_t checkpoint, uint64_t instructions, Bytes *ranges, Error *error) {
    const Recording *recording = &chooser->checkpoints->recording;
    const Checkpoint *own = &recording->table.checkpoints[checkpoint];
    if (!look_back(chooser, own, own->position, instructions, 0, error))
        return false;
    for (size_t i = 0; i < chooser->wanted.count; i++) {
        const Block *block = &recording->code.blocks.items[chooser->wanted.items[i]];
        BlockRuns runs = chooser->runs[chooser->wanted.items[i]];
        if (runs.seen >= runs.wanted)
            bytes_add(ranges, &(BlockRange){(uint32_t)block->pc, block->size}, sizeof(BlockRange));
    }
    return true;
}
