/* AArch64 exclusive, ordered and atomic accesses. What gem5 does with flags on one µop takes a fused µop here. */
#include "workload/isa/aarch64/groups.h"

enum { OLD_VALUE = REG_FORWARDED, NEW_VALUE };

/* Hardware runs ahead of such an access and replays on a conflict. gem5 makes each a full barrier. */
void arm_order_access(const ArmInstruction *in) {
    if (in->gem5)
        emit_bare(in->out, OP_FENCE)->flags = UOP_FUSED;
}

static unsigned access_size(uint32_t word) {
    return 1 << bits(word, 31, 30);
}

static void read_modify_write(const ArmInstruction *in, unsigned size, Targets old, Sources operands, bool is_ordered) {
    Reg base = x_or_sp(in->word, RN);
    emit_load(in->out, size, TO(OLD_VALUE), FROM(base));
    RegList from = {0};
    reg_list_add(&from, OLD_VALUE);
    for (unsigned i = 0; i < UOP_SOURCES; i++)
        reg_list_add(&from, operands.regs[i]);
    RegList to = {0};
    reg_list_add(&to, NEW_VALUE);
    for (unsigned i = 0; i < UOP_TARGETS; i++)
        reg_list_add(&to, old.regs[i]);
    emit_lists(in->out, OP_ALU, &to, &from);
    emit_store(in->out, size, FROM(base, REG_NONE, NEW_VALUE));
    mark_atomic(in->out);
    for (size_t i = 1; in->gem5 && i < in->out->count; i++)
        in->out->uops[i].flags |= UOP_FUSED;
    if (is_ordered)
        arm_order_access(in);
}

/* The odd register of an even and odd pair. */
static Reg x_partner(uint32_t word, ArmField field) {
    return x_reg(word | 1U << field, field);
}

static bool compare_and_swap(const ArmInstruction *in, bool is_pair) {
    uint32_t word = in->word;
    unsigned size = is_pair ? 8U << bit(word, 30) : access_size(word);
    Targets old = TO(x_reg(word, RS), reg_if(is_pair, x_partner(word, RS)));
    Sources operands = FROM(old.regs[0], old.regs[1], x_reg(word, RT), reg_if(is_pair, x_partner(word, RT)));
    read_modify_write(in, size, old, operands, bit(word, 22) || bit(word, 15));
    return true;
}

static bool exclusive(const ArmInstruction *in, bool is_pair) {
    uint32_t word = in->word;
    unsigned size = access_size(word) << is_pair;
    Reg base = x_or_sp(word, RN);
    Reg second = reg_if(is_pair, x_reg(word, RT2));
    if (bit(word, 22)) {
        emit_load(in->out, size, TO(x_reg(word, RT), second), FROM(base));
        if (bit(word, 15))
            arm_order_access(in);
    } else {
        emit_store(in->out, size, FROM(base, REG_NONE, x_reg(word, RT), second));
        /* The status. gem5 renames nothing more until the store has committed. */
        Uop *status = emit(in->out, in->gem5 ? OP_SYSTEM : OP_ALU, TO(x_reg(word, RS)), FROM(base, x_reg(word, RT)));
        status->flags = UOP_FUSED;
    }
    mark_atomic(in->out);
    return true;
}

static bool acquire_or_release(const ArmInstruction *in, bool is_load) {
    uint32_t word = in->word;
    if (is_load)
        emit_load(in->out, access_size(word), TO(x_reg(word, RT)), FROM(x_or_sp(word, RN)));
    else
        emit_store(in->out, access_size(word), FROM(x_or_sp(word, RN), REG_NONE, x_reg(word, RT)));
    arm_order_access(in);
    return true;
}

bool arm_ordered(const ArmInstruction *in) {
    uint32_t word = in->word;
    if (bit(word, 24))
        return false;
    if (bit(word, 23))
        return bit(word, 21) ? compare_and_swap(in, false) : acquire_or_release(in, bit(word, 22));
    if (bit(word, 21) && !bit(word, 31))
        return compare_and_swap(in, true);
    return exclusive(in, bit(word, 21));
}

bool arm_atomic(const ArmInstruction *in) {
    enum { SWP = 8, LDAPR = 12 };
    uint32_t word = in->word;
    unsigned operation = bits(word, 15, 12);
    if (operation == LDAPR)
        return acquire_or_release(in, true);
    read_modify_write(in, access_size(word), TO(x_reg(word, RT)), FROM(x_reg(word, RS)), bits(word, 23, 22) != 0);
    return operation <= SWP;
}
