#include "workload/checkpoints/line_stack.h"

#include "base/numbers.h"
#include "base/system/host.h"

#include <string.h>

enum {
    LOG_PLACES = 1 << 21,
    REGION_LINES = 1 << REGION_LINE_BITS,
    PAGE_LINE_BITS = SMALL_PAGE_SHIFT - LINE_SHIFT,
    KEPT_REGIONS = 1 << 14, /* beyond so many, those with no line in the stack are forgotten */
    BOTTOM = REUSE_SIZES,
    LANES = 8,
    FAR_SIZES = 7, /* missed by a reuse beyond 2 MiB */
};

typedef int32_t Lanes __attribute__((vector_size(LANES * sizeof(int32_t)), aligned(4), may_alias));

static uint32_t depth_of_mark(size_t mark) {
    return mark == BOTTOM ? STACK_LINES : (32768 >> LINE_SHIFT) << mark;
}

/* For a line that was below so many marks. */
static LineChange change_of(unsigned state, unsigned below, unsigned kind) {
    unsigned distance = below > BOTTOM ? LINE_FAR : below;
    unsigned written = kind == USE_STORE ? 0 : max_u64(line_written_distance(state), distance);
    unsigned missed = (written + 1) / 2 | written % 2 << LINE_ODD_SHIFT;
    unsigned reuse = below ? (distance + 1) / 2 << LINE_REUSE_SHIFT : state & LINE_HALF_MASK << LINE_REUSE_SHIFT;
    bool is_first_store = kind == USE_STORE && line_written_distance(state) > 0;
    return (LineChange){reuse | missed | (kind == USE_FETCH ? LINE_IS_CODE : 0),
                        below || is_first_store ? distance : QUIET_HIT};
}

LineStack *line_stack_new(void) {
    LineStack *stack = allocate(1, sizeof *stack);
    stack->log = allocate_large(LOG_PLACES, sizeof *stack->log);
    stack->is_latest = allocate(LOG_PLACES / 64, sizeof *stack->is_latest);
    stack->end = 1;
    for (size_t mark = 0; mark <= BOTTOM; mark++)
        stack->marks[mark] = 1;
    for (unsigned below = 0; below <= BOTTOM + 1; below++)
        for (unsigned state = 0; state <= UINT8_MAX; state++)
            for (unsigned kind = 0; kind <= USE_FETCH; kind++)
                stack->changes[below][state][kind] = change_of(state, below, kind);
    return stack;
}

void line_stack_free(LineStack *stack) {
    free(stack->regions.items);
    free(stack->free_regions.items);
    map_free(&stack->region_places);
    map_free(&stack->forgotten_pages);
    free(stack->stamps.items);
    free(stack->log);
    free(stack->is_latest);
    free(stack->pages.items);
    free(stack);
}

HOT_LOOP size_t line_stack_count_from(const LineStack *stack, uint32_t place) {
    size_t count = __builtin_popcountll(stack->is_latest[place / 64] >> place % 64);
    for (size_t word = place / 64 + 1; word <= stack->end / 64; word++)
        count += __builtin_popcountll(stack->is_latest[word]);
    return count;
}

static void forget_idle_regions(LineStack *stack) {
    bool *is_used = allocate(stack->regions.count, sizeof *is_used);
    for (uint32_t place = 1; place < stack->end; place++)
        is_used[stack->log[place] >> REGION_LINE_BITS] = true;
    map_free(&stack->region_places);
    memset(stack->recent_regions, 0, sizeof stack->recent_regions);
    stack->free_regions.count = 0;
    for (size_t i = 0; i < stack->regions.count; i++) {
        LineRegion *region = &stack->regions.items[i];
        if (is_used[i]) {
            map_put(&stack->region_places, region->number, i + 1);
            continue;
        }
        *ARRAY_ADD(stack->free_regions) = i;
        if (region->touched_pages)
            map_put(&stack->forgotten_pages, region->number, region->touched_pages);
        region->touched_pages = 0;
    }
    free(is_used);
}

/* Leaves in the log only the last uses of the lines in the stack. */
static void compact(LineStack *stack) {
    uint32_t depth = stack->depths[BOTTOM];
    uint32_t saved_depth = min_u64(line_stack_count_from(stack, stack->saved_end), depth);
    uint32_t from = 0;
    uint32_t to = 1;
    for (size_t left = line_stack_count_from(stack, 1); left > 0; left--) {
        from = line_stack_next(stack, from + 1);
        uint32_t index = stack->log[from];
        stack->stamps.items[index] = left > depth ? 0 : to << LINE_STATE_BITS | line_stack_state(stack, index);
        stack->log[to] = index;
        to += left <= depth;
    }
    memset(stack->is_latest, 0, LOG_PLACES / 8);
    for (uint32_t place = 1; place < to; place++)
        stack->is_latest[place / 64] |= UINT64_C(1) << place % 64;
    stack->end = to;
    stack->saved_end = to - saved_depth;
    for (size_t mark = 0; mark <= BOTTOM; mark++)
        stack->marks[mark] = to - stack->depths[mark];
    if (stack->region_places.count > KEPT_REGIONS)
        forget_idle_regions(stack);
}

__attribute__((noinline)) static uint32_t find_region(LineStack *stack, uint64_t number) {
    uint64_t known = map_get(&stack->region_places, number);
    if (known)
        return known - 1;
    uint32_t place =
        stack->free_regions.count ? stack->free_regions.items[--stack->free_regions.count] : stack->regions.count++;
    ARRAY_RESERVE(stack->regions, stack->regions.count)
    [place] = (LineRegion){number, map_get(&stack->forgotten_pages, number)};
    ARRAY_RESERVE(stack->stamps, stack->regions.count * REGION_LINES);
    map_put(&stack->region_places, number, place + 1);
    return place;
}

ALWAYS_INLINE uint32_t index_of(LineStack *stack, uint64_t line) {
    uint64_t number = line >> REGION_LINE_BITS;
    size_t way = (number ^ number >> 20) % REGION_CACHE;
    if (UNLIKELY(stack->recent_regions[way].key != number + 1)) {
        stack->recent_regions[way].key = number + 1;
        stack->recent_regions[way].first_index = find_region(stack, number) << REGION_LINE_BITS;
    }
    return stack->recent_regions[way].first_index + line % REGION_LINES;
}

ALWAYS_INLINE void note_page(LineStack *stack, uint32_t index, uint64_t use) {
    LineRegion *region = &stack->regions.items[index >> REGION_LINE_BITS];
    unsigned bit = 1U << (index % REGION_LINES >> PAGE_LINE_BITS);
    if (LIKELY(region->touched_pages & bit))
        return;
    region->touched_pages |= bit;
    stack->counts.new_pages++;
    if (stack->pages.count < MOST_LISTED_PAGES)
        *ARRAY_ADD(stack->pages) = use >> (USE_BITS + PAGE_LINE_BITS) << SMALL_PAGE_SHIFT | (use & USE_FETCH) >> 1;
}

/* Each line that came from below a mark pushes one from above it down. */
ALWAYS_INLINE void move_mark(LineStack *stack, size_t mark, uint32_t arrivals) {
    uint32_t depth = stack->depths[mark] + arrivals;
    stack->depths[mark] = min_u64(depth, depth_of_mark(mark));
    uint32_t excess = depth - stack->depths[mark];
    if (!excess)
        return;
    size_t word = stack->marks[mark] / 64;
    uint64_t bits = stack->is_latest[word] & UINT64_MAX << stack->marks[mark] % 64;
    for (uint32_t count; (count = __builtin_popcountll(bits)) <= excess; bits = stack->is_latest[++word])
        excess -= count;
    for (; excess; excess--)
        bits &= bits - 1;
    stack->marks[mark] = word * 64 + __builtin_ctzll(bits);
}

/* Adds places to the log, each its line's latest, and gives the first. */
ALWAYS_INLINE uint32_t extend_log(LineStack *stack, size_t count) {
    uint32_t first = stack->end;
    stack->end += count;
    for (uint32_t place = first; place < stack->end; place = (place | 63) + 1)
        stack->is_latest[place / 64] |= UINT64_MAX >> (64 - min_u64(stack->end - place, 64)) << place % 64;
    return first;
}

ALWAYS_INLINE bool has_recent_neighbour(const LineStack *stack, uint32_t index) {
    const uint32_t *region = stack->stamps.items + (index & -REGION_LINES);
    uint32_t latest = max_u64(region[(index - 1) % REGION_LINES], region[(index + 1) % REGION_LINES]);
    return latest >> LINE_STATE_BITS >= stack->marks[0];
}

/* Gives each line's old place. Its state is left as it was. */
ALWAYS_INLINE void move_to_top(LineStack *stack, const uint64_t *uses, uint32_t first, size_t count, int32_t *places) {
    const uint32_t *indices = stack->log + first;
    uint32_t *stamps = stack->stamps.items;
    uint64_t *is_latest = stack->is_latest;
    const uint32_t far = stack->marks[FAR_SIZES - 1];
    for (size_t i = 0; i < count; i++) {
        uint32_t index = indices[i];
        uint32_t old = stamps[index] >> LINE_STATE_BITS;
        stamps[index] = (first + i) << LINE_STATE_BITS | (uint8_t)stamps[index];
        is_latest[old / 64] &= ~(UINT64_C(1) << old % 64);
        places[i] = (int32_t)old;
        if (old >= far)
            continue;
        stack->counts.scattered += !has_recent_neighbour(stack, index);
        note_page(stack, index, uses[i]);
    }
}

/* Gives how many places lie below the mark, and adds 1 to the count of each that does. */
ALWAYS_INLINE uint32_t count_below(uint32_t mark, const int32_t *places, size_t count, int32_t *marks_above) {
    Lanes sums = {0};
    for (size_t i = 0; i < count; i += LANES) {
        Lanes is_below = *(const Lanes *)(places + i) < (int32_t)mark;
        *(Lanes *)(marks_above + i) -= is_below;
        sums -= is_below;
    }
    uint32_t sum = 0;
    for (size_t lane = 0; lane < LANES; lane++)
        sum += sums[lane];
    return sum;
}

/* In flat passes, so that no use waits for the one before it. */
HOT_LOOP void line_stack_use(LineStack *stack, const uint64_t *uses, size_t count) {
    if (stack->end + count >= LOG_PLACES)
        compact(stack);
    const uint32_t first = extend_log(stack, count);
    uint32_t *indices = stack->log + first;
    for (size_t i = 0; i < count; i++) {
        indices[i] = index_of(stack, uses[i] >> USE_BITS);
        __builtin_prefetch(&stack->stamps.items[indices[i]], 1);
    }
    int32_t places[MOST_USES_AT_ONCE + LANES];
    int32_t marks_above[MOST_USES_AT_ONCE + LANES];
    move_to_top(stack, uses, first, count, places);
    *(Lanes *)(places + count) = (Lanes){0} + INT32_MAX;
    memset(marks_above, 0, (count + LANES) * sizeof *marks_above);
    for (size_t mark = 0; mark <= BOTTOM; mark++) {
        uint32_t arrivals = count_below(stack->marks[mark], places, count, marks_above);
        if (!arrivals)
            break;
        move_mark(stack, mark, arrivals);
        if (mark < REUSE_SIZES)
            stack->counts.misses[mark] += arrivals;
    }
    uint32_t *stamps = stack->stamps.items;
    for (size_t i = 0; i < count; i++) {
        uint8_t *state = (uint8_t *)&stamps[indices[i]];
        LineChange change = stack->changes[marks_above[i]][*state][uses[i] % (1 << USE_BITS)];
        *state = change.state;
        stack->distances[i] = change.distance;
    }
}
