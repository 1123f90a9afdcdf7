/* Each round of an x86 REP counts as an instruction. Up to QEMU 9 a round is a block of its own. From 10 on, many
 * rounds run inside one instruction, so the blocks between them are reported from here. */
#include "workload/record/plugin/plugin.h"

/* A callback's data has the instruction's place as an access's word has it; below that, whether a round makes two
 * accesses, and the number of the block that is this instruction alone. */
#define MAKES_TWO (UINT64_C(1) << 32)

static THREAD_LOCAL uint64_t accesses;

/* 0 for any other instruction. A string operation is prefixes and one byte. */
static unsigned accesses_a_round(const uint8_t *bytes, size_t length) {
    bool is_repeated = false;
    size_t at = 0;
    for (; at + 1 < length && is_x86_prefix(bytes[at]); at++)
        is_repeated |= (bytes[at] & 0xfe) == 0xf2;
    if (!is_repeated || at + 1 != length)
        return 0;
    if (bytes[at] >= 0xa4 && bytes[at] <= 0xa7) /* MOVS, CMPS */
        return 2;
    return bytes[at] >= 0xaa && bytes[at] <= 0xaf; /* STOS, LODS, SCAS */
}

static void on_start(unsigned cpu, void *data) {
    (void)cpu, (void)data;
    accesses = 0;
}

static void on_round_access(unsigned cpu, QemuAccess access, uint64_t address, void *data) {
    uint64_t bits = (uintptr_t)data;
    uint64_t each = bits & MAKES_TWO ? 2 : 1;
    bool is_first_round = accesses < each;
    if (!is_first_round && accesses % each == 0)
        on_block(cpu, block_data(bits));
    accesses++;
    uint64_t index = is_first_round ? bits >> INSTRUCTION_SHIFT : 0;
    on_access(cpu, access, address, site_data(index, shared->blocks[(uint32_t)bits].pc));
}

bool watch_repeat(const QemuBlock *block) {
    enum { FIRST_TO_LOOP = 1000 };
    if (shared->emulator.isa != ISA_X86_64 || shared->emulator.version < FIRST_TO_LOOP)
        return false;
    uint64_t last = qemu_plugin_tb_n_insns(block) - 1;
    QemuInstruction *instruction = qemu_plugin_tb_get_insn(block, last);
    uint8_t bytes[MAX_INSTRUCTION_BYTES];
    unsigned each = accesses_a_round(bytes, qemu_instruction_bytes(instruction, bytes, sizeof bytes));
    if (!each)
        return false;
    uint64_t bits = last << INSTRUCTION_SHIFT | (each == 2 ? MAKES_TWO : 0) | share_block(block, last);
    qemu_plugin_register_vcpu_insn_exec_cb(instruction, on_start, QEMU_NO_REGISTERS, NULL);
    qemu_plugin_register_vcpu_mem_cb(instruction, on_round_access, QEMU_NO_REGISTERS, QEMU_READS_AND_WRITES,
                                     (void *)bits);
    return true;
}
