/* The QEMU plugin. It reports what runs, as raw words; the recorder's own process does all the rest. */
#include "workload/record/plugin/plugin.h"

#include <sys/mman.h>

static void on_atomic_load(unsigned cpu, QemuAccess access, uint64_t address, void *site) {
    after_atomic((uintptr_t)site >> INSTRUCTION_SHIFT, address & ADDRESS_MASK, false);
    on_access(cpu, access, address, site);
}

/* The access cannot tell that it writes, since QEMU may report the read alone first. */
static void on_atomic_write(unsigned cpu, QemuAccess access, uint64_t address, void *site) {
    after_atomic((uintptr_t)site >> INSTRUCTION_SHIFT, address & ADDRESS_MASK, true);
    on_access(cpu, access, address, site);
}

static void watch_accesses(QemuInstruction *instruction, int directions, QemuAccessed callback, void *site) {
    qemu_plugin_register_vcpu_mem_cb(instruction, callback, QEMU_NO_REGISTERS, directions, site);
}

static void watch_instruction(QemuInstruction *instruction, uint64_t index) {
    void *site = site_data(index, qemu_plugin_insn_vaddr(instruction));
    uint8_t bytes[MAX_INSTRUCTION_BYTES];
    size_t length = qemu_instruction_bytes(instruction, bytes, sizeof bytes);
    timings_watch(instruction, bytes, length);
    if (watch_zeroing(instruction, bytes, length, site))
        return;
    bool is_aarch64 = shared->emulator.isa == ISA_AARCH64;
    Atomicity atomicity = atomicity_of(shared->emulator.isa, bytes, length);
    if (atomicity != NOT_ATOMIC) {
        qemu_plugin_register_vcpu_insn_exec_cb(instruction, before_atomic, QEMU_NO_REGISTERS, NULL);
        watch_accesses(instruction, QEMU_READS_AND_WRITES, atomicity == ATOMIC_LOAD ? on_atomic_load : on_atomic_write,
                       site);
    } else if (shared->may_skim) {
        watch_accesses(instruction, QEMU_READS, on_load, site);
        watch_accesses(instruction, QEMU_WRITES, is_aarch64 ? on_aarch64_store : on_store, site);
    } else {
        watch_accesses(instruction, QEMU_READS_AND_WRITES, is_aarch64 ? on_aarch64_access : on_access, site);
    }
}

static void on_translation(QemuBlock *block) {
    locate_guest(block);
    if (shared->is_closed)
        return;
    mappings_note(block);
    qemu_plugin_register_vcpu_tb_exec_cb(block, on_block, QEMU_NO_REGISTERS, block_data(share_block(block, 0)));
    size_t plain = qemu_plugin_tb_n_insns(block) - watch_repeat(block);
    for (size_t i = 0; i < plain; i++)
        watch_instruction(qemu_plugin_tb_get_insn(block, i), i);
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
    /* QEMU maps its generated code next, and that can call the plugin directly only from within 2 GiB. */
    void *out_of_the_way = (void *)((uintptr_t)&shared - 4 * sizeof *shared);
    shared = mmap(out_of_the_way, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_NORESERVE, memory, 0);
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
