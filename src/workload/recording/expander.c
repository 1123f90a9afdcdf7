/* The hot loop of reading. Steps are short and their lengths unpredictable, so a loop over each step's µops or
 * accesses would be mispredicted about once a step. Instead, one pass copies µops and patches in groups of fixed
 * size, and a second, flat pass applies the patches. */
#include "workload/recording/expander.h"

#include "base/numbers.h"
#include "base/system/host.h"

/* Eight bytes, a patch or a quarter of a µop, in each lane. */
typedef uint64_t UopQuarters __attribute__((vector_size(32), aligned(1), may_alias));
typedef uint64_t TwoUops __attribute__((vector_size(64), aligned(1), may_alias));

_Static_assert(sizeof(UopQuarters) == sizeof(Uop) && offsetof(Uop, pc) == 0, "the process goes into the first lane");
_Static_assert(sizeof(UopQuarters) == PATCH_GROUP * sizeof(Patch) && offsetof(Patch, uop) == 0,
               "adding moves Patch.uop");

enum { FIELD_BITS = 20, MAX_UOP_PATCHES = 2 };

void expander_init(Expander *expander, const Code *code, Isa isa, Cracking cracking) {
    *expander = (Expander){
        .templates = templates_create(code, isa, cracking),
        .last_addresses = allocate(code->accesses.count, sizeof(uint64_t)),
    };
}

static uint64_t pack(uint64_t uops, uint64_t instructions, uint64_t unknown_instructions) {
    return uops | instructions << FIELD_BITS | unknown_instructions << 2 * FIELD_BITS;
}

static PackedTemplate make_entry(const Expander *expander, const Template *template) {
    uint8_t jump_flag = template->ends_in_branch ? code_flag_of_jump(expander->templates.code) : 0;
    return (PackedTemplate){
        .uops = expander->templates.uops.items + template->first_uop,
        .patches = expander->templates.patches.items + template->first_patch,
        .pc = template->pc | expander->process_bits,
        .end_pc = (template->pc + template->size) | expander->process_bits,
        .cost = pack(template->uops, template->instructions, template->unknown_instructions),
        .branch_mask = template->ends_in_branch ? UINT64_MAX : 0,
        .uop_bytes = template->uops * sizeof(Uop),
        .patch_bytes = template->patches * sizeof(Patch),
        .instructions = template->instructions,
        .accesses = template->accesses,
        .last_flags = {template->last_flags, template->last_flags | jump_flag},
    };
}

static bool build_templates(Templates *templates, const Chunk *chunk) {
    templates_trim(templates);
    uint32_t number = 0;
    for (size_t i = 0; i < chunk->header.shapes; i++) {
        number += chunk->dictionary[i];
        if (number >= templates->code->shapes.count)
            return false;
        templates_build(templates, number);
    }
    return true;
}

static void load_dictionary(Expander *expander, const Chunk *chunk) {
    const Code *code = expander->templates.code;
    PackedTemplate *dictionary = ARRAY_RESERVE(expander->dictionary, chunk->header.shapes + 1);
    uint32_t number = 0;
    for (size_t i = 0; i < chunk->header.shapes; i++) {
        number += chunk->dictionary[i];
        dictionary[i] = make_entry(expander, &expander->templates.by_shape[number]);
        const Shape *shape = &code->shapes.items[number];
        for (size_t slot = shape->first_slot; slot < shape->first_slot + shape->accesses; slot++)
            expander->last_addresses[slot] = code->first_addresses.items[slot] + expander->process_bits;
    }
    /* It never fits, which ends the loop. */
    dictionary[chunk->header.shapes] =
        (PackedTemplate){.pc = chunk->header.next_pc | expander->process_bits, .cost = pack(UINT16_MAX + 1, 0, 0)};
}

static bool steps_add_up(const PackedTemplate *dictionary, const Chunk *chunk, uint64_t expected_instructions) {
    uint64_t instructions = 0;
    uint64_t accesses = 0;
    for (size_t i = 0; i < chunk->header.steps; i++) {
        if (chunk->steps[i] >= chunk->header.shapes)
            return false;
        instructions += dictionary[chunk->steps[i]].instructions;
        accesses += dictionary[chunk->steps[i]].accesses;
    }
    return chunk->steps[chunk->header.steps] == chunk->header.shapes && instructions == expected_instructions &&
           accesses == chunk->header.accesses;
}

/* Eight lengths at a time. Each must be below 8. */
static bool lengths_add_up(const Chunk *chunk) {
    const uint64_t ones = 0x0101010101010101;
    uint64_t total = 0;
    uint64_t seen = 0;
    size_t at = 0;
    for (; at + sizeof(uint64_t) <= chunk->header.accesses; at += sizeof(uint64_t)) {
        uint64_t lengths;
        memcpy(&lengths, chunk->lengths + at, sizeof lengths);
        seen |= lengths;
        total += lengths * ones >> 56;
    }
    for (; at < chunk->header.accesses; at++) {
        seen |= chunk->lengths[at];
        total += chunk->lengths[at];
    }
    return !(seen & ~(7 * ones)) && total == chunk->header.delta_bytes;
}

bool expander_start(Expander *expander, const Chunk *chunk, const SectionHeader *header) {
    expander->step = expander->end;
    expander->process_bits = (uint64_t)header->process << PROCESS_SHIFT;
    if (!build_templates(&expander->templates, chunk))
        return false;
    load_dictionary(expander, chunk);
    if (!steps_add_up(expander->dictionary.items, chunk, header->instructions) || !lengths_add_up(chunk))
        return false;
    expander->step = chunk->steps;
    expander->end = chunk->steps + chunk->header.steps;
    expander->length = chunk->lengths;
    expander->delta = chunk->deltas;
    return true;
}

ALWAYS_INLINE void copy_uop_group(char *to, const char *from, const TwoUops *process) {
#pragma GCC unroll 4
    for (size_t i = 0; i < UOP_GROUP / 2; i++)
        ((TwoUops *)to)[i] = ((const TwoUops *)from)[i] | *process;
}

/* Both give the end of what they copied. */
ALWAYS_INLINE Uop *copy_uops(Uop *to, const PackedTemplate *entry, const TwoUops *process) {
    size_t bytes = entry->uop_bytes;
    const char *from = (const char *)entry->uops;
    copy_uop_group((char *)to, from, process);
    for (size_t at = UOP_GROUP * sizeof(Uop); UNLIKELY(at < bytes); at += UOP_GROUP * sizeof(Uop))
        copy_uop_group((char *)to + at, from + at, process);
    return (Uop *)((char *)to + bytes);
}

ALWAYS_INLINE Patch *copy_patches(Patch *to, const PackedTemplate *entry, uint64_t first_uop) {
    size_t bytes = entry->patch_bytes;
    const UopQuarters *from = (const UopQuarters *)entry->patches;
    *(UopQuarters *)to = *from + first_uop;
    for (size_t i = 1; UNLIKELY(i * sizeof(UopQuarters) < bytes); i++)
        ((UopQuarters *)to)[i] = from[i] + first_uop;
    return (Patch *)((char *)to + bytes);
}

ALWAYS_INLINE void apply_patches(Expander *expander, const Patch *patch, const Patch *end, Uop *uops) {
    uint64_t *last_addresses = expander->last_addresses;
    const uint8_t *length = expander->length;
    const uint8_t *delta = expander->delta;
    for (; patch < end; patch++) {
        size_t size = *length * (size_t)patch->takes_delta;
        uint64_t coded;
        memcpy(&coded, delta, sizeof coded);
        length += patch->takes_delta;
        delta += size;
        uint64_t address = last_addresses[patch->slot] + unzigzag(coded & ((UINT64_C(1) << 8 * size) - 1));
        last_addresses[patch->slot] = address;
        uops[patch->uop].address = address + patch->offset;
    }
    expander->length = length;
    expander->delta = delta;
}

HOT_LOOP Expanded expander_run(Expander *expander, Uop *uops, size_t room, uint64_t instructions) {
    Patch *const patches = ARRAY_RESERVE(expander->patches, MAX_UOP_PATCHES * room + PATCH_GROUP);
    const PackedTemplate *dictionary = expander->dictionary.items;
    const TwoUops process = {expander->process_bits, 0, 0, 0, expander->process_bits};
    /* Each count starts so high that passing its limit sets its top bit. */
    const uint64_t top = 1 << (FIELD_BITS - 1);
    const uint64_t start = pack(top - 1 - room, top - 1 - min_u64(instructions, room), 0);
    const uint16_t *step = expander->step;
    const PackedTemplate *entry = &dictionary[*step];
    uint64_t counts = start;
    Patch *patch = patches;
    Uop *uop = uops;
    while (!((counts + entry->cost) & pack(top, top, 0))) {
        counts += entry->cost;
        const PackedTemplate *next = &dictionary[*++step];
        uint64_t target = next->pc & entry->branch_mask;
        uint8_t flags = entry->last_flags[next->pc != entry->end_pc];
        patch = copy_patches(patch, entry, uop - uops);
        uop = copy_uops(uop, entry, &process);
        uop[-1].address = target;
        uop[-1].flags = flags;
        entry = next;
    }
    expander->step = step;
    apply_patches(expander, patches, patch, uops);
    counts -= start;
    return (Expanded){counts & (top - 1), counts >> FIELD_BITS & (top - 1), counts >> 2 * FIELD_BITS};
}

void expander_free(Expander *expander) {
    templates_free(&expander->templates);
    free(expander->dictionary.items);
    free(expander->last_addresses);
    free(expander->patches.items);
}
