/* QEMU hides the address of Arm's DC ZVA. Code that uses it stores up to the first whole line and zeroes on from there,
 * so each is taken to clear the line in which the thread's previous store ended. */
#include "workload/record/plugin/plugin.h"

#include <string.h>

enum { LOG2_ZEROED_BYTES = 6 };

static THREAD_LOCAL uint64_t store_end;

static void note_store(QemuAccess access, uint64_t address) {
    store_end = address + (1U << qemu_access_log2_size(access));
}

void on_aarch64_store(unsigned cpu, QemuAccess access, uint64_t address, void *site) {
    note_store(access, address);
    on_store(cpu, access, address, site);
}

void on_aarch64_access(unsigned cpu, QemuAccess access, uint64_t address, void *site) {
    if (qemu_access_direction(access) == ACCESS_STORES)
        note_store(access, address);
    on_access(cpu, access, address, site);
}

static void on_zeroing(unsigned cpu, void *site) {
    on_aarch64_access(cpu, qemu_store_of(LOG2_ZEROED_BYTES), store_end >> LOG2_ZEROED_BYTES << LOG2_ZEROED_BYTES, site);
}

bool watch_zeroing(QemuInstruction *instruction, const uint8_t *bytes, size_t length, void *site) {
    uint32_t word = 0;
    memcpy(&word, bytes, min_u64(length, sizeof word));
    bool is_zva_or_gzva = (word & 0xffffffe0) == 0xd50b7420 || (word & 0xffffffe0) == 0xd50b7480;
    if (shared->emulator.isa != ISA_AARCH64 || !is_zva_or_gzva)
        return false;
    qemu_plugin_register_vcpu_insn_exec_cb(instruction, on_zeroing, QEMU_NO_REGISTERS, site);
    return true;
}
