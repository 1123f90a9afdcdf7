#include "workload/checkpoints/profiler.h"

#include "base/hash.h"
#include "base/numbers.h"
#include "base/system/host.h"

enum {
    PATH_BITS = 16,
    PATH_SHIFT = 2, /* which leaves 32 blocks in a path */
    KIND_SIZE_SHIFT = 1,
    STEPS_AT_ONCE = 256,
    ACCESSES_AT_ONCE = 1024,
    USES_AT_ONCE = 128, /* few beside the 512 lines of the smallest cache */
    LARGEST_PROJECTED = 255,
};

typedef struct {
    uint32_t runs; /* since the shapes were last added up */
    uint16_t instructions;
    uint16_t block; /* the low bits of its number */
} ShapeCount;

typedef struct {
    uint64_t pc;
    uint16_t size;
    uint16_t loads;
    uint16_t stores;
} ShapeFacts;

struct Profiler {
    LineStack *stack;
    ARRAY(ShapeCount) counts; /* this and the next are by shape */
    ARRAY(ShapeFacts) facts;
    Bytes kinds;           /* by slot: the access's size less one, shifted left, and USE_LOAD or USE_STORE */
    ARRAY(uint64_t) pcs;   /* by slot */
    ARRAY(uint32_t) seen;  /* the shapes that have run since they were last added up */
    ARRAY(uint32_t) slots; /* of some accesses */
    uint64_t process_bits;
    uint64_t path;
    uint16_t last_block;
    uint16_t after_path[1 << PATH_BITS]; /* this and the next hold the block that came next last time */
    uint16_t after_block[UINT16_MAX + 1];
    Map code_pages;
    size_t watched_shapes; /* one more than the greatest number so far */
    LineFilter filter;
    size_t waiting; /* uses that the stack has not been given yet */
    uint64_t uses[USES_AT_ONCE];
    uint64_t use_pcs[USES_AT_ONCE];
    LineMisses misses;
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
    free(profiler->pcs.items);
    free(profiler->slots.items);
    free(profiler->misses.items);
    map_free(&profiler->code_pages);
    free(profiler);
}

static void learn_shape(Profiler *profiler, const Code *code, const Shape *shape) {
    const Block *block = &code->blocks.items[shape->block];
    const uint8_t *lengths = code->text.items + block->text;
    uint8_t *kinds = ARRAY_RESERVE(profiler->kinds, code->accesses.count);
    uint64_t *pcs = ARRAY_RESERVE(profiler->pcs, code->accesses.count);
    ShapeFacts facts = {.pc = block->pc, .size = block->size};
    uint64_t pc = block->pc;
    for (size_t slot = shape->first_slot, instruction = 0; slot < shape->first_slot + shape->accesses; slot++) {
        Access access = code->accesses.items[slot];
        while (instruction < access.instruction)
            pc += lengths[instruction++];
        pcs[slot] = pc;
        kinds[slot] = (access.size - 1) << KIND_SIZE_SHIFT | (access.is_store ? USE_STORE : USE_LOAD);
        facts.loads += !access.is_store;
        facts.stores += access.is_store;
    }
    *ARRAY_ADD(profiler->counts) = (ShapeCount){.instructions = block->instructions, .block = shape->block};
    *ARRAY_ADD(profiler->facts) = facts;
}

/* Whether no shape before it lay in its pages. */
__attribute__((noinline)) static bool opens_page(Profiler *profiler, uint32_t number) {
    const ShapeFacts *facts = &profiler->facts.items[number];
    size_t known = profiler->code_pages.count;
    profiler->watched_shapes = number + 1;
    map_put(&profiler->code_pages, facts->pc >> SMALL_PAGE_SHIFT, true);
    map_put(&profiler->code_pages, (facts->pc + facts->size - 1) >> SMALL_PAGE_SHIFT, true);
    return profiler->code_pages.count > known;
}

/* Cuts the stretch to the steps that it counted. A stretch's code is used before its data, so it stops short of a new
 * page of code: then pages are listed in their true order. Shapes are numbered as they first run. */
HOT_LOOP static void count_steps(Profiler *profiler, const Code *code, Stretch *stretch, uint64_t wanted) {
    ShapeCount *counts = profiler->counts.items;
    uint32_t *seen = ARRAY_RESERVE(profiler->seen, code->shapes.count + 1) + profiler->seen.count;
    const uint32_t *step = stretch->steps.items;
    int64_t left = (int64_t)wanted;
    uint64_t path = profiler->path;
    size_t last_block = profiler->last_block;
    uint64_t surprises = 0;
    for (; left > 0; step++) {
        uint32_t number = *step;
        ShapeCount *count = &counts[number];
        if (UNLIKELY(!count->runs)) {
            if (number >= profiler->watched_shapes && opens_page(profiler, number) && step > stretch->steps.items)
                break;
            *seen++ = number;
        }
        count->runs++;
        left -= count->instructions;
        uint16_t *after_path = &profiler->after_path[path * 0x9e3779b97f4a7c15 >> (64 - PATH_BITS)];
        uint16_t *after_block = &profiler->after_block[last_block];
        last_block = count->block;
        surprises += (uint32_t)((*after_path ^ last_block) * (*after_block ^ last_block)) != 0;
        *after_path = *after_block = last_block;
        path = (path << PATH_SHIFT) + last_block;
    }
    profiler->path = path;
    profiler->last_block = last_block;
    profiler->seen.count = seen - profiler->seen.items;
    profiler->sums.signals[SIGNAL_SURPRISES] += surprises;
    stretch->instructions = wanted - left;
    stretch->steps.count = step - stretch->steps.items;
}

static void give_uses_to_stack(Profiler *profiler) {
    line_stack_use(profiler->stack, profiler->uses, profiler->waiting);
    const uint8_t *distances = profiler->stack->distances;
    LineMiss *miss = ARRAY_RESERVE(profiler->misses, profiler->misses.count + USES_AT_ONCE) + profiler->misses.count;
    for (size_t i = 0, count = profiler->waiting; i < count; i++) {
        *miss = (LineMiss){profiler->uses[i], distances[i], profiler->use_pcs[i]};
        miss += distances[i] != QUIET_HIT;
    }
    profiler->misses.count = miss - profiler->misses.items;
    profiler->waiting = 0;
}

ALWAYS_INLINE void add_use(Profiler *profiler, uint64_t line, unsigned kind, uint64_t pc) {
    profiler->sums.data_uses += kind != USE_FETCH;
    profiler->uses[profiler->waiting] = line << USE_BITS | kind;
    profiler->use_pcs[profiler->waiting] = pc;
    if (UNLIKELY(++profiler->waiting == USES_AT_ONCE))
        give_uses_to_stack(profiler);
}

/* Of the shapes from that place on in the list of those seen. */
static void use_code(Profiler *profiler, size_t first) {
    for (size_t i = first; i < profiler->seen.count; i++) {
        const ShapeFacts *facts = &profiler->facts.items[profiler->seen.items[i]];
        uint64_t pc = facts->pc | profiler->process_bits;
        for (uint64_t line = pc >> LINE_SHIFT; line <= (pc + facts->size - 1) >> LINE_SHIFT; line++)
            if (line_filter_add(&profiler->filter, line, USE_FETCH))
                add_use(profiler, line, USE_FETCH, 0);
    }
}

/* The block's row of the random matrix is odd numbers, two hashes' worth of bytes. */
ALWAYS_INLINE void project(int32_t sums[CODE_DIMENSIONS], uint64_t hash, int32_t instructions) {
    uint64_t halves[2] = {hash_mix(hash), hash_mix(~hash)};
    int8_t row[CODE_DIMENSIONS];
    memcpy(row, halves, sizeof row);
    for (size_t i = 0; i < CODE_DIMENSIONS; i++)
        sums[i] += (2 * row[i] + 1) * instructions;
}

HOT_LOOP static void add_up_shapes(Profiler *profiler) {
    FeatureSums *sums = &profiler->sums;
    int32_t code[CODE_DIMENSIONS] = {0};
    for (size_t i = 0; i < profiler->seen.count; i++) {
        ShapeCount *count = &profiler->counts.items[profiler->seen.items[i]];
        const ShapeFacts *facts = &profiler->facts.items[profiler->seen.items[i]];
        project(code, hash_mix(facts->pc) + facts->size, (int32_t)(count->runs * count->instructions));
        sums->signals[SIGNAL_STORES] += (uint64_t)count->runs * facts->stores;
        sums->signals[SIGNAL_LOADS] += (uint64_t)count->runs * facts->loads;
        count->runs = 0;
    }
    for (size_t i = 0; i < CODE_DIMENSIONS; i++)
        sums->code[i] += code[i];
    sums->signals[SIGNAL_DISTINCT_BLOCKS] += profiler->seen.count;
    profiler->seen.count = 0;
}

/* Whether an access is new is not acted on in the loop that finds it out, or each look at the filter would wait for
 * the one before. */
HOT_LOOP static void use_addresses(Profiler *profiler, const uint64_t *addresses, const uint32_t *slots, size_t count) {
    enum { FIRST_IS_NEW = 1, SECOND_IS_NEW = 2 };
    const uint8_t *kinds = profiler->kinds.items;
    const uint64_t process_bits = profiler->process_bits;
    uint16_t news[ACCESSES_AT_ONCE];
    for (size_t i = 0; i < count; i++) {
        uint64_t address = addresses[i] | process_bits;
        unsigned kind = kinds[slots[i]];
        news[i] = line_filter_add(&profiler->filter, address >> LINE_SHIFT, kind & USE_STORE);
        if (UNLIKELY(address % (1 << LINE_SHIFT) + (kind >> KIND_SIZE_SHIFT) >= 1 << LINE_SHIFT))
            news[i] |=
                SECOND_IS_NEW * line_filter_add(&profiler->filter, (address >> LINE_SHIFT) + 1, kind & USE_STORE);
    }
    uint16_t places[ACCESSES_AT_ONCE];
    size_t found = 0;
    for (size_t i = 0; i < count; i++) {
        places[found] = i;
        found += news[i] != 0;
    }
    for (const uint16_t *place = places; place < places + found; place++) {
        uint64_t line = (addresses[*place] | process_bits) >> LINE_SHIFT;
        unsigned kind = kinds[slots[*place]] & USE_STORE;
        uint64_t pc = profiler->pcs.items[slots[*place]] | process_bits;
        if (news[*place] & FIRST_IS_NEW)
            add_use(profiler, line, kind, pc);
        if (news[*place] & SECOND_IS_NEW)
            add_use(profiler, line + 1, kind, pc);
    }
}

/* Gives how many addresses the steps have. */
HOT_LOOP static size_t use_accesses(Profiler *profiler, const Code *code, const Stretch *part) {
    uint32_t *slots = ARRAY_RESERVE(profiler->slots, STEPS_AT_ONCE * MAX_BLOCK_ACCESSES + SLOT_GROUP);
    const Shape *shapes = code->shapes.items;
    const uint64_t *addresses = part->addresses.items;
    for (const uint32_t *step = part->steps.items, *end = step + part->steps.count; step < end;) {
        uint32_t *slot = slots;
        for (const uint32_t *last = step + min_u64(end - step, STEPS_AT_ONCE); step < last; step++)
            slot = list_slots(slot, &shapes[*step]);
        for (const uint32_t *next = slots; next < slot;) {
            size_t count = min_u64(slot - next, ACCESSES_AT_ONCE);
            use_addresses(profiler, addresses, next, count);
            addresses += count;
            next += count;
        }
    }
    return addresses - part->addresses.items;
}

/* Gives how many uses the steps have. The plugin has filtered them just as use_addresses() would. */
static size_t use_skimmed(Profiler *profiler, const Stretch *part) {
    const uint64_t process_bits = profiler->process_bits;
    const size_t end = part->first_step + part->steps.count;
    const SkimmedUse *use = part->uses.items;
    for (size_t left = part->uses.count; left && use->step < end; left--, use++)
        add_use(profiler, use->use >> USE_BITS | process_bits >> LINE_SHIFT, use->use & USE_STORE,
                use->pc | process_bits);
    return use - part->uses.items;
}

Stretch profiler_watch(Profiler *profiler, const Code *code, const Stretch *stretch, uint64_t instructions) {
    while (profiler->counts.count < code->shapes.count)
        learn_shape(profiler, code, &code->shapes.items[profiler->counts.count]);
    if (!profiler->sums.instructions)
        profiler->misses.count = 0;
    uint64_t process_bits = (uint64_t)stretch->process << PROCESS_SHIFT;
    /* Another process has the same shapes in lines of its own. */
    if (process_bits != profiler->process_bits)
        add_up_shapes(profiler);
    profiler->process_bits = process_bits;
    size_t seen = profiler->seen.count;
    Stretch part = *stretch;
    count_steps(profiler, code, &part, min_u64(instructions, stretch->instructions));
    use_code(profiler, seen);
    part.addresses.count = part.is_skimmed ? 0 : use_accesses(profiler, code, &part);
    part.uses.count = use_skimmed(profiler, &part);
    profiler->sums.instructions += part.instructions;
    profiler->sums.signals[SIGNAL_BLOCKS] += part.steps.count;
    return part;
}

FeatureSums profiler_end_unit(Profiler *profiler) {
    add_up_shapes(profiler);
    give_uses_to_stack(profiler);
    FeatureSums sums = profiler->sums;
    const ReuseCounts *reuse = &profiler->stack->counts;
    sums.signals[SIGNAL_NEW_PAGES] = reuse->new_pages;
    sums.signals[SIGNAL_SCATTERED] = reuse->scattered;
    memcpy(sums.signals + SIGNAL_REUSE, reuse->misses, sizeof reuse->misses);
    profiler->stack->counts = (ReuseCounts){0};
    profiler->sums = (FeatureSums){0};
    profiler->filter = (LineFilter){0};
    return sums;
}

const LineMisses *profiler_misses(const Profiler *profiler) {
    return &profiler->misses;
}
