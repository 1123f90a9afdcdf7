/* AArch64 ld1 to ld4 and st1 to st4: lists of vector registers, whole or one lane, plain or interleaved. */
#include "workload/isa/aarch64/groups.h"

enum { SCRATCH = REG_VECTOR_TEMPORARY, GEM5_ACCESS = 16 };

typedef enum { LAYOUT_PLAIN, LAYOUT_INTERLEAVED, LAYOUT_LANE, LAYOUT_REPLICATED } StructureLayout;

typedef struct {
    StructureLayout layout;
    unsigned registers;
    unsigned bytes; /* of each register, in memory */
} Transfer;

static bool describe_whole(uint32_t word, Transfer *transfer) {
    static const uint8_t REGISTERS[16] = {[0] = 4, [2] = 4, [4] = 3, [6] = 3, [7] = 1, [8] = 2, [10] = 2};
    unsigned registers = REGISTERS[bits(word, 15, 12)];
    *transfer = (Transfer){bit(word, 13) ? LAYOUT_PLAIN : LAYOUT_INTERLEAVED, registers, 8 << bit(word, 30)};
    return registers != 0 && !bit(word, 21);
}

static bool describe_element(uint32_t word, Transfer *transfer) {
    unsigned scale = bits(word, 15, 14);
    *transfer = (Transfer){LAYOUT_LANE, 1 + 2 * bit(word, 13) + bit(word, 21), 1 << scale};
    if (scale == 2 && bit(word, 10))
        transfer->bytes = 8;
    if (scale == 3) {
        transfer->layout = LAYOUT_REPLICATED;
        transfer->bytes = 1 << bits(word, 11, 10);
    }
    return scale != 3 || bit(word, 22);
}

static bool is_whole(const Transfer *transfer) {
    return transfer->layout == LAYOUT_PLAIN || transfer->layout == LAYOUT_INTERLEAVED;
}

static Sources listed(uint32_t word, unsigned count) {
    Sources from = {0};
    for (unsigned i = 0; i < count; i++)
        from.regs[i] = v_after(word, RT, i);
    return from;
}

static Sources scratch(unsigned count) {
    Sources from = {0};
    for (unsigned i = 0; i < count; i++)
        from.regs[i] = SCRATCH + i;
    return from;
}

static void write_back(const ArmInstruction *in) {
    Reg base = x_or_sp(in->word, RN);
    if (bit(in->word, 23))
        emit(in->out, OP_ALU, TO(base), FROM(base, x_reg(in->word, RM)));
}

static void native_load(const ArmInstruction *in, const Transfer *transfer) {
    uint32_t word = in->word;
    Sources base = FROM(x_or_sp(word, RN));
    unsigned count = transfer->registers;
    if (transfer->layout == LAYOUT_PLAIN || (transfer->layout == LAYOUT_REPLICATED && count == 1)) {
        for (unsigned i = 0; i < count; i++)
            emit_load(in->out, transfer->bytes, TO(v_after(word, RT, i)), base);
    } else if (transfer->layout == LAYOUT_INTERLEAVED) {
        for (unsigned i = 0; i < count; i++)
            emit_load(in->out, transfer->bytes, TO(SCRATCH + i), base);
        for (unsigned i = 0; i < count; i++)
            emit(in->out, OP_SIMD_ALU, TO(v_after(word, RT, i)), scratch(count));
    } else {
        emit_load(in->out, count * transfer->bytes, TO(SCRATCH), base);
        for (unsigned i = 0; i < count; i++) {
            Reg target = v_after(word, RT, i);
            emit(in->out, OP_SIMD_ALU, TO(target), FROM(SCRATCH, reg_if(transfer->layout == LAYOUT_LANE, target)));
        }
    }
    write_back(in);
}

static void native_store(const ArmInstruction *in, const Transfer *transfer) {
    uint32_t word = in->word;
    unsigned count = transfer->registers;
    unsigned stores = is_whole(transfer) ? count : 1;
    for (unsigned i = 0; i < stores; i++) {
        Reg data = v_after(word, RT, i);
        if (transfer->layout != LAYOUT_PLAIN && count > 1) {
            data = SCRATCH + i;
            emit(in->out, OP_SIMD_ALU, TO(data), listed(word, count));
        }
        emit_store(in->out, count * transfer->bytes / stores, FROM(x_or_sp(word, RN), REG_NONE, data));
    }
    write_back(in);
}

/* gem5 loads into scratch registers and unpacks two registers at a time. It reads and rewrites the second of the two
 * even when that is not in the list. */
static void gem5_load(const ArmInstruction *in, const Transfer *transfer) {
    uint32_t word = in->word;
    unsigned total = transfer->registers * transfer->bytes;
    unsigned loads = divide_up(total, GEM5_ACCESS);
    for (unsigned i = 0; i < loads; i++)
        emit_load(in->out, min_u64(total - i * GEM5_ACCESS, GEM5_ACCESS), TO(SCRATCH + i), FROM(x_or_sp(word, RN)));
    write_back(in);
    for (unsigned i = 0; i < transfer->registers; i += 2) {
        Targets to = TO(v_after(word, RT, i), v_after(word, RT, i + 1));
        Sources from = scratch(loads);
        if (loads < UOP_SOURCES)
            from.regs[loads] = to.regs[1];
        if (!is_whole(transfer))
            from.regs[loads + 1] = to.regs[0];
        emit(in->out, OP_SIMD_ALU, to, from);
    }
}

/* gem5 packs two scratch registers at a time. To pack a lane it reads four registers, however many are in the list. */
static void gem5_store(const ArmInstruction *in, const Transfer *transfer) {
    uint32_t word = in->word;
    unsigned total = transfer->registers * transfer->bytes;
    unsigned stores = divide_up(total, GEM5_ACCESS);
    Sources data = listed(word, is_whole(transfer) ? transfer->registers : 4);
    for (unsigned i = 0; i < stores; i += 2)
        emit(in->out, OP_SIMD_ALU, TO(SCRATCH + i, SCRATCH + i + 1), data);
    for (unsigned i = 0; i < stores; i++)
        emit_store(in->out, min_u64(total - i * GEM5_ACCESS, GEM5_ACCESS),
                   FROM(x_or_sp(word, RN), REG_NONE, SCRATCH + i));
    write_back(in);
}

bool arm_structures(const ArmInstruction *in) {
    uint32_t word = in->word;
    Transfer transfer;
    bool known = bit(word, 24) ? describe_element(word, &transfer) : describe_whole(word, &transfer);
    if (!known || bit(word, 31))
        return false;
    bool is_load = bit(word, 22);
    if (is_load && in->gem5)
        gem5_load(in, &transfer);
    else if (is_load)
        native_load(in, &transfer);
    else if (in->gem5)
        gem5_store(in, &transfer);
    else
        native_store(in, &transfer);
    return true;
}
