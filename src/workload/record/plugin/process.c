/* The guest's process: its program, its memory, and how it and its children end. */
#include "workload/record/plugin/plugin.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/uio.h>
#include <sys/wait.h>

static uintptr_t guest_base;
static const char *given_path = "";
static char *real_path;

/* QEMU has a function for this, which 10.0 does not export. */
__attribute__((constructor)) static void find_guest_program(int argc, char **argv) {
    if (argc > PROGRAM_ARGUMENT)
        given_path = argv[PROGRAM_ARGUMENT];
    real_path = realpath(given_path, NULL) ?: copy_text(given_path);
}

const char *guest_program(void) {
    return real_path;
}

void locate_guest(const QemuBlock *first_block) {
    static bool is_located;
    if (is_located)
        return;
    is_located = true;
    const QemuInstruction *first = qemu_plugin_tb_get_insn(first_block, 0);
    guest_base = (uintptr_t)qemu_plugin_insn_haddr(first) - qemu_plugin_tb_vaddr(first_block);
}

/* Through the kernel, since the guest's pointers may be bad. */
bool read_guest(uint64_t address, void *data, size_t size) {
    struct iovec local = {data, size};
    struct iovec remote = {(void *)(guest_base + address), size};
    return process_vm_readv(gettid(), &local, 1, &remote, 1, 0) == (ssize_t)size;
}

static SharedProcess *own_process(void) {
    static SharedProcess beyond_the_table;
    return ring_process() < MAX_PROCESSES ? &shared->endings[ring_process()] : &beyond_the_table;
}

void process_run(void) {
    SharedProcess *process = own_process();
    snprintf(process->name, sizeof process->name, "%s", basename(given_path));
    process->state = PROCESS_RUNNING;
    process->id = getpid();
}

void process_exit(uint8_t status) {
    own_process()->cause = status;
    own_process()->state = PROCESS_EXITED;
}

/* A killed process cannot say by what, but its parent is told. */
static void note_killed(int64_t child, int signal) {
    for (size_t i = min_u64(shared->processes, MAX_PROCESSES); i-- > 0;) {
        if (shared->endings[i].id == child) {
            shared->endings[i].cause = signal;
            shared->endings[i].state = PROCESS_KILLED;
            return;
        }
    }
}

void process_after_wait4(int64_t child, uint64_t status_address) {
    int status;
    if (status_address && read_guest(status_address, &status, sizeof status) && WIFSIGNALED(status))
        note_killed(child, WTERMSIG(status));
}

void process_after_waitid(uint64_t info_address) {
    siginfo_t info;
    if (info_address && read_guest(info_address, &info, sizeof info) &&
        (info.si_code == CLD_KILLED || info.si_code == CLD_DUMPED))
        note_killed(info.si_pid, info.si_status);
}
