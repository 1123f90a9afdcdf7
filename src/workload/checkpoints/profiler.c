#include "workload/checkpoints/profiler.h"

#include "base/hash.h"
#include "base/numbers.h"
#include "base/system/host.h"

enum {
    FILTER_ENTRIES = 2048,
    PATH_BITS = 16,
    PATH_SHIFT = 2, /* which leaves 32 blocks in a path */
    KIND_GROUP = 8,
    KIND_SIZE_SHIFT = 1,
    ACCESSES_AT_ONCE = 1024,
    LARGEST_PROJECTED = 255,
};

_Static_assert(2 * ACCESSES_AT_ONCE <= MOST_USES_AT_ONCE, "an access may use two lines");

/* An access's kind is its size less one, shifted left, and USE_LOAD or USE_STORE. */
typedef struct {
    uint32_t runs; /* since the shapes were last added up */
    uint16_t instructions;
    uint16_t accesses;
    uint8_t kinds[KIND_GROUP]; /* of its first accesses */
} ShapeCount;

typedef struct {
    uint64_t hash;
    uint64_t first_line;
    uint32_t lines;
    uint32_t stores;
} ShapeFacts;

struct Profiler {
    LineStack *stack;
    ARRAY(ShapeCount) counts; /* this and the next are by shape */
    ARRAY(ShapeFacts) facts;
    ARRAY(uint32_t) seen; /* the shapes that have run */
    Bytes kinds;          /* of each access watched */
    uint64_t path;
    uint16_t last_shape;
    uint16_t after_path[1 << PATH_BITS]; /* this and the next hold the shape that came next last time */
    uint16_t after_shape[UINT16_MAX + 1];
    Map code_pages;
    size_t watched_shapes;           /* one more than the greatest number so far */
    uint64_t filter[FILTER_ENTRIES]; /* recent uses, inverted, which the stack need not hear of again */
    uint64_t uses[MOST_USES_AT_ONCE];
    FeatureSums sums;
};

void feature_sums_add(FeatureSums *sums, const FeatureSums *more) {
    sums->instructions += more->instructions;
    for (size_t i = 0; i < CODE_DIMENSIONS; i++)
        sums->code[i] += more->code[i];
    for (size_t i = 0; i < SIGNAL_COUNT; i++)
        sums->signals[i] += more->signals[i];
}

Features feature_sums_mean(const FeatureSums *sums) {
    Features features = {0};
    double instructions = (double)sums->instructions;
    for (size_t i = 0; i < CODE_DIMENSIONS; i++)
        features.code[i] = (float)((double)sums->code[i] / (instructions * LARGEST_PROJECTED));
    for (size_t i = 0; i < SIGNAL_COUNT; i++)
        features.signals[i] = (float)((double)sums->signals[i] / instructions);
    return features;
}

Profiler *profiler_new(LineStack *stack) {
    Profiler *profiler = allocate(1, sizeof *profiler);
    profiler->stack = stack;
    return profiler;
}

void profiler_free(Profiler *profiler) {
    free(profiler->counts.items);
    free(profiler->facts.items);
    free(profiler->seen.items);
    free(profiler->kinds.items);
    map_free(&profiler->code_pages);
    free(profiler);
}

static uint8_t kind_of(Access access) {
    return (access.size - 1) << KIND_SIZE_SHIFT | (access.is_store ? USE_STORE : USE_LOAD);
}

static void learn_shape(Profiler *profiler, const Code *code, const Shape *shape) {
    const Block *block = &code->blocks.items[shape->block];
    ShapeCount count = {.instructions = block->instructions, .accesses = shape->accesses};
    ShapeFacts facts = {.hash = hash_mix(block->pc) + block->size, .first_line = block->pc >> LINE_SHIFT};
    facts.lines = (block->pc % (1 << LINE_SHIFT) + block->size - 1) / (1 << LINE_SHIFT) + 1;
    for (size_t i = 0; i < shape->accesses; i++) {
        Access access = code->accesses.items[shape->first_slot + i];
        facts.stores += access.is_store;
        if (i < KIND_GROUP)
            count.kinds[i] = kind_of(access);
    }
    *ARRAY_ADD(profiler->counts) = count;
    *ARRAY_ADD(profiler->facts) = facts;
}

__attribute__((noinline)) static void list_later_kinds(const Code *code, uint32_t number, uint8_t *kinds) {
    const Shape *shape = &code->shapes.items[number];
    const Access *accesses = code->accesses.items + shape->first_slot;
    for (size_t i = KIND_GROUP, count = shape->accesses; i < count; i++)
        kinds[i] = kind_of(accesses[i]);
}

/* Whether no shape before it lay in its pages. */
__attribute__((noinline)) static bool opens_page(Profiler *profiler, uint32_t number) {
    const ShapeFacts *facts = &profiler->facts.items[number];
    size_t known = profiler->code_pages.count;
    profiler->watched_shapes = number + 1;
    map_put(&profiler->code_pages, facts->first_line >> (SMALL_PAGE_SHIFT - LINE_SHIFT), true);
    map_put(&profiler->code_pages, (facts->first_line + facts->lines - 1) >> (SMALL_PAGE_SHIFT - LINE_SHIFT), true);
    return profiler->code_pages.count > known;
}

/* Cuts the stretch to the steps that it counted. A stretch's code is used before its data, so it stops short of a new
 * page of code: then pages are listed in their true order. Shapes are numbered as they first run. */
HOT_LOOP static void count_steps(Profiler *profiler, const Code *code, Stretch *stretch, uint64_t wanted) {
    ShapeCount *counts = profiler->counts.items;
    uint32_t *seen = ARRAY_RESERVE(profiler->seen, code->shapes.count + 1);
    uint8_t *kinds = ARRAY_RESERVE(profiler->kinds, stretch->addresses.count + KIND_GROUP);
    const uint32_t *step = stretch->steps.items;
    int64_t left = (int64_t)wanted;
    uint64_t path = profiler->path;
    uint16_t last_shape = profiler->last_shape;
    uint64_t surprises = 0;
    while (left > 0) {
        uint32_t number = *step;
        if (UNLIKELY(number >= profiler->watched_shapes) && opens_page(profiler, number) && step > stretch->steps.items)
            break;
        step++;
        ShapeCount *count = &counts[number];
        size_t accesses = count->accesses;
        *seen = number;
        seen += count->runs++ == 0;
        left -= count->instructions;
        memcpy(kinds, count->kinds, KIND_GROUP);
        if (UNLIKELY(accesses > KIND_GROUP))
            list_later_kinds(code, number, kinds);
        kinds += accesses;
        uint16_t *after_path = &profiler->after_path[path * 0x9e3779b97f4a7c15 >> (64 - PATH_BITS)];
        uint16_t *after_shape = &profiler->after_shape[last_shape];
        last_shape = number;
        surprises += (*after_path != last_shape) & (*after_shape != last_shape);
        *after_path = *after_shape = last_shape;
        path = (path << PATH_SHIFT) + number;
    }
    profiler->path = path;
    profiler->last_shape = last_shape;
    profiler->seen.count = seen - profiler->seen.items;
    profiler->sums.signals[SIGNAL_SURPRISES] += surprises;
    stretch->instructions = wanted - left;
    stretch->steps.count = step - stretch->steps.items;
    stretch->addresses.count = kinds - profiler->kinds.items;
}

/* Gives the end of the uses, which this one joins unless it repeats a recent one. */
ALWAYS_INLINE uint64_t *add_use(Profiler *profiler, uint64_t *end, uint64_t line, unsigned kind) {
    uint64_t use = line << USE_BITS | kind;
    uint64_t *recent = &profiler->filter[use % FILTER_ENTRIES];
    *end = use;
    end += *recent != ~use;
    *recent = ~use;
    return end;
}

/* The block's row of the random matrix is odd numbers, two hashes' worth of bytes. */
ALWAYS_INLINE void project(int32_t sums[CODE_DIMENSIONS], uint64_t hash, int32_t instructions) {
    uint64_t halves[2] = {hash_mix(hash), hash_mix(~hash)};
    int8_t row[CODE_DIMENSIONS];
    memcpy(row, halves, sizeof row);
    for (size_t i = 0; i < CODE_DIMENSIONS; i++)
        sums[i] += (2 * row[i] + 1) * instructions;
}

HOT_LOOP static void add_up_shapes(Profiler *profiler, uint64_t process_line) {
    FeatureSums *sums = &profiler->sums;
    int32_t code[CODE_DIMENSIONS] = {0};
    uint64_t *end = profiler->uses;
    for (size_t i = 0; i < profiler->seen.count; i++) {
        ShapeCount *count = &profiler->counts.items[profiler->seen.items[i]];
        const ShapeFacts *facts = &profiler->facts.items[profiler->seen.items[i]];
        project(code, facts->hash, (int32_t)(count->runs * count->instructions));
        sums->signals[SIGNAL_STORES] += (uint64_t)count->runs * facts->stores;
        sums->signals[SIGNAL_LOADS] += (uint64_t)count->runs * (count->accesses - facts->stores);
        count->runs = 0;
        for (size_t line = 0; line < facts->lines; line++)
            end = add_use(profiler, end, (facts->first_line + line) | process_line, USE_FETCH);
        if (end - profiler->uses >= ACCESSES_AT_ONCE || i + 1 == profiler->seen.count) {
            line_stack_use(profiler->stack, profiler->uses, end - profiler->uses);
            end = profiler->uses;
        }
    }
    for (size_t i = 0; i < CODE_DIMENSIONS; i++)
        sums->code[i] += code[i];
    sums->signals[SIGNAL_DISTINCT_BLOCKS] += profiler->seen.count;
}

HOT_LOOP static void use_lines(Profiler *profiler, const uint64_t *addresses, const uint8_t *kinds, size_t count,
                               uint64_t process_line) {
    uint64_t *end = profiler->uses;
    for (size_t i = 0; i < count; i++) {
        uint64_t address = addresses[i];
        unsigned kind = kinds[i];
        uint64_t line = address >> LINE_SHIFT | process_line;
        end = add_use(profiler, end, line, kind & USE_STORE);
        if (UNLIKELY(address % (1 << LINE_SHIFT) + (kind >> KIND_SIZE_SHIFT) >= 1 << LINE_SHIFT))
            end = add_use(profiler, end, line + 1, kind & USE_STORE);
    }
    line_stack_use(profiler->stack, profiler->uses, end - profiler->uses);
}

Stretch profiler_watch(Profiler *profiler, const Code *code, const Stretch *stretch, uint64_t instructions) {
    while (profiler->counts.count < code->shapes.count)
        learn_shape(profiler, code, &code->shapes.items[profiler->counts.count]);
    Stretch part = *stretch;
    count_steps(profiler, code, &part, min_u64(instructions, stretch->instructions));
    uint64_t process_line = (uint64_t)stretch->process << PROCESS_SHIFT >> LINE_SHIFT;
    add_up_shapes(profiler, process_line);
    for (size_t done = 0; done < part.addresses.count; done += ACCESSES_AT_ONCE)
        use_lines(profiler, part.addresses.items + done, profiler->kinds.items + done,
                  min_u64(part.addresses.count - done, ACCESSES_AT_ONCE), process_line);
    profiler->sums.instructions += part.instructions;
    profiler->sums.signals[SIGNAL_BLOCKS] += part.steps.count;
    return part;
}

FeatureSums profiler_take_sums(Profiler *profiler) {
    FeatureSums sums = profiler->sums;
    const ReuseCounts *reuse = &profiler->stack->counts;
    sums.signals[SIGNAL_NEW_PAGES] = reuse->new_pages;
    sums.signals[SIGNAL_SCATTERED] = reuse->scattered;
    memcpy(sums.signals + SIGNAL_REUSE, reuse->misses, sizeof reuse->misses);
    profiler->stack->counts = (ReuseCounts){0};
    profiler->sums = (FeatureSums){0};
    /* Otherwise a line in constant use would sink in the stack. */
    memset(profiler->filter, 0, sizeof profiler->filter);
    return sums;
}
