/* The part of QEMU's plugin interface that we use, since Debian ships no header for it. One plugin serves QEMU 7.2 to
 * 11. What differs between them is in qemu_api.c and repeats.c. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define EXPORTED __attribute__((visibility("default")))

enum { QEMU_NO_REGISTERS = 0, QEMU_READS = 1, QEMU_WRITES = 2, QEMU_READS_AND_WRITES = 3, QEMU_CALL_ARGUMENTS = 5 };

typedef uint64_t QemuId;
typedef uint32_t QemuAccess;
typedef struct QemuBlock QemuBlock;
typedef struct QemuInstruction QemuInstruction;

/* The first fields of what QEMU says of itself. */
typedef struct {
    const char *target;
    int oldest_version;
    int version;
} QemuInfo;

typedef void (*QemuExecuted)(unsigned cpu, void *data);
typedef void (*QemuAccessed)(unsigned cpu, QemuAccess access, uint64_t address, void *data);

typedef struct {
    void (*translation)(QemuBlock *block);
    void (*system_call)(int64_t number, const uint64_t arguments[QEMU_CALL_ARGUMENTS]);
    void (*system_return)(int64_t number, int64_t result);
} QemuWatchers;

EXPORTED extern int qemu_plugin_version;
EXPORTED int qemu_plugin_install(QemuId id, const QemuInfo *info, int argc, char **argv);

void qemu_plugin_register_vcpu_tb_exec_cb(QemuBlock *block, QemuExecuted callback, int flags, void *data);
void qemu_plugin_register_vcpu_insn_exec_cb(QemuInstruction *instruction, QemuExecuted callback, int flags, void *data);
void qemu_plugin_register_vcpu_mem_cb(QemuInstruction *instruction, QemuAccessed callback, int flags, int directions,
                                      void *data);

size_t qemu_plugin_tb_n_insns(const QemuBlock *block);
uint64_t qemu_plugin_tb_vaddr(const QemuBlock *block);
QemuInstruction *qemu_plugin_tb_get_insn(const QemuBlock *block, size_t index);
size_t qemu_plugin_insn_size(const QemuInstruction *instruction);
uint64_t qemu_plugin_insn_vaddr(const QemuInstruction *instruction);
void *qemu_plugin_insn_haddr(const QemuInstruction *instruction);

/* The number after the first "NAME=" in the arguments, or -1. */
int qemu_number_argument(int argc, char **argv, const char *name);
/* Before any of what follows. Fails if this QEMU describes accesses in a way that we do not know. */
bool qemu_adapt(const QemuInfo *info);
void qemu_watch(QemuId id, QemuWatchers watchers);
/* Copies at most `room` bytes, and gives their number. */
size_t qemu_instruction_bytes(const QemuInstruction *instruction, uint8_t *bytes, size_t room);

__attribute__((visibility("hidden"))) extern unsigned qemu_size_shift;
__attribute__((visibility("hidden"))) extern uint8_t qemu_directions[4];
enum { QEMU_DIRECTION_SHIFT = 16 };

/* QEMU's own functions for these cost a call each, and cannot tell a store from an atomic read and write. */
static inline unsigned qemu_access_log2_size(QemuAccess access) {
    return access >> qemu_size_shift & 7;
}

static inline QemuAccess qemu_store_of(unsigned log2_size) {
    return QEMU_WRITES << QEMU_DIRECTION_SHIFT | log2_size << qemu_size_shift;
}

/* 1 for a load, 2 for a store, 3 for both. */
static inline unsigned qemu_access_direction(QemuAccess access) {
    return qemu_directions[access >> QEMU_DIRECTION_SHIFT & 3];
}
