/* The QEMU plugin. It only reports what runs, as raw words; the recorder's own process does all the rest. */
#include "workload/record/plugin/plugin.h"

#include <sys/mman.h>

/* A block's callback is given its instructions, and below them its number. */
enum { INSTRUCTIONS_SHIFT = 32 };

static void on_block(unsigned cpu, void *data) {
    (void)cpu;
    put_block((uintptr_t)data, (uintptr_t)data >> INSTRUCTIONS_SHIFT);
}

static void on_access(unsigned cpu, QemuAccess access, uint64_t address, void *site) {
    (void)cpu;
    put_access(access, address, (uintptr_t)site);
}

static void on_atomic_load(unsigned cpu, QemuAccess access, uint64_t address, void *site) {
    after_atomic((uintptr_t)site >> INSTRUCTION_SHIFT, address & ADDRESS_MASK, false);
    on_access(cpu, access, address, site);
}

/* The access cannot tell that it writes, since QEMU may report the read alone first. */
static void on_atomic_write(unsigned cpu, QemuAccess access, uint64_t address, void *site) {
    after_atomic((uintptr_t)site >> INSTRUCTION_SHIFT, address & ADDRESS_MASK, true);
    on_access(cpu, access, address, site);
}

static void watch_instruction(QemuInstruction *instruction, uint64_t site) {
    static const QemuAccessed CALLBACKS[] = {
        [NOT_ATOMIC] = on_access, [ATOMIC_LOAD] = on_atomic_load, [ATOMIC_WRITE] = on_atomic_write};
    uint8_t bytes[MAX_INSTRUCTION_BYTES];
    size_t length = qemu_instruction_bytes(instruction, bytes, sizeof bytes);
    timings_watch(instruction, bytes, length);
    Atomicity atomicity = atomicity_of(shared->emulator.isa, bytes, length);
    if (atomicity != NOT_ATOMIC)
        qemu_plugin_register_vcpu_insn_exec_cb(instruction, before_atomic, QEMU_NO_REGISTERS, NULL);
    qemu_plugin_register_vcpu_mem_cb(instruction, CALLBACKS[atomicity], QEMU_NO_REGISTERS, QEMU_READS_AND_WRITES,
                                     (void *)site);
}

static void on_translation(QemuBlock *block) {
    locate_guest(block);
    if (shared->is_closed)
        return;
    mappings_note(block);
    uint32_t number = share_block(block, 0);
    uintptr_t data = (uintptr_t)shared->blocks[number].instructions << INSTRUCTIONS_SHIFT | number;
    qemu_plugin_register_vcpu_tb_exec_cb(block, on_block, QEMU_NO_REGISTERS, (void *)data);
    size_t plain = qemu_plugin_tb_n_insns(block) - watch_repeat(block);
    for (size_t i = 0; i < plain; i++)
        watch_instruction(qemu_plugin_tb_get_insn(block, i), site_of(block, i));
}

static void start_process(void) {
    ring_start_process();
    skim_start_thread();
    process_run();
    mappings_inherit();
    atomics_set_threaded(false);
    pace_start_process();
}

int qemu_plugin_install(QemuId id, const QemuInfo *info, int argc, char **argv) {
    int memory = qemu_number_argument(argc, argv, "memory=");
    shared = mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_NORESERVE, memory, 0);
    close(memory);
    close(qemu_number_argument(argc, argv, "plugin="));
    if (shared == MAP_FAILED)
        return -1;
    if (!qemu_adapt(info)) {
        error_set(&shared->launch_error, "%.1000s describes memory accesses in a way that corecast does not know",
                  shared->emulator.qemu);
        return -1;
    }
    madvise(shared, sizeof *shared, MADV_DONTDUMP);
    start_process();
    pthread_atfork(NULL, NULL, start_process);
    qemu_watch(id, (QemuWatchers){on_translation, on_system_call, on_system_return});
    return 0;
}
