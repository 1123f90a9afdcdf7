#include "workload/recording/chunk.h"

#include "base/numbers.h"
#include "base/system/host.h"

void stretch_clear(Stretch *stretch) {
    stretch->instructions = 0;
    stretch->steps.count = 0;
    stretch->addresses.count = 0;
    stretch->events.count = 0;
    stretch->uses.count = 0;
}

void stretch_free(Stretch *stretch) {
    free(stretch->steps.items);
    free(stretch->addresses.items);
    free(stretch->events.items);
    free(stretch->uses.items);
}

void stretch_pass_over(Stretch *stretch, const Stretch *part) {
    stretch->instructions -= part->instructions;
    stretch->first_step += part->steps.count;
    stretch->steps.items += part->steps.count;
    stretch->steps.count -= part->steps.count;
    stretch->addresses.items += part->addresses.count;
    stretch->addresses.count -= part->addresses.count;
    stretch->uses.items += part->uses.count;
    stretch->uses.count -= part->uses.count;
}

static void reset_slots(uint64_t *last_addresses, const Code *code, uint32_t number) {
    const Shape *shape = &code->shapes.items[number];
    for (size_t slot = shape->first_slot; slot < shape->first_slot + shape->accesses; slot++)
        last_addresses[slot] = code->first_addresses.items[slot];
}

HOT_LOOP static void encode_steps(ChunkEncoder *encoder, const Code *code, const Stretch *stretch) {
    uint16_t *places = ARRAY_RESERVE(encoder->places, code->shapes.count);
    uint32_t *dictionary = ARRAY_RESERVE(encoder->dictionary, MAX_CHUNK_SHAPES);
    uint16_t *steps = ARRAY_RESERVE(encoder->steps, stretch->steps.count + 1);
    const uint32_t *numbers = stretch->steps.items;
    const size_t count = stretch->steps.count;
    size_t shapes = 0;
    for (size_t step = 0; step < count; step++) {
        uint32_t number = numbers[step];
        if (UNLIKELY(!places[number])) {
            dictionary[shapes++] = number;
            places[number] = shapes;
        }
        steps[step] = places[number] - 1;
    }
    steps[count] = shapes;
    encoder->dictionary.count = shapes;
}

HOT_LOOP static void encode_addresses(ChunkEncoder *encoder, const Code *code, const Stretch *stretch) {
    const size_t count = stretch->addresses.count;
    uint64_t *last_addresses = ARRAY_RESERVE(encoder->last_addresses, code->accesses.count);
    for (size_t i = 0; i < encoder->dictionary.count; i++)
        reset_slots(last_addresses, code, encoder->dictionary.items[i]);
    uint32_t *const slots = ARRAY_RESERVE(encoder->slots, count + SLOT_GROUP);
    const Shape *shapes = code->shapes.items;
    const uint32_t *step = stretch->steps.items;
    for (uint32_t *slot = slots; slot < slots + count;)
        slot = list_slots(slot, &shapes[*step++]);
    uint8_t *lengths = ARRAY_RESERVE(encoder->lengths, count);
    uint8_t *delta = ARRAY_RESERVE(encoder->deltas, count * sizeof(uint64_t));
    const uint64_t *addresses = stretch->addresses.items;
    for (size_t i = 0; i < count; i++) {
        uint64_t coded = zigzag(addresses[i] - last_addresses[slots[i]]);
        size_t size = (log2_floor(coded << 1 | 1) + 7) / 8;
        last_addresses[slots[i]] = addresses[i];
        memcpy(delta, &coded, sizeof coded);
        delta += size;
        lengths[i] = size;
    }
    encoder->deltas.count = delta - encoder->deltas.items;
}

static void store_events(const SyncEvents *events, Bytes *content) {
    SyncEvent previous = {0};
    for (size_t i = 0; i < events->count; i++) {
        SyncEvent stored = events->items[i];
        stored.position -= previous.position;
        stored.sequence -= previous.sequence;
        bytes_add(content, &stored, sizeof stored);
        previous = events->items[i];
    }
}

/* Leaves the places cleared for the next chunk. */
static void store_dictionary(ChunkEncoder *encoder, Bytes *content) {
    uint32_t previous = 0;
    for (size_t i = 0; i < encoder->dictionary.count; i++) {
        uint32_t number = encoder->dictionary.items[i];
        uint32_t change = number - previous;
        bytes_add(content, &change, sizeof change);
        encoder->places.items[number] = 0;
        previous = number;
    }
}

void chunk_encode(ChunkEncoder *encoder, const Code *code, const Stretch *stretch, Bytes *content) {
    encode_steps(encoder, code, stretch);
    encoder->deltas.count = 0;
    if (stretch->addresses.count)
        encode_addresses(encoder, code, stretch);
    ChunkHeader header = {
        .shapes = encoder->dictionary.count,
        .steps = stretch->steps.count,
        .accesses = stretch->addresses.count,
        .delta_bytes = encoder->deltas.count,
        .events = stretch->events.count,
        .next_pc = stretch->next_pc,
    };
    content->count = 0;
    bytes_add(content, &header, sizeof header);
    store_events(&stretch->events, content);
    store_dictionary(encoder, content);
    bytes_add(content, encoder->steps.items, (header.steps + 1) * sizeof(uint16_t));
    bytes_add(content, encoder->lengths.items, header.accesses);
    bytes_add(content, encoder->deltas.items, header.delta_bytes);
}

void chunk_encoder_free(ChunkEncoder *encoder) {
    free(encoder->places.items);
    free(encoder->dictionary.items);
    free(encoder->last_addresses.items);
    free(encoder->steps.items);
    free(encoder->slots.items);
    free(encoder->lengths.items);
    free(encoder->deltas.items);
}

bool chunk_parse(const Bytes *content, Chunk *chunk) {
    Cursor cursor = {content->items, content->count};
    const ChunkHeader *header = &chunk->header;
    if (!cursor_copy(&cursor, &chunk->header, sizeof *header))
        return false;
    /* In order of falling alignment, so each part is aligned as the content is. */
    chunk->events = (const SyncEvent *)cursor_take(&cursor, header->events * sizeof(SyncEvent));
    chunk->dictionary = (const uint32_t *)cursor_take(&cursor, header->shapes * sizeof(uint32_t));
    chunk->steps = (const uint16_t *)cursor_take(&cursor, ((size_t)header->steps + 1) * sizeof(uint16_t));
    chunk->lengths = cursor_take(&cursor, header->accesses);
    chunk->deltas = cursor_take(&cursor, header->delta_bytes);
    return chunk->events && chunk->dictionary && chunk->steps && chunk->lengths && chunk->deltas && !cursor.left &&
           header->shapes <= MAX_CHUNK_SHAPES;
}

void chunk_add_events(const Chunk *chunk, uint64_t position, SyncEvents *events) {
    uint64_t sequence = 0;
    for (size_t i = 0; i < chunk->header.events; i++) {
        SyncEvent event = chunk->events[i];
        position += event.position;
        sequence += event.sequence;
        event.position = position;
        event.sequence = sequence;
        *ARRAY_ADD(*events) = event;
    }
}

static bool decode_dictionary(ChunkDecoder *decoder, const Code *code, const Chunk *chunk) {
    uint32_t *dictionary = ARRAY_RESERVE(decoder->dictionary, chunk->header.shapes);
    uint64_t *last_addresses = ARRAY_RESERVE(decoder->last_addresses, code->accesses.count);
    uint32_t number = 0;
    for (size_t i = 0; i < chunk->header.shapes; i++) {
        number += chunk->dictionary[i];
        if (number >= code->shapes.count)
            return false;
        dictionary[i] = number;
        reset_slots(last_addresses, code, number);
    }
    return true;
}

HOT_LOOP static bool decode_steps(ChunkDecoder *decoder, const Code *code, const Chunk *chunk) {
    const ChunkHeader header = chunk->header;
    uint32_t *steps = ARRAY_RESERVE(decoder->stretch.steps, header.steps);
    uint32_t *slot = ARRAY_RESERVE(decoder->slots, (size_t)header.accesses + MAX_BLOCK_ACCESSES + SLOT_GROUP);
    const uint32_t *end = slot + header.accesses;
    uint64_t instructions = 0;
    for (size_t i = 0; i < header.steps; i++) {
        if (chunk->steps[i] >= header.shapes || slot > end)
            return false;
        steps[i] = decoder->dictionary.items[chunk->steps[i]];
        const Shape *shape = &code->shapes.items[steps[i]];
        instructions += code->blocks.items[shape->block].instructions;
        slot = list_slots(slot, shape);
    }
    return slot == end && instructions == decoder->stretch.instructions;
}

HOT_LOOP static bool decode_addresses(ChunkDecoder *decoder, const Chunk *chunk) {
    uint64_t *addresses = ARRAY_RESERVE(decoder->stretch.addresses, chunk->header.accesses);
    uint64_t *last_addresses = decoder->last_addresses.items;
    const uint32_t *slots = decoder->slots.items;
    const uint8_t *lengths = chunk->lengths;
    const uint8_t *delta = chunk->deltas;
    const uint8_t *end = delta + chunk->header.delta_bytes;
    for (size_t i = 0, count = chunk->header.accesses; i < count; i++) {
        if (lengths[i] >= sizeof(uint64_t) || lengths[i] > end - delta)
            return false;
        uint64_t coded;
        memcpy(&coded, delta, sizeof coded);
        delta += lengths[i];
        last_addresses[slots[i]] += unzigzag(coded & ((UINT64_C(1) << 8 * lengths[i]) - 1));
        addresses[i] = last_addresses[slots[i]];
    }
    return delta == end;
}

bool chunk_decode(ChunkDecoder *decoder, const Code *code, const Chunk *chunk, const SectionHeader *header) {
    Stretch *stretch = &decoder->stretch;
    stretch->thread = header->thread;
    stretch->process = header->process;
    stretch->sequence = header->sequence;
    stretch->instructions = header->instructions;
    stretch->next_pc = chunk->header.next_pc;
    stretch->steps.count = chunk->header.steps;
    stretch->addresses.count = chunk->header.accesses;
    return decode_dictionary(decoder, code, chunk) && decode_steps(decoder, code, chunk) &&
           decode_addresses(decoder, chunk);
}

void chunk_decoder_free(ChunkDecoder *decoder) {
    stretch_free(&decoder->stretch);
    free(decoder->dictionary.items);
    free(decoder->slots.items);
    free(decoder->last_addresses.items);
}
