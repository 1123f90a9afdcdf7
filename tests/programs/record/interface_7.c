/* Stands in for QEMU 11.1, whose plugin interface (version 7) takes no older plugin. The callbacks have the types of
 * that release's qemu-plugin.h. It forks a child, which runs a block of two instructions 100 times and exits with 5. */
#include <dlfcn.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

typedef uint64_t u64;
typedef struct {
    uint8_t length, bytes[3];
    void (*accessed)(unsigned cpu, uint32_t access, u64 address, void *data);
    void *data;
} Instruction;

static Instruction code[] = {{3, {0x48, 0x8b, 0x07}}, {2, {0xeb, 0xfb}}}; /* mov (%rdi), %rax; jmp back */
static void (*translated)(void *block, void *data);
static void (*called)(unsigned cpu, int64_t number, u64, u64, u64, u64, u64, u64, u64, u64, void *data);
static void (*returned)(unsigned cpu, int64_t number, int64_t result, void *data);
static void (*executed)(unsigned cpu, void *data);
static void *block_data;

// clang-format off
void qemu_plugin_register_vcpu_tb_trans_cb(u64 id, void *callback, void *data) { translated = callback; }
void qemu_plugin_register_vcpu_syscall_cb(u64 id, void *callback, void *data) { called = callback; }
void qemu_plugin_register_vcpu_syscall_ret_cb(u64 id, void *callback, void *data) { returned = callback; }
void qemu_plugin_register_vcpu_tb_exec_cb(void *block, void *callback, int flags, void *data) {
    executed = callback, block_data = data;
}
void qemu_plugin_register_vcpu_insn_exec_cb(Instruction *at, void *callback, int flags, void *data) { abort(); }
void qemu_plugin_register_vcpu_mem_cb(Instruction *at, void *callback, int flags, int directions, void *data) {
    at->accessed = callback, at->data = data;
}
int qemu_plugin_num_vcpus(void) { return 1; }
size_t qemu_plugin_tb_n_insns(Instruction *block) { return block == code ? 2 : 0; }
u64 qemu_plugin_tb_vaddr(Instruction *block) { return (u64)block; }
Instruction *qemu_plugin_tb_get_insn(Instruction *block, size_t index) { return block + index; }
size_t qemu_plugin_insn_size(Instruction *at) { return at->length; }
u64 qemu_plugin_insn_vaddr(Instruction *at) { return (u64)code + 3 * (at - code); }
void *qemu_plugin_insn_haddr(Instruction *at) { return (void *)qemu_plugin_insn_vaddr(at); }
size_t qemu_plugin_insn_data(Instruction *at, void *bytes, size_t room) { return memcpy(bytes, at->bytes, room), room; }
unsigned qemu_plugin_mem_size_shift(uint32_t access) { return access >> 5 & 7; }
bool qemu_plugin_mem_is_store(uint32_t access) { return access >> 16 & 2; }
// clang-format on

static bool load_plugin(char *option) {
    struct {
        const char *target;
        int oldest, current;
    } info = {"x86_64", 7, 7};
    void *plugin = dlopen(strtok(option, ","), RTLD_NOW);
    char *arguments[8];
    int count = 0;
    while ((arguments[count] = strtok(NULL, ",")))
        count++;
    int (*install)(u64, void *, int, char **) = dlsym(plugin, "qemu_plugin_install");
    return *(int *)dlsym(plugin, "qemu_plugin_version") == 7 && install(1234, &info, count, arguments) == 0;
}

int main(int argc, char **argv) {
    enum { FORK = 57, EXIT_GROUP = 231, EIGHT_BYTE_LOAD = 1 << 16 | 3 << 5 };
    if (!strcmp(argv[argc - 1], "-version"))
        return puts("qemu-x86_64 version 11.1.0") < 0;
    if (!load_plugin(argv[argc - 3]))
        return 1;
    translated(code, NULL);
    called(0, FORK, 0, 0, 0, 0, 0, 0, 0, 0, NULL);
    pid_t child = fork();
    returned(0, FORK, child, NULL);
    for (int i = 0; !child && i < 100; i++) {
        executed(0, block_data);
        code->accessed(0, EIGHT_BYTE_LOAD, 4096 + 8 * i, code->data);
    }
    wait(NULL);
    called(0, EXIT_GROUP, child ? 0 : 5, 0, 0, 0, 0, 0, 0, 0, NULL);
    return 0;
}
