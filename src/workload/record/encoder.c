#include "workload/record/encoder.h"

#include "base/numbers.h"
#include "workload/record/access_repairs.h"
#include "workload/record/known_blocks.h"

enum {
    CHUNK_INSTRUCTIONS = 1 << 19,
    SHORTEST_CHUNK = 1 << 14,
    PENDING_INSTRUCTIONS = 1 << 24, /* over all threads */
    CHUNK_ADDRESSES = 1 << 20,
    CHUNK_EVENTS = 1 << 18,
};

_Static_assert(+MOST_SKIMMED_STEPS <= +WINDOW_WORDS, "make_room() serves both");

/* For a window of repeated steps, and one step after them. */
static void make_room(Stretch *stretch) {
    if (stretch->steps.count + WINDOW_WORDS >= stretch->steps.capacity)
        ARRAY_RESERVE(stretch->steps, stretch->steps.count + WINDOW_WORDS + 1);
    if (stretch->addresses.count + WINDOW_WORDS + MAX_BLOCK_ACCESSES > stretch->addresses.capacity)
        ARRAY_RESERVE(stretch->addresses, stretch->addresses.count + WINDOW_WORDS + MAX_BLOCK_ACCESSES);
}

ThreadEncoder *encoder_start_thread(Encoder *encoder, uint32_t process) {
    ThreadEncoder *thread = allocate(1, sizeof *thread);
    thread->stretch.thread = ++encoder->threads_started;
    thread->stretch.process = process;
    thread->is_kept = !encoder->uses_regions;
    make_room(&thread->stretch);
    *ARRAY_ADD(encoder->threads) = thread;
    return thread;
}

static void change_shape(Encoder *encoder, ThreadEncoder *thread, KnownBlock *known) {
    RecordingWriter *writer = encoder->writer;
    if (writer->isa == ISA_X86_64)
        drop_signal_frame(&writer->code, thread, known->block);
    uint32_t shape = writer_shape(writer, known->block, thread->accesses, pending_addresses(thread), thread->count);
    known_blocks_set_shape(&encoder->known, known, &writer->code, shape);
}

static void end_step(Encoder *encoder, ThreadEncoder *thread) {
    if (!thread->block)
        return;
    KnownBlock *known = &encoder->known.blocks.items[thread->block];
    const Code *code = &encoder->writer->code;
    Stretch *stretch = &thread->stretch;
    if (!known->last_shape ||
        !shape_has_accesses(code, &code->shapes.items[known->last_shape - 1], thread->accesses, thread->count))
        change_shape(encoder, thread, known);
    stretch->steps.items[stretch->steps.count++] = known->last_shape - 1;
    stretch->addresses.count += thread->count;
    stretch->instructions += thread->instructions;
    thread->block = 0;
    thread->instructions = 0;
    thread->count = 0;
}

static void write_stretch(Encoder *encoder, ThreadEncoder *thread, uint64_t next_pc) {
    thread->stretch.next_pc = next_pc;
    thread->written += thread->stretch.instructions;
    encoder->saw_corruption |= !writer_add(encoder->writer, &thread->stretch);
}

/* For when the next step is not known. */
static void write_last_stretch(Encoder *encoder, ThreadEncoder *thread) {
    const Stretch *stretch = &thread->stretch;
    const Code *code = &encoder->writer->code;
    if (!stretch->steps.count)
        return;
    const Shape *shape = &code->shapes.items[stretch->steps.items[stretch->steps.count - 1]];
    const Block *last = &code->blocks.items[shape->block];
    write_stretch(encoder, thread, last->pc + last->size);
}

static void start_stretch(Encoder *encoder, ThreadEncoder *thread, const KnownBlock *first) {
    if (thread->stretch.steps.count)
        write_stretch(encoder, thread, encoder->writer->code.blocks.items[first->block].pc);
    thread->stretch.sequence = thread->sequence;
    uint64_t share = PENDING_INSTRUCTIONS / encoder->threads.count;
    thread->cut_at = max_u64(min_u64(share, CHUNK_INSTRUCTIONS), SHORTEST_CHUNK);
}

static void begin_step(Encoder *encoder, ThreadEncoder *thread, uint32_t number) {
    if (number >= encoder->known.blocks.capacity || !encoder->known.blocks.items[number].is_known) {
        if (!known_blocks_learn(&encoder->known, encoder->shared, encoder->writer, number)) {
            encoder->saw_corruption = true;
            return;
        }
    }
    const KnownBlock *known = &encoder->known.blocks.items[number];
    const Stretch *stretch = &thread->stretch;
    if (!known->instructions)
        return;
    if (stretch->instructions >= thread->cut_at || stretch->steps.count >= MAX_CHUNK_SHAPES ||
        stretch->addresses.count >= CHUNK_ADDRESSES)
        start_stretch(encoder, thread, known);
    thread->block = number;
    thread->instructions = known->instructions;
}

/* Joins it to the instruction's previous access if the two are contiguous: QEMU moves a vector in pieces. */
static void add_access(ThreadEncoder *thread, Access access, uint64_t address) {
    size_t count = thread->count;
    uint64_t *addresses = pending_addresses(thread);
    if (count > 0 && access.instruction <= thread->accesses[count - 1].instruction) {
        Access *last = &thread->accesses[count - 1];
        if (access.instruction < last->instruction)
            return;
        bool adjoins = address == addresses[count - 1] + last->size || address + access.size == addresses[count - 1];
        if (adjoins && access.is_store == last->is_store && last->size + access.size <= UOP_MAX_ACCESS) {
            addresses[count - 1] = min_u64(address, addresses[count - 1]);
            last->size += access.size;
            return;
        }
        if (count >= MAX_INSTRUCTION_ACCESSES &&
            thread->accesses[count - MAX_INSTRUCTION_ACCESSES].instruction == access.instruction)
            return;
    }
    if (access.instruction >= thread->instructions || count == MAX_BLOCK_ACCESSES)
        return;
    thread->accesses[count] = access;
    addresses[count] = address;
    thread->count = count + 1;
}

static void take_access(ThreadEncoder *thread, uint64_t word) {
    unsigned direction = word >> DIRECTION_SHIFT;
    Access access = {
        .instruction = word >> INSTRUCTION_SHIFT & INSTRUCTION_MASK,
        .is_store = direction == ACCESS_STORES,
        .size = min_u64(1U << (word >> SIZE_SHIFT & SIZE_MASK), UOP_MAX_ACCESS),
    };
    add_access(thread, access, word & ADDRESS_MASK);
    if (direction == (ACCESS_LOADS | ACCESS_STORES)) {
        access.is_store = true;
        add_access(thread, access, word & ADDRESS_MASK);
    }
}

/* The first marker shows that nothing so far was wanted. */
static void start_again(Encoder *encoder) {
    encoder->uses_regions = true;
    writer_restart(encoder->writer);
    known_blocks_free(&encoder->known);
    for (size_t i = 0; i < encoder->threads.count; i++) {
        ThreadEncoder *thread = encoder->threads.items[i];
        stretch_clear(&thread->stretch);
        *thread = (ThreadEncoder){.stretch = thread->stretch, .sequence = thread->sequence};
    }
}

static bool is_kept(Encoder *encoder, ThreadEncoder *thread, uint64_t word) {
    uint32_t region = word >> REGION_SHIFT & REGION_MASK;
    if (region != thread->region) {
        if (!encoder->uses_regions)
            start_again(encoder);
        thread->region = region;
        thread->is_kept = region > REGION_OUTSIDE;
    }
    return thread->is_kept;
}

static void take_event(Encoder *encoder, ThreadEncoder *thread, const uint64_t ring[RING_WORDS], uint64_t at) {
    uint64_t head = ring[at % RING_WORDS];
    if (!is_kept(encoder, thread, head))
        return;
    uint16_t instructions = head >> EVENT_INSTRUCTIONS_SHIFT;
    SyncEvent event = {
        .position = thread->stretch.instructions + min_u64(instructions ?: UINT16_MAX, thread->instructions),
        .sequence = ring[(at + 1) % RING_WORDS],
        .address = ring[(at + 2) % RING_WORDS],
        .value = ring[(at + 3) % RING_WORDS],
        .kind = (uint16_t)head,
    };
    *ARRAY_ADD(thread->stretch.events) = event;
    thread->sequence = max_u64(thread->sequence, event.sequence);
    /* Where the thread has waited for others, end its chunk, so that theirs take their turn before what follows. */
    if (event.kind == SYNC_REAP || thread->stretch.events.count >= CHUNK_EVENTS)
        thread->cut_at = 0;
    else if (event.kind == SYNC_FUTEX_RETURN)
        thread->cut_at = min_u64(thread->cut_at, SHORTEST_CHUNK);
}

/* Gives the place of the last word that it took. */
static size_t take_block(Encoder *encoder, ThreadEncoder *thread, WordWindow *window, size_t place) {
    end_step(encoder, thread);
    if (!is_kept(encoder, thread, window->words[place]))
        return place;
    make_room(&thread->stretch);
    if (thread->stretch.addresses.count + WINDOW_WORDS < CHUNK_ADDRESSES)
        place = take_repeated_steps(&encoder->known, thread, window, place);
    begin_step(encoder, thread, (uint32_t)window->words[place]);
    return place;
}

static void count_as_ended(Encoder *encoder, ThreadEncoder *thread) {
    end_step(encoder, thread);
    write_last_stretch(encoder, thread);
    encoder->threads_ended++;
    encoder->instructions_ended += thread->written;
    thread->written = 0;
}

/* A stretch is skimmed throughout, or not at all. */
static void take_unit(Encoder *encoder, ThreadEncoder *thread, uint64_t word) {
    Stretch *stretch = &thread->stretch;
    bool is_skimmed = word >> IS_SKIMMED_SHIFT & 1;
    uint32_t next = (uint32_t)word % MAX_SHARED_BLOCKS;
    end_step(encoder, thread);
    if (is_skimmed == stretch->is_skimmed && stretch->instructions < thread->cut_at)
        return;
    if (next && stretch->steps.count)
        write_stretch(encoder, thread, encoder->shared->blocks[next].pc);
    write_last_stretch(encoder, thread);
    stretch->is_skimmed = is_skimmed;
}

/* Each step is taken to have the shape that its block last had. Fails if the plugin cannot have written them. */
static bool add_skimmed_steps(const KnownBlocks *known, Stretch *stretch, const uint32_t *numbers, size_t count) {
    const KnownBlock *blocks = known->blocks.items;
    const size_t block_count = known->blocks.capacity;
    uint32_t *steps = stretch->steps.items + stretch->steps.count;
    uint64_t instructions = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        uint32_t number = numbers[i];
        if (UNLIKELY(number >= block_count || !blocks[number].last_shape))
            return false;
        instructions += blocks[number].instructions;
        steps[i] = blocks[number].last_shape - 1;
    }
    stretch->instructions += instructions;
    stretch->steps.count += count;
    return true;
}

static void copy_list(void *list, const uint64_t ring[RING_WORDS], size_t head, size_t words) {
    size_t before_end = min_u64(words, RING_WORDS - 1 - head);
    memcpy(list, ring + head + 1, before_end * sizeof *ring);
    memcpy((uint64_t *)list + before_end, ring, (words - before_end) * sizeof *ring);
}

/* This and the next give the number of words after the head. */
static size_t take_steps(Encoder *encoder, ThreadEncoder *thread, const uint64_t ring[RING_WORDS], size_t head) {
    Stretch *stretch = &thread->stretch;
    uint32_t numbers[MOST_SKIMMED_STEPS];
    size_t count = min_u64((uint32_t)ring[head], MOST_SKIMMED_STEPS);
    copy_list(numbers, ring, head, divide_up(count, 2));
    end_step(encoder, thread);
    if (count && stretch->steps.count + count > MAX_CHUNK_SHAPES)
        write_stretch(encoder, thread, encoder->shared->blocks[numbers[0] % MAX_SHARED_BLOCKS].pc);
    make_room(stretch);
    encoder->saw_corruption |= !stretch->is_skimmed || !add_skimmed_steps(&encoder->known, stretch, numbers, count);
    return divide_up(count, 2);
}

static size_t take_uses(ThreadEncoder *thread, const uint64_t ring[RING_WORDS], size_t head) {
    Stretch *stretch = &thread->stretch;
    uint64_t uses_and_sites[MOST_SKIMMED_USES][2];
    size_t count = min_u64((uint32_t)ring[head], MOST_SKIMMED_USES);
    copy_list(uses_and_sites, ring, head, 2 * count);
    size_t steps = stretch->steps.count + (thread->block != 0);
    SkimmedUse *uses = ARRAY_RESERVE(stretch->uses, stretch->uses.count + MOST_SKIMMED_USES) + stretch->uses.count;
    for (size_t i = 0; i < count; i++)
        uses[i] = (SkimmedUse){uses_and_sites[i][0], uses_and_sites[i][1], steps - 1};
    stretch->uses.count += steps ? count : 0;
    return 2 * count;
}

/* Gives the number of words taken, which is more than asked if the last is within an event or a list. */
static size_t take_window(Encoder *encoder, ThreadEncoder *thread, const uint64_t ring[RING_WORDS], size_t first,
                          size_t count) {
    WordWindow *window = &encoder->window;
    word_window_fill(window, ring + first, thread->stretch.is_skimmed ? 0 : count);
    size_t place = 0;
    for (; place < count; place++) {
        uint64_t word = ring[first + place];
        uint64_t type = word >> TYPE_SHIFT;
        if (word >> DIRECTION_SHIFT) {
            take_access(thread, word);
        } else if (type == WORD_BLOCK) {
            place = take_block(encoder, thread, window, place);
        } else if (type == WORD_STEPS) {
            place += take_steps(encoder, thread, ring, first + place);
        } else if (type == WORD_USES) {
            place += take_uses(thread, ring, first + place);
        } else if (type == WORD_UNIT) {
            take_unit(encoder, thread, word);
        } else if (type == WORD_WAITING) {
            thread->is_waiting = word & 1;
            if (thread->is_waiting)
                count_as_ended(encoder, thread);
        } else if (type == WORD_EVENT) {
            take_event(encoder, thread, ring, first + place);
            place += EVENT_WORDS - 1;
        } else if (type == WORD_TICK) {
            thread->sequence = word & ((UINT64_C(1) << TYPE_SHIFT) - 1);
        } else {
            encoder->saw_corruption = true;
        }
    }
    return place;
}

uint64_t encoder_take(Encoder *encoder, ThreadEncoder *thread, const uint64_t ring[RING_WORDS], uint64_t from,
                      uint64_t to) {
    uint64_t at = from;
    while (at < to) {
        size_t first = at % RING_WORDS;
        at += take_window(encoder, thread, ring, first, min_u64(min_u64(to - at, RING_WORDS - first), WINDOW_WORDS));
    }
    return at;
}

void encoder_end_thread(Encoder *encoder, ThreadEncoder *thread) {
    if (!thread->is_waiting)
        count_as_ended(encoder, thread);
    size_t place = 0;
    while (encoder->threads.items[place] != thread)
        place++;
    encoder->threads.items[place] = encoder->threads.items[--encoder->threads.count];
    stretch_free(&thread->stretch);
    free(thread);
}

void encoder_free(Encoder *encoder) {
    known_blocks_free(&encoder->known);
    free(encoder->threads.items);
}
