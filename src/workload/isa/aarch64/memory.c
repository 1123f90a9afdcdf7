/* AArch64 loads and stores of one register or a pair. */
#include "workload/isa/aarch64/groups.h"

enum { PAIR_ADDRESS = REG_INTEGER_TEMPORARY, TAG_GRANULE = 16 };

static void write_back(const ArmInstruction *in, Reg address) {
    emit(in->out, OP_ALU, TO(x_or_sp(in->word, RN)), FROM(address));
}

/* The emulator reports no address for a prefetch, so only its use of registers is left. */
static void prefetch(const ArmInstruction *in, Reg base, Reg index) {
    emit(in->out, OP_ALU, TO(REG_NONE), FROM(base, index));
}

/* gem5 stores a 16-byte register in two halves. */
static void store_register(const ArmInstruction *in, unsigned size, Reg base, Reg index, Reg data) {
    if (in->gem5 && size == 16) {
        size = 8;
        emit_store(in->out, size, FROM(base, index, data));
    }
    emit_store(in->out, size, FROM(base, index, data));
}

static Reg data_register(uint32_t word, ArmField field) {
    return bit(word, 26) ? v_reg(word, field) : x_reg(word, field);
}

static bool literal(const ArmInstruction *in) {
    uint32_t word = in->word;
    unsigned opc = bits(word, 31, 30);
    bool is_vector = bit(word, 26);
    if (opc == 3) {
        prefetch(in, REG_NONE, REG_NONE);
        return !is_vector;
    }
    unsigned size = is_vector || opc < 2 ? 4 << opc : 4;
    emit_load(in->out, size, TO(data_register(word, RT)), FROM(REG_NONE));
    return true;
}

/* The access that the size and opc fields describe. */
static bool access_one(const ArmInstruction *in, Reg index) {
    uint32_t word = in->word;
    unsigned size = 1 << bits(word, 31, 30);
    unsigned opc = bits(word, 23, 22);
    bool is_load = opc != 0;
    Reg base = x_or_sp(word, RN);
    if (bit(word, 26) && opc >= 2) {
        if (size != 1)
            return false;
        size = 16;
        is_load = opc == 3;
    } else if (size == 8 && opc >= 2) {
        prefetch(in, base, index);
        return opc == 2;
    }
    if (is_load)
        emit_load(in->out, size, TO(data_register(word, RT)), FROM(base, index));
    else
        store_register(in, size, base, index, data_register(word, RT));
    return true;
}

static bool single_register(const ArmInstruction *in) {
    uint32_t word = in->word;
    Reg base = x_or_sp(word, RN);
    if (bit(word, 24)) /* scaled offset */
        return access_one(in, REG_NONE);
    if (!bit(word, 21)) { /* unscaled offset, or indexed before or after */
        bool known = access_one(in, REG_NONE);
        if (bit(word, 10))
            write_back(in, base);
        return known;
    }
    if (bit(word, 10)) { /* ldraa, ldrab */
        emit_load(in->out, 8, TO(x_reg(word, RT)), FROM(base));
        if (bit(word, 11))
            write_back(in, base);
        return bits(word, 31, 26) == 0x3e;
    }
    return bit(word, 11) ? access_one(in, x_reg(word, RM)) : !bit(word, 26) && arm_atomic(in);
}

static void load_pair(const ArmInstruction *in, unsigned size, Reg address, Reg first, Reg second) {
    if (size == 16) {
        emit_load(in->out, size, TO(first), FROM(address));
        emit_load(in->out, size, TO(second), FROM(address));
    } else {
        emit_load(in->out, 2 * size, TO(first, second), FROM(address));
    }
}

static void store_pair(const ArmInstruction *in, unsigned size, Reg address, Reg first, Reg second) {
    unsigned widest_store = in->gem5 ? 8 : 16;
    if (2 * size <= widest_store) {
        emit_store(in->out, 2 * size, FROM(address, REG_NONE, first, second));
    } else {
        store_register(in, size, address, REG_NONE, first);
        store_register(in, size, address, REG_NONE, second);
    }
}

static bool pair(const ArmInstruction *in) {
    uint32_t word = in->word;
    unsigned opc = bits(word, 31, 30);
    if (opc == 3)
        return false;
    bool is_load = bit(word, 22);
    bool is_ldpsw = opc == 1 && is_load;
    unsigned size = bit(word, 26) ? 4 << opc : opc == 0 || is_ldpsw ? 4 : 8;
    bool is_indexed_after = bits(word, 24, 23) == 1;
    Reg address = x_or_sp(word, RN);
    if (in->gem5 && !is_indexed_after) {
        emit(in->out, OP_ALU, TO(PAIR_ADDRESS), FROM(address));
        address = PAIR_ADDRESS;
    }
    if (is_load)
        load_pair(in, size, address, data_register(word, RT), data_register(word, RT2));
    else
        store_pair(in, size, address, data_register(word, RT), data_register(word, RT2));
    if (bit(word, 23))
        write_back(in, address);
    return true;
}

/* Tags are not in the recorded memory: only the forms that also zero the data make an access. */
static bool memory_tags(const ArmInstruction *in) {
    uint32_t word = in->word;
    Reg base = x_or_sp(word, RN);
    bool is_store = bits(word, 11, 10) != 0;
    if (!is_store && bit(word, 22)) /* ldg, ldgm */
        emit(in->out, OP_ALU, TO(x_reg(word, RT)), FROM(base, x_reg(word, RT)));
    else if (bit(word, 22)) /* stzg, stz2g */
        emit_store(in->out, TAG_GRANULE << bit(word, 23), FROM(base, REG_NONE, x_or_sp(word, RT)));
    else
        emit(in->out, OP_ALU, TO(REG_NONE), FROM(base, x_or_sp(word, RT)));
    if (bit(word, 10))
        write_back(in, base);
    return true;
}

static bool tags_or_unscaled_ordered(const ArmInstruction *in) {
    uint32_t word = in->word;
    if (bit(word, 21))
        return bits(word, 31, 24) == 0xd9 && memory_tags(in);
    if (bit(word, 26) || bits(word, 11, 10) != 0 || !access_one(in, REG_NONE))
        return false;
    arm_order_access(in); /* ldapur, stlur */
    return true;
}

bool arm_memory(const ArmInstruction *in) {
    switch (bits(in->word, 29, 28)) {
    case 0:
        return bit(in->word, 26) ? arm_structures(in) : arm_ordered(in);
    case 1:
        return bit(in->word, 24) ? tags_or_unscaled_ordered(in) : literal(in);
    case 2:
        return pair(in);
    default:
        return single_register(in);
    }
}
