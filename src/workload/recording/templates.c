#include "workload/recording/templates.h"

#include "base/numbers.h"
#include "workload/recording/binding.h"

enum { KEPT_UOPS = 900000 };

_Static_assert((MAX_BLOCK_INSTRUCTIONS * MAX_INSTRUCTION_UOPS) + MAX_BLOCK_ACCESSES <= UINT16_MAX, "Patch.uop");

static void add_instruction(Templates *templates, Template *template, const BoundInstruction *bound, uint32_t slot) {
    for (size_t i = 0; i < bound->binding_count; i++) {
        Binding binding = bound->bindings[i];
        *ARRAY_ADD(templates->patches) = (Patch){
            .uop = template->uops + binding.uop,
            .offset = binding.offset,
            .takes_delta = i == 0 || binding.access != bound->bindings[i - 1].access,
            .slot = slot + binding.access,
        };
    }
    for (size_t i = 0; i < bound->count; i++) {
        Uop uop = bound->uops[i];
        if (uop.op == OP_BRANCH)
            uop.address = uop.pc + uop.length;
        if (uop.op == OP_BRANCH && uop.branch != BRANCH_CONDITIONAL)
            uop.flags |= UOP_TAKEN;
        *ARRAY_ADD(templates->uops) = uop;
        template->last_flags = uop.flags;
        template->ends_in_branch = uop.op == OP_BRANCH;
    }
    template->uops += bound->count;
    template->patches += bound->binding_count;
}

static Template build(Templates *templates, const Shape *shape) {
    const Code *code = templates->code;
    const Block *block = &code->blocks.items[shape->block];
    const uint8_t *lengths = code->text.items + block->text;
    const Access *accesses = code->accesses.items + shape->first_slot;
    Template template = {
        .pc = block->pc,
        .first_uop = templates->uops.count,
        .first_patch = templates->patches.count,
        .instructions = block->instructions,
        .accesses = shape->accesses,
    };
    size_t next = 0;
    for (size_t i = 0; i < block->instructions; i++) {
        size_t first = next;
        while (next < shape->accesses && accesses[next].instruction == i)
            next++;
        DecodedInstruction decoded;
        BoundInstruction bound;
        code_decode(code, templates->isa, templates->cracking, block, i, template.size, &decoded);
        bind_accesses(&decoded, accesses + first, next - first, &bound);
        add_instruction(templates, &template, &bound, shape->first_slot + first);
        template.unknown_instructions += (decoded.uops[0].flags & UOP_UNKNOWN) != 0;
        template.size += lengths[i];
    }
    ARRAY_RESERVE(templates->uops, templates->uops.count + UOP_GROUP);
    ARRAY_RESERVE(templates->patches, templates->patches.count + PATCH_GROUP);
    return template;
}

/* The room is not touched until it is used, which is cheaper than growing into it. */
Templates templates_create(const Code *code, Isa isa, Cracking cracking) {
    size_t room = code->accesses.count + UOP_GROUP;
    for (size_t i = 0; i < code->shapes.count; i++)
        room += 2 * (size_t)code->blocks.items[code->shapes.items[i].block].instructions;
    room = min_u64(room, 2 * (uint64_t)KEPT_UOPS);
    return (Templates){
        .code = code,
        .isa = isa,
        .cracking = cracking,
        .by_shape = allocate(code->shapes.count, sizeof(Template)),
        .uops = {.items = reallocate(NULL, room, sizeof(Uop)), .capacity = room},
        .patches = {.items = reallocate(NULL, room, sizeof(Patch)), .capacity = room},
    };
}

void templates_build(Templates *templates, uint32_t shape) {
    if (!templates->by_shape[shape].uops)
        templates->by_shape[shape] = build(templates, &templates->code->shapes.items[shape]);
}

void templates_trim(Templates *templates) {
    if (templates->uops.count <= KEPT_UOPS)
        return;
    memset(templates->by_shape, 0, templates->code->shapes.count * sizeof(Template));
    templates->uops.count = 0;
    templates->patches.count = 0;
}

void templates_free(Templates *templates) {
    free(templates->by_shape);
    free(templates->uops.items);
    free(templates->patches.items);
}
