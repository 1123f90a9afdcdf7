/* Fits the plugin to the QEMU that loaded it. Where it can, it asks that QEMU rather than trust its release number. */
#include "workload/record/plugin/qemu_api.h"

#include "base/numbers.h"
#include "workload/record/launch.h"

#include <stdlib.h>
#include <string.h>

enum { FIRST_TO_COPY_BYTES = 3, FIRST_TO_SPLIT_ATOMICS = 4, FIRST_TO_PASS_DATA = 7 };
enum { FIRST_RELEASE_TO_PASS_DATA = 1101 };
enum { WIDEST_SHIFT = 12 };

/* One function of QEMU's: up to version 2 of the interface it lends the bytes, and from 3 (QEMU 9.1) it copies them. */
const void *lend_bytes(const QemuInstruction *instruction) __asm__("qemu_plugin_insn_data");
size_t copy_bytes(const QemuInstruction *instruction, void *bytes, size_t room) __asm__("qemu_plugin_insn_data");

/* Up to version 6 these take no data, and their callbacks take the plugin's id first. From 7 (QEMU 11.1) on the
 * callbacks take no id, and the data last. An older QEMU never looks at the third argument. */
typedef void (*Callback)(void);
void qemu_plugin_register_vcpu_tb_trans_cb(QemuId id, Callback callback, void *data);
void qemu_plugin_register_vcpu_syscall_cb(QemuId id, Callback callback, void *data);
void qemu_plugin_register_vcpu_syscall_ret_cb(QemuId id, Callback callback, void *data);

unsigned qemu_plugin_mem_size_shift(QemuAccess access);
bool qemu_plugin_mem_is_store(QemuAccess access);
/* It came with version 2. */
__attribute__((weak)) int qemu_plugin_num_vcpus(void);

int qemu_plugin_version;
unsigned qemu_size_shift;
uint8_t qemu_directions[4] = {QEMU_READS, QEMU_READS, QEMU_WRITES, QEMU_READS_AND_WRITES};
static bool copies_bytes;
static bool passes_data;
static QemuWatchers watching;

int qemu_number_argument(int argc, char **argv, const char *name) {
    for (int i = 0; i < argc; i++) {
        const char *found = strstr(argv[i], name);
        if (found)
            return (int)strtol(found + strlen(name), NULL, 10);
    }
    return -1;
}

/* QEMU reads the version once the plugin is loaded, before it says anything of itself. Up to 8.2 it takes only 1, from
 * 9.0 on no less than 2, and from 11.1 on no less than 7. No new function marks the last, so the recorder puts the
 * release in the plugin's option, which comes just before the "--" and the program. */
__attribute__((constructor)) static void choose_version(int argc, char **argv) {
    int release = argc > PROGRAM_ARGUMENT ? qemu_number_argument(1, argv + PROGRAM_ARGUMENT - 2, "release=") : 0;
    qemu_plugin_version = release >= FIRST_RELEASE_TO_PASS_DATA ? FIRST_TO_PASS_DATA : qemu_plugin_num_vcpus ? 2 : 1;
}

/* The layout of an access is private to QEMU, and the size has moved within it. */
bool qemu_adapt(const QemuInfo *info) {
    copies_bytes = info->version >= FIRST_TO_COPY_BYTES;
    passes_data = info->version >= FIRST_TO_PASS_DATA;
    /* From then on no access is both, but in QEMU 10.2 another field spills into the bit for a load. */
    if (info->version >= FIRST_TO_SPLIT_ATOMICS)
        qemu_directions[QEMU_READS_AND_WRITES] = QEMU_WRITES;
    while (qemu_size_shift < WIDEST_SHIFT && qemu_plugin_mem_size_shift(1U << qemu_size_shift) != 1)
        qemu_size_shift++;
    return qemu_plugin_mem_size_shift(3U << qemu_size_shift) == 3 &&
           qemu_plugin_mem_is_store(QEMU_WRITES << QEMU_DIRECTION_SHIFT) &&
           !qemu_plugin_mem_is_store(QEMU_READS << QEMU_DIRECTION_SHIFT);
}

static void on_translation(QemuBlock *block) {
    watching.translation(block);
}

static void on_call(unsigned cpu, int64_t number, uint64_t a1, uint64_t a2, uint64_t a3, uint64_t a4, uint64_t a5) {
    (void)cpu;
    watching.system_call(number, (uint64_t[]){a1, a2, a3, a4, a5});
}

static void on_return(unsigned cpu, int64_t number, int64_t result) {
    (void)cpu;
    watching.system_return(number, result);
}

static void on_translation_with_id(QemuId id, QemuBlock *block) {
    (void)id;
    on_translation(block);
}

static void on_call_with_id(QemuId id, unsigned cpu, int64_t number, uint64_t a1, uint64_t a2, uint64_t a3, uint64_t a4,
                            uint64_t a5) {
    (void)id;
    on_call(cpu, number, a1, a2, a3, a4, a5);
}

static void on_return_with_id(QemuId id, unsigned cpu, int64_t number, int64_t result) {
    (void)id;
    on_return(cpu, number, result);
}

/* The callbacks leave out the last arguments, which we do not need and the caller clears away. */
void qemu_watch(QemuId id, QemuWatchers watchers) {
    watching = watchers;
    qemu_plugin_register_vcpu_tb_trans_cb(id, passes_data ? (Callback)on_translation : (Callback)on_translation_with_id,
                                          NULL);
    qemu_plugin_register_vcpu_syscall_cb(id, passes_data ? (Callback)on_call : (Callback)on_call_with_id, NULL);
    qemu_plugin_register_vcpu_syscall_ret_cb(id, passes_data ? (Callback)on_return : (Callback)on_return_with_id, NULL);
}

size_t qemu_instruction_bytes(const QemuInstruction *instruction, uint8_t *bytes, size_t room) {
    size_t length = min_u64(qemu_plugin_insn_size(instruction), room);
    if (length && copies_bytes)
        return copy_bytes(instruction, bytes, length);
    if (length)
        memcpy(bytes, lend_bytes(instruction), length);
    return length;
}
