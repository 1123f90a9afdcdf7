/* What the plugin's files ask of each other. */
#pragma once

#include "workload/record/plugin/skim.h"

/* blocks.c: a number for the block from that instruction on, the same in every process for the same bytes at the same
 * place; 0 if none is left. */
uint32_t share_block(const QemuBlock *block, size_t first);

/* repeats.c: false unless the block's last instruction is a repeated x86 string operation, which it then watches. */
bool watch_repeat(const QemuBlock *block);

/* zeroing.c: false unless the instruction is Arm's DC ZVA, which it then watches. That needs these two callbacks in
 * place of the usual ones. */
bool watch_zeroing(QemuInstruction *instruction, const uint8_t *bytes, size_t length, void *site);
void on_aarch64_access(unsigned cpu, QemuAccess access, uint64_t address, void *site);
void on_aarch64_store(unsigned cpu, QemuAccess access, uint64_t address, void *site);

/* mappings.c: notes the file that the block is from; and, in the child of a fork, all that the parent has noted. */
void mappings_note(const QemuBlock *block);
void mappings_inherit(void);
bool mappings_is_loader(uint64_t pc);

/* atomics.c */
bool is_x86_prefix(uint8_t byte); /* other than LOCK */
typedef enum { NOT_ATOMIC, ATOMIC_LOAD, ATOMIC_WRITE } Atomicity;
Atomicity atomicity_of(Isa isa, const uint8_t *bytes, size_t length);
/* Atomics matter only once the process has threads. */
void atomics_set_threaded(bool is_threaded);
void before_atomic(unsigned cpu, void *data);
void after_atomic(size_t instruction, uint64_t address, bool may_write);

/* system_calls.c */
void on_system_call(int64_t number, const uint64_t arguments[QEMU_CALL_ARGUMENTS]);
void on_system_return(int64_t number, int64_t result);

/* process.c */
const char *guest_program(void);
void locate_guest(const QemuBlock *first_block);
bool read_guest(uint64_t address, void *data, size_t size);
void process_run(void);
void process_exit(uint8_t status);
void process_after_wait4(int64_t child, uint64_t status_address);
void process_after_waitid(uint64_t info_address);

/* timings.c */
void timings_read_clock(bool is_coarse);
void timings_watch(QemuInstruction *instruction, const uint8_t *bytes, size_t length);
void timings_write(uint64_t address, uint64_t size);
void timings_writev(uint64_t address, uint64_t count);

/* exec.c */
/* Takes execveat's arguments. Returns only if the program is left to QEMU, which runs it unrecorded. */
void exec_follow(int folder, uint64_t path, uint64_t arguments, uint64_t environment);
void exec_failed(void);

/* pace.c. The last three go at the start of a futex call, at that of any other that may wait, and at the end of all. */
void pace_start_process(void);
void pace_atomic(void);
void pace_create_thread(void);
void pace_futex(uint64_t futex, int operation, uint32_t argument);
void pace_call(bool is_exit);
void pace_return(void);
