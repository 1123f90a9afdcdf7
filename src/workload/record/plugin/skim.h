/* Reports blocks and accesses, in full or skimmed.
 *
 * Of most units of a long run, the recorder wants only the path and the lines that were used. Most accesses repeat a
 * line that was just used, so in such a unit they are dropped here, before they cost anything more. A thread can tell
 * which unit it is in only while all others wait for a child, and otherwise reports everything. */
#pragma once

#include "workload/record/plugin/qemu_api.h"
#include "workload/record/plugin/ring_writer.h"

/* A site is an instruction's place in its block, as an access's word has it, and below that its address. */
static inline void *site_data(uint64_t index, uint64_t pc) {
    return (void *)(index << INSTRUCTION_SHIFT | (pc & ADDRESS_MASK));
}

enum { BLOCK_INSTRUCTIONS_SHIFT = 32 };

static inline void *block_data(uint32_t number) {
    return (void *)((uint64_t)shared->blocks[number].instructions << BLOCK_INSTRUCTIONS_SHIFT | number);
}

/* For a thread that starts on a new ring. */
void skim_start_thread(void);
/* Before the thread ends, or does anything that could make its count of instructions differ from the recording's. */
void skim_stop(void);
/* At the start of a system call that may wait, and at the end of every one. */
void skim_before_slow_call(bool waits_for_child);
void skim_after_call(void);

/* QEMU's callbacks, given the data above. They report in whichever way is wanted at the time. */
void on_block(unsigned cpu, void *data);
void on_access(unsigned cpu, QemuAccess access, uint64_t address, void *site);
/* Quicker in a skimmed unit, and slower in any other. */
void on_load(unsigned cpu, QemuAccess access, uint64_t address, void *site);
void on_store(unsigned cpu, QemuAccess access, uint64_t address, void *site);
