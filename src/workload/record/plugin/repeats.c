/* Each round of an x86 REP counts as an instruction. Up to QEMU 9 a round is a block of its own. From 10 on, many
 * rounds run inside one instruction, so the blocks between them are reported from here. */
#include "workload/record/plugin/plugin.h"

/* A callback's data is the instruction's site. Between the two parts of that, it has whether a round makes two
 * accesses, and the number of the block that is this instruction alone. */
#define MAKES_TWO (UINT64_C(1) << 48)
enum { NUMBER_SHIFT = 16 };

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

static void on_access(unsigned cpu, QemuAccess access, uint64_t address, void *data) {
    (void)cpu;
    uint64_t bits = (uintptr_t)data;
    uint64_t each = bits & MAKES_TWO ? 2 : 1;
    bool is_first_round = accesses < each;
    if (!is_first_round && accesses % each == 0)
        put_block((uint32_t)(bits >> NUMBER_SHIFT), 1);
    accesses++;
    put_access(access, address, is_first_round ? bits : 0);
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
    uint64_t bits =
        site_of(block, last) | (each == 2 ? MAKES_TWO : 0) | (uint64_t)share_block(block, last) << NUMBER_SHIFT;
    qemu_plugin_register_vcpu_insn_exec_cb(instruction, on_start, QEMU_NO_REGISTERS, NULL);
    qemu_plugin_register_vcpu_mem_cb(instruction, on_access, QEMU_NO_REGISTERS, QEMU_READS_AND_WRITES, (void *)bits);
    return true;
}
