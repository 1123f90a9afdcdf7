/* The default network's input. Times are given as differences, on two scales: a near one that tells single cycles
 * apart, and a far one that is logarithmic. Each is gathered as a number, and then all are scaled in one vector loop.
 */
#include "base/system/host.h"
#include "machine/learned/features/features.h"

#include <string.h>

/* clang-format off */
#define EACH_BYTE(F) \
    F(op, OP_COUNT, "operation") F(uop_flags, 3, "first, fused or atomic") F(branch, 3, "kind of branch") \
    F(operands, 3, "registers read and written") F(after, 4, "what the µop before was") \
    F(mispredicted, 2, "behind a misprediction") F(fetch_block, 4, "fetch block") F(fetch_level, 2, "fetch level") \
    F(fetch_walk, 3, "fetch translation and wrong path") F(data_level, 3, "data level") \
    F(data_walk, 3, "data translation") F(traffic, 3, "write-backs and prefetches") \
    F(stores, 3, "overlap with a store") F(group, 1, "fetched in this cycle") F(usage, 6, "units in use")
#define EACH_NEAR(F) \
    F(fetch_gaps, 2, "recent fetch latencies") F(window, 4, "room in the window") F(ready, 2, "operands ready") \
    F(line, 1, "store or fill awaited") F(neighbours, 2, "latest µops done") F(same_op, 2, "latest of its class done") \
    F(write_queue, 1, "memory write queue") F(retire, 1, "retirement")
#define EACH_FAR(F) \
    F(rob, 1, "ROB size") F(occupancy, 3, "µops in the queues") F(since_redirect, 2, "behind a misprediction") \
    F(fetch_gaps, 2, "recent fetch latencies") F(window, 7, "room in the window") F(start, 3, "operands ready") \
    F(registers, 2, "free registers") F(retire, 3, "retirement") F(same_op, 3, "latest of its class done") \
    F(serial, 2, "latest fence done") F(stores, 5, "latest stores done") F(write_queue, 3, "memory write queue") \
    F(misses, 8, "latest misses done") F(line, 2, "store or fill awaited") F(distance, 2, "overlap with a store") \
    F(unit, 1, "units in use") F(early, 2, "miss started on a wrong path") F(store_miss, 1, "store or fill awaited") F(mshrs, 2, "MSHRs in use") F(stall, 1, "recent dispatches") \
    F(blocked, 2, "room in the window")
#define EACH_ROOM(F) \
    F(queues, 4, "room in the window") F(dispatches, 2, "recent dispatches") F(slack, 2, "recent dispatches")

#define BYTE_FIELD(field, count, name) uint8_t field[count];
#define TIME_FIELD(field, count, name) int32_t field[count];
#define NAME_ROW(field, count, name) {count, name},

typedef struct { EACH_BYTE(BYTE_FIELD) } FeatureBytes;
typedef struct { EACH_NEAR(TIME_FIELD) } Near;
typedef struct { EACH_FAR(TIME_FIELD) } Far;
typedef struct { EACH_ROOM(TIME_FIELD) } RoomTimes;

static const struct { size_t count; const char *name; } NAMES[] = {EACH_BYTE(NAME_ROW) EACH_NEAR(NAME_ROW) EACH_FAR(NAME_ROW) EACH_ROOM(NAME_ROW)};
/* clang-format on */

enum { NEARS = sizeof(Near) / sizeof(int32_t), FARS = sizeof(Far) / sizeof(int32_t) };
enum { ROOMS = sizeof(RoomTimes) / sizeof(int32_t), ROOM_AHEAD = 8 };
enum { COLUMNS = sizeof(FeatureBytes) + NEARS + FARS + ROOMS, NEAR_STEP = 16, NEAR_ZERO = 3, USAGE_STEP = 32 };
enum { WHOLE_NEARS = 16, WHOLE_FARS = 64 };
_Static_assert(COLUMNS == 144, "a whole number of vectors");
_Static_assert(WHOLE_NEARS - NEARS >= 0 && WHOLE_FARS - FARS >= 0 && WHOLE_FARS <= FARS + ROOMS, "see write_all");

ALWAYS_INLINE uint8_t walk_cost(const AccessHistory *access) {
    return count_feature(access->walk[0] + access->walk[1] + access->walk[2], INPUT_ONE / 4);
}

ALWAYS_INLINE uint8_t walk_misses(const AccessHistory *access) {
    enum { MISSED = 1 + FOUND_MEMORY };
    return count_feature((access->walk[0] == MISSED) + (access->walk[1] == MISSED) + (access->walk[2] == MISSED),
                         INPUT_ONE);
}

ALWAYS_INLINE void write_uop(FeatureBytes *bytes, const Uop *uop) {
    bytes->op[uop->op] = INPUT_ONE;
    bytes->uop_flags[0] = flag_feature(uop->flags & UOP_FIRST);
    bytes->uop_flags[1] = flag_feature(uop->flags & UOP_FUSED);
    bytes->uop_flags[2] = flag_feature(uop->flags & (UOP_ATOMIC | UOP_DRAIN_ONLY));
    bytes->branch[0] = flag_feature(uop->branch == BRANCH_CONDITIONAL);
    bytes->branch[1] = flag_feature(uop->branch >= BRANCH_INDIRECT_JUMP);
    bytes->branch[2] = flag_feature(uop->flags & UOP_TAKEN);
    bytes->operands[0] = flag_feature(uop->sources[0] | uop->sources[1] | uop->sources[2] | uop->sources[3]);
    bytes->operands[1] = flag_feature(uop->int_writes);
    bytes->operands[2] = flag_feature(uop->vector_writes);
}

ALWAYS_INLINE void write_fetch_history(FeatureBytes *bytes, const Step *step, const Step *last) {
    const AccessHistory *fetch = &step->sides[SIDE_FETCH];
    bytes->after[0] = flag_feature(last->uop.flags & UOP_TAKEN);
    bytes->after[1] = flag_feature(last->uop.op == OP_SYSTEM);
    bytes->after[2] = flag_feature(last->uop.op == OP_BRANCH);
    bytes->after[3] = flag_feature(last->uop.pc >> LINE_BITS != step->uop.pc >> LINE_BITS);
    bytes->mispredicted[0] = flag_feature(last->outcome.flags & OUTCOME_EXECUTE_REDIRECT);
    bytes->mispredicted[1] = flag_feature(last->outcome.flags & OUTCOME_DECODE_REDIRECT);
    bytes->fetch_block[0] = flag_feature(step->outcome.flags & OUTCOME_NEW_BLOCK);
    bytes->fetch_block[1] = flag_feature(step->outcome.flags & OUTCOME_NEW_WINDOW);
    bytes->fetch_block[2] = flag_feature(step->outcome.flags & OUTCOME_UOP_CACHE_HIT);
    bytes->fetch_block[3] = flag_feature(step->outcome.flags & OUTCOME_TRAP);
    if (!(step->outcome.flags & OUTCOME_FETCH_EVENTS))
        return;
    bytes->fetch_level[0] = count_feature(fetch->found, INPUT_ONE);
    bytes->fetch_level[1] = 2 * flag_feature(fetch->found == FOUND_MEMORY);
    bytes->fetch_walk[0] = count_feature(fetch->missed_tlb * INPUT_ONE / 2 + walk_cost(fetch), 1);
    bytes->fetch_walk[1] = walk_misses(fetch);
    bytes->fetch_walk[2] = flag_feature(fetch->prefetches);
}

ALWAYS_INLINE void write_data_history(FeatureBytes *bytes, const Step *step) {
    const AccessHistory *data = &step->sides[SIDE_DATA];
    bytes->stores[0] = flag_feature(step->outcome.source_store);
    bytes->stores[1] = flag_feature(step->outcome.flags & OUTCOME_PARTIAL_STORE);
    bytes->stores[2] = flag_feature(step->outcome.alias_store);
    if (!(step->outcome.flags & OUTCOME_DATA_EVENTS))
        return;
    for (Found level = FOUND_L2; level <= FOUND_MEMORY; level++)
        bytes->data_level[level - FOUND_L2] = 2 * flag_feature(data->found == level);
    bytes->data_walk[0] = flag_feature(data->missed_tlb);
    bytes->data_walk[1] = walk_cost(data);
    bytes->data_walk[2] = walk_misses(data);
    bytes->traffic[0] = flag_feature(data->writebacks[0]);
    bytes->traffic[1] = flag_feature(data->writebacks[1] | data->writebacks[2]);
    bytes->traffic[2] = count_feature(data->prefetches, INPUT_ONE / 2);
}

/* In the cycle when it could first start, and in the one when it has a unit. */
ALWAYS_INLINE void write_unit_usage(FeatureBytes *bytes, const Context *context, const Uop *uop, const Bounds *bounds) {
    const Cycle cycles[] = {bounds->start, bounds->unit};
    for (size_t i = 0; i < COUNT_OF(cycles); i++) {
        const UnitUsage *usage = &context->unit_usage[(uint64_t)cycles[i] % USAGE_CYCLES];
        uint8_t step = usage->cycle == (uint16_t)cycles[i] ? USAGE_STEP : 0;
        bytes->usage[2 * i] = (usage->of_kind[unit_group(&context->sizes, uop->op)] & 7) * step;
        bytes->usage[2 * i + 1] = (usage->all & 15) * step / 2;
    }
    bytes->usage[4] = count_feature(bounds->unit - bounds->start, INPUT_ONE);
    bytes->usage[5] = count_feature(bounds->unit - bounds->start, INPUT_ONE / 4);
}

/* When the µop that holds this one's place in the fetch queue leaves it. */
ALWAYS_INLINE Cycle queue_room(const Context *context) {
    return time_ring_at(&context->dispatches, context->sizes.fetch_queue);
}

ALWAYS_INLINE Near near_times(const Context *context, const Uop *uop, const Bounds *bounds) {
    const InFlight *last = context_entry(context, 1);
    Cycle start = bounds->start;
    Cycle arrival = bounds->fetch + context->sizes.depth;
    return (Near){
        .fetch_gaps = {last->fetch - context_entry(context, 2)->fetch, last->fetch - context_entry(context, 8)->fetch},
        .window = {start - bounds->window, bounds->window - last->window, start - arrival,
                   queue_room(context) - bounds->fetch + 3},
        .ready = {start - bounds->ready, bounds->fetch - last->fetch},
        .line = {start - bounds->line},
        .neighbours = {last->done - start, context_entry(context, 2)->done - start},
        .same_op = {context->op_done[uop->op][0] - start, context->op_done[uop->op][1] - start},
        .write_queue = {time_ring_at(&context->written, 1) - last->retire},
        .retire = {last->retire - start},
    };
}

ALWAYS_INLINE Cycle store_time(const Context *context, const TimeRing *times, uint32_t back) {
    return back && back <= context->sizes.sq ? time_ring_at(times, back) : 0;
}

ALWAYS_INLINE Cycle register_room(const Context *context) {
    return later(time_ring_at(&context->writers[0], context->sizes.spare_registers[0]),
                 time_ring_at(&context->writers[1], context->sizes.spare_registers[1]));
}

/* A teacher takes some cycles to fill a place that comes free, so a queue matters before it is the bound. */
ALWAYS_INLINE RoomTimes room_times(const Context *context, const Uop *uop, const Bounds *bounds) {
    const Sizes *sizes = &context->sizes;
    const InFlight *last = context_entry(context, 1);
    Cycle from = bounds->window - ROOM_AHEAD;
    Cycle accesses = access_queue_room(context, uop);
    return (RoomTimes){
        .queues = {time_ring_at(&context->slots, sizes->rob) - from, context->waiting.times[0] - from, accesses - from,
                   register_room(context) - from},
        .dispatches = {bounds->window - context_entry(context, 2)->window,
                       bounds->window - context_entry(context, 8)->window},
        .slack = {bounds->window - sizes->depth - bounds->fetch, last->window - sizes->depth - last->fetch},
    };
}

ALWAYS_INLINE Far far_times(const Context *context, const Step *step, const Bounds *bounds) {
    const InFlight *last = context_entry(context, 1);
    const Sizes *sizes = &context->sizes;
    const Cycle *same = context->op_done[step->uop.op];
    Cycle now = bounds->fetch;
    Cycle start = bounds->start;
    Cycle written = time_ring_at(&context->written, 1);
    Cycle writable = later(written, later(last->retire, start));
    Cycle missed = time_ring_at(&context->misses, 1);
    Cycle registers = register_room(context);
    Cycle early = context->early[context->count % EARLY_REACH];
    Cycle idle = sizes->idle_load[step->sides[SIDE_DATA].found];
    uint32_t held = context->count - context->oldest;
#define WINDOW(back) (context_entry(context, back)->window - sizes->depth - now)
    return (Far){
        .rob = {sizes->rob / 8},
        .occupancy = {held, held - sizes->rob, context->written.count - context->oldest_store},
        .since_redirect = {earlier(context->since_redirect, 255),
                           context->since_redirect < sizes->rob ? context->wrong_path : 0},
        .fetch_gaps = {last->fetch - context_entry(context, 16)->fetch,
                       last->fetch - context_entry(context, 48)->fetch},
        .window = {bounds->window - sizes->depth - now, WINDOW(12), WINDOW(24), queue_room(context) - now, WINDOW(40),
                   WINDOW(FURTHEST_LOOK_BACK), bounds->window - context_entry(context, 16)->window},
        .start = {start - now, start - bounds->window, now - last->fetch},
        .registers = {registers - start, registers - now},
        .retire = {last->retire - start, last->retire - now, context_entry(context, later(held, 1))->retire - now},
        .same_op = {same[0] - start, start - same[0],
                    context->divide_start <= bounds->unit ? context->divide_done - start : 0},
        .serial = {context->serial_done - start, context->serial_done - now},
        .stores = {time_ring_at(&context->stores_done, 1) - start,
                   store_time(context, &context->stores_done, step->outcome.alias_store) - start,
                   store_time(context, &context->written, step->outcome.source_store) - start,
                   store_time(context, &context->written, step->outcome.alias_store) - start,
                   bounds->awaits[AWAIT_SET] - start},
        .write_queue = {written - last->retire, written - start, written - time_ring_at(&context->written, 2)},
        .misses = {missed - start, time_ring_at(&context->misses, 2) - start, time_ring_at(&context->misses, 4) - start,
                   context->memory_done - start, context->missing.times[0] - start, earlier(start - missed, 255),
                   earlier(writable - missed, 255), earlier(writable - time_ring_at(&context->misses, 4), 1023)},
        .line = {bounds->line - later(bounds->ready, later(bounds->window, now)), bounds->line - now},
        .distance = {step->outcome.source_store, step->outcome.alias_store},
        .unit = {bounds->unit - start},
        .early = {early ? start - early + 1 : 0, early ? early + idle - start : 0},
        .store_miss = {bounds->store_miss ? bounds->store_miss - start : 0},
        .mshrs = {bounds->mshrs.held, bounds->mshrs.freed - start},
        .stall = {bounds->window - last->window},
        .blocked = {context->serial_done - bounds->window, registers - bounds->window},
    };
}

ALWAYS_INLINE uint8_t step_feature(int32_t steps) {
    return (uint8_t)(held_within(steps, 15) * NEAR_STEP);
}

/* The times come first, so that they have reached the cache when vectors read them back. Each loop is a whole number of
 * vectors, and what it writes beyond its own columns the next one replaces. */
HOT_LOOP static void write_all(const Context *context, const Step *step, const Bounds *bounds,
                               uint8_t *restrict features) {
    union {
        struct {
            Near near;
            Far far;
            RoomTimes rooms;
        };
        int32_t each[NEARS + FARS + ROOMS];
    } times;
    times.near = near_times(context, &step->uop, bounds);
    times.far = far_times(context, step, bounds);
    times.rooms = room_times(context, &step->uop, bounds);
    FeatureBytes *bytes = memset(features, 0, sizeof *bytes);
    write_uop(bytes, &step->uop);
    write_fetch_history(bytes, step, &context->last);
    write_data_history(bytes, step);
    write_unit_usage(bytes, context, &step->uop, bounds);
    bytes->group[0] = count_feature(context->group, INPUT_ONE / 4);
    features += sizeof *bytes;
    for (size_t i = 0; i < WHOLE_NEARS; i++)
        features[i] = step_feature(times.each[i] + NEAR_ZERO);
    for (size_t i = NEARS; i < NEARS + WHOLE_FARS; i++)
        features[i] = span_feature(times.each[i]);
    for (size_t i = NEARS + FARS; i < NEARS + FARS + ROOMS; i++)
        features[i] = step_feature(times.each[i]);
}

static void write_features(const Context *context, const Step *step, const Bounds *bounds, size_t slots,
                           uint8_t *features) {
    (void)slots;
    write_all(context, step, bounds, features);
}

static const char *name_of(size_t input) {
    size_t row = 0;
    while (input >= NAMES[row].count)
        input -= NAMES[row++].count;
    return NAMES[row].name;
}

const FeatureSet COMPACT_FEATURES = {COLUMNS, COUNT_WITH_DISPATCH, 15, write_features, name_of};
