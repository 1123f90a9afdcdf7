/* A chunk: a stretch of one thread's execution, which needs only the code to be read. Each step executes one shape. */
#pragma once

#include "base/numbers.h"
#include "workload/recording/code.h"

/* A use of a 64-byte line that was not just used in the same way. */
typedef struct {
    uint64_t use; /* as the stack of lines takes it, but without the process's number */
    uint64_t pc : 48;
    uint64_t step : 16; /* its own, or a later one with no new shape in between */
} SkimmedUse;

/* A chunk before it is encoded. It has at most MAX_CHUNK_SHAPES different shapes. */
typedef struct {
    uint32_t thread;
    uint32_t process;
    uint64_t sequence; /* chunks of different threads take turns in this order */
    uint64_t instructions;
    uint64_t next_pc; /* after the last step */
    ARRAY(uint32_t) steps;
    ARRAY(uint64_t) addresses; /* of every access of every step */
    SyncEvents events;         /* positions count from the start of the chunk */
    /* A skimmed stretch has uses in place of addresses, and can be kept only as a path. */
    bool is_skimmed;
    uint32_t first_step; /* the number that the uses give it */
    ARRAY(SkimmedUse) uses;
} Stretch;

void stretch_clear(Stretch *stretch);
void stretch_free(Stretch *stretch);
/* Leaves out its first part. It must not own its memory. */
void stretch_pass_over(Stretch *stretch, const Stretch *part);

enum { SLOT_GROUP = 8 };

/* Gives the end of the shape's slots, and may write a group beyond it. Most shapes take no branch here, and with every
 * access's slot in a list, the loop over addresses takes none either. */
ALWAYS_INLINE uint32_t *list_slots(uint32_t *slots, const Shape *shape) {
    typedef uint32_t SlotGroup __attribute__((vector_size(SLOT_GROUP * sizeof(uint32_t)), aligned(4), may_alias));
    const uint32_t count = shape->accesses;
    SlotGroup group = (SlotGroup){0, 1, 2, 3, 4, 5, 6, 7} + shape->first_slot;
    *(SlotGroup *)slots = group;
    for (uint32_t at = SLOT_GROUP; UNLIKELY(at < count); at += SLOT_GROUP)
        *(SlotGroup *)(slots + at) = group + at;
    return slots + count;
}

/* Working memory. Starts zeroed. */
typedef struct {
    ARRAY(uint16_t) places; /* by shape: 1 more than its place in the dictionary, or 0 */
    ARRAY(uint32_t) dictionary;
    ARRAY(uint64_t) last_addresses; /* by slot */
    ARRAY(uint16_t) steps;
    ARRAY(uint32_t) slots; /* of each access */
    Bytes lengths;
    Bytes deltas;
} ChunkEncoder;

/* Replaces the content. If the stretch has no addresses, neither has the chunk, whatever its shapes say. */
void chunk_encode(ChunkEncoder *encoder, const Code *code, const Stretch *stretch, Bytes *content);
void chunk_encoder_free(ChunkEncoder *encoder);

/* Points into a section's content. */
typedef struct {
    ChunkHeader header;
    const SyncEvent *events;    /* each position and sequence as the rise from the one before */
    const uint32_t *dictionary; /* each shape's number as the change from the one before */
    const uint16_t *steps;      /* places in the dictionary, then one more that equals header.shapes */
    const uint8_t *lengths;
    const uint8_t *deltas;
} Chunk;

/* Checks only that the parts fill the content. */
bool chunk_parse(const Bytes *content, Chunk *chunk);
/* Appends its events, given how many instructions of the thread came before it. */
void chunk_add_events(const Chunk *chunk, uint64_t position, SyncEvents *events);

/* Starts zeroed. */
typedef struct {
    Stretch stretch; /* the last one decoded, without its events */
    ARRAY(uint32_t) dictionary;
    ARRAY(uint32_t) slots;
    ARRAY(uint64_t) last_addresses; /* by slot */
} ChunkDecoder;

/* Fails if the chunk disagrees with the code or with its section's header. */
bool chunk_decode(ChunkDecoder *decoder, const Code *code, const Chunk *chunk, const SectionHeader *header);
void chunk_decoder_free(ChunkDecoder *decoder);

/* Deltas are zigzag coded, so that small ones of either sign have few bytes. */
static inline uint64_t zigzag(uint64_t delta) {
    return (delta << 1) ^ -(delta >> 63);
}

static inline uint64_t unzigzag(uint64_t coded) {
    return (coded >> 1) ^ -(coded & 1);
}
