#include "workload/recording/binding.h"

#include "base/numbers.h"

#include <string.h>

/* The loads, or the stores, of one instruction. */
typedef struct {
    uint8_t uops[MAX_BOUND_UOPS];
    size_t uop_count;
    size_t access_count;
    size_t bound; /* µops given an address so far */
} AccessList;

static void find_uops(const BoundInstruction *bound, OpClass op, AccessList *side) {
    side->uop_count = 0;
    for (size_t i = 0; i < bound->count; i++)
        if (bound->uops[i].op == op)
            side->uops[side->uop_count++] = i;
}

static void insert_uop(BoundInstruction *bound, size_t at, Uop uop) {
    memmove(&bound->uops[at + 1], &bound->uops[at], (bound->count++ - at) * sizeof uop);
    bound->uops[at] = uop;
    for (size_t i = 0; i < bound->count; i++)
        bound->uops[i].flags &= ~UOP_FIRST;
    bound->uops[0].flags |= UOP_FIRST;
}

/* Gives the side at least as many µops as accesses. */
static void add_missing_uops(BoundInstruction *bound, OpClass op, AccessList *side) {
    for (find_uops(bound, op, side); side->uop_count < side->access_count; find_uops(bound, op, side)) {
        if (side->uop_count) {
            size_t last = side->uops[side->uop_count - 1];
            insert_uop(bound, last + 1, bound->uops[last]);
        } else {
            const Uop *final = &bound->uops[bound->count - 1];
            size_t end = bound->count - (final->op == OP_BRANCH);
            insert_uop(bound, op == OP_LOAD ? 0 : end, (Uop){.pc = final->pc, .length = final->length, .op = op});
        }
    }
}

/* For a scalar operand of a fused multiply-add, the emulator loads a whole 16-byte register. */
static size_t true_size(const BoundInstruction *bound, const AccessList *side, size_t size) {
    const Uop *uop = &bound->uops[side->uops[0]];
    bool is_widened = side->uop_count == 1 && uop->op == OP_LOAD && size == 16 && (uop->size == 4 || uop->size == 8);
    return is_widened ? uop->size : size;
}

static void bind_access(BoundInstruction *bound, AccessList *side, size_t access, size_t reported_size) {
    size_t size = true_size(bound, side, reported_size);
    for (size_t offset = 0; offset < size;) {
        size_t index = side->uops[side->bound++];
        Uop *uop = &bound->uops[index];
        bool takes_rest = side->access_count > 1 || side->bound == side->uop_count || uop->size == 0;
        uop->size = takes_rest ? size - offset : min_u64(uop->size, size - offset);
        bound->bindings[bound->binding_count++] = (Binding){access, index, offset};
        offset += uop->size;
    }
}

static void demote_unbound(BoundInstruction *bound, const AccessList *side) {
    for (size_t i = side->bound; i < side->uop_count; i++) {
        Uop *uop = &bound->uops[side->uops[i]];
        uop->op = OP_ALU;
        uop->size = 0;
        uop->flags &= ~UOP_ATOMIC;
    }
}

/* The emulator carries out a store-exclusive as a compare-and-swap, whose load no hardware makes. */
static bool is_store_exclusive(const BoundInstruction *bound, const Access *accesses, size_t count) {
    bool has_atomic_store = false;
    for (size_t i = 0; i < bound->count; i++) {
        if (bound->uops[i].op == OP_LOAD)
            return false;
        has_atomic_store |= bound->uops[i].op == OP_STORE && bound->uops[i].flags & UOP_ATOMIC;
    }
    return has_atomic_store && count == 2 && !accesses[0].is_store && accesses[1].is_store;
}

void bind_accesses(const DecodedInstruction *decoded, const Access *accesses, size_t count, BoundInstruction *bound) {
    memcpy(bound->uops, decoded->uops, decoded->count * sizeof(Uop));
    bound->count = decoded->count;
    bound->binding_count = 0;

    size_t ignored = is_store_exclusive(bound, accesses, count) ? 1 : 0;
    AccessList loads = {0};
    AccessList stores = {0};
    for (size_t i = ignored; i < count; i++)
        (accesses[i].is_store ? &stores : &loads)->access_count++;
    add_missing_uops(bound, OP_LOAD, &loads);
    add_missing_uops(bound, OP_STORE, &stores);
    find_uops(bound, OP_LOAD, &loads);

    if (ignored)
        bound->bindings[bound->binding_count++] = (Binding){.uop = stores.uops[0]};
    for (size_t i = ignored; i < count; i++)
        bind_access(bound, accesses[i].is_store ? &stores : &loads, i, accesses[i].size);
    demote_unbound(bound, &loads);
    demote_unbound(bound, &stores);
}
