/* Turns the steps of one chunk into µops. */
#pragma once

#include "workload/recording/chunk.h"
#include "workload/recording/templates.h"

/* A template, in the form that takes the hot loop fewest instructions. */
typedef struct {
    const Uop *uops;
    const Patch *patches;
    uint64_t pc; /* this and the next carry the process */
    uint64_t end_pc;
    uint64_t cost;        /* its µops, instructions and unknown instructions, packed */
    uint64_t branch_mask; /* all ones if it ends in a branch */
    uint32_t uop_bytes;
    uint32_t patch_bytes;
    uint16_t instructions;
    uint16_t accesses;
    uint8_t last_flags[2]; /* when the next step follows in memory, and when it does not */
} PackedTemplate;

typedef struct {
    Templates templates;
    ARRAY(PackedTemplate) dictionary; /* of the chunk, then one that holds only the pc after its last step */
    uint64_t *last_addresses;         /* by slot */
    ARRAY(Patch) patches;
    uint64_t process_bits;
    const uint16_t *step;
    const uint16_t *end;
    const uint8_t *length;
    const uint8_t *delta;
} Expander;

typedef struct {
    uint32_t uops;
    uint32_t instructions;
    uint32_t unknown_instructions;
} Expanded;

void expander_init(Expander *expander, const Code *code, Isa isa, Cracking cracking);
/* Fails if the chunk disagrees with the code or with its own header. It must outlive the expanding. */
bool expander_start(Expander *expander, const Chunk *chunk, const SectionHeader *header);
/* Expands as many whole steps as fit both limits. `room` is below 65,536. It may write to UOP_GROUP µops beyond `room`.
 */
Expanded expander_run(Expander *expander, Uop *uops, size_t room, uint64_t instructions);
void expander_free(Expander *expander);

static inline bool expander_is_done(const Expander *expander) {
    return expander->step == expander->end;
}

static inline const PackedTemplate *expander_peek(const Expander *expander) {
    return &expander->dictionary.items[*expander->step];
}
