/* Reports blocks and accesses, in full or skimmed.
 *
 * Of most units of a long run, the recorder wants only the path and the lines that were used. Nine accesses in ten
 * repeat a line that was just used, so in such a unit they are dropped here, before they cost anything more. A thread
 * can tell which unit it is in only while it is the only one, and otherwise reports everything. */
#pragma once

#include "workload/checkpoints/line_filter.h"
#include "workload/record/plugin/qemu_api.h"
#include "workload/record/plugin/ring_writer.h"

/* The first time that a block is to be skimmed, it is reported both ways, so that the recorder has a shape for it. */
typedef enum { REPORT_ACCESSES, REPORT_USES, REPORT_BOTH } Reporting;

typedef struct {
    Reporting reporting;
    int64_t left;     /* instructions until the unit ends */
    uint64_t counted; /* the thread's instructions by then */
} Skimmer;

INTERNAL extern THREAD_LOCAL Skimmer skimmer;
INTERNAL extern LineFilter recent_lines;
INTERNAL extern bool has_shape[MAX_SHARED_BLOCKS];

/* What the callbacks are given. A site is an instruction's place in its block, as an access's word has it, and below
 * that its offset in bytes. */
#define PLACE_BITS ((uint64_t)INSTRUCTION_MASK << INSTRUCTION_SHIFT)

static inline uint64_t site_of(const QemuBlock *block, uint64_t index) {
    uint64_t offset = qemu_plugin_insn_vaddr(qemu_plugin_tb_get_insn(block, index)) - qemu_plugin_tb_vaddr(block);
    return index << INSTRUCTION_SHIFT | (offset & OFFSET_MASK);
}

/* For a thread that starts on a new ring. */
void skim_start_thread(void);
/* Before anything that could make the thread's count of instructions differ from the recording's. */
void skim_stop(void);

void put_block_slowly(uint32_t number, uint32_t instructions);
void put_uses(QemuAccess access, uint64_t address, uint64_t site);

ALWAYS_INLINE void put_whole_block(uint32_t number) {
    ring_put((uint64_t)WORD_BLOCK << TYPE_SHIFT | number | region_bits());
}

ALWAYS_INLINE void put_block(uint32_t number, uint32_t instructions) {
    if (LIKELY(skimmer.left > 0 && skimmer.reporting == REPORT_USES && has_shape[number])) {
        skimmer.left -= instructions;
        ring_put((uint64_t)WORD_SKIMMED_BLOCK << TYPE_SHIFT | number);
    } else if (LIKELY(skimmer.left > 0 && skimmer.reporting == REPORT_ACCESSES)) {
        skimmer.left -= instructions;
        put_whole_block(number);
    } else {
        put_block_slowly(number, instructions);
    }
}

ALWAYS_INLINE void put_whole_access(QemuAccess access, uint64_t address, uint64_t site) {
    ring_put((uint64_t)qemu_access_direction(access) << DIRECTION_SHIFT | (site & PLACE_BITS) |
             (uint64_t)qemu_access_log2_size(access) << SIZE_SHIFT | (address & ADDRESS_MASK));
}

static inline uint64_t last_line_of(QemuAccess access, uint64_t address) {
    return (address + (UINT64_C(1) << qemu_access_log2_size(access)) - 1) >> LINE_SHIFT;
}

ALWAYS_INLINE void put_access(QemuAccess access, uint64_t address, uint64_t site) {
    if (LIKELY(skimmer.reporting == REPORT_USES)) {
        if (UNLIKELY(!line_filter_has(&recent_lines, address >> LINE_SHIFT, last_line_of(access, address),
                                      qemu_access_is_store(access))))
            put_uses(access, address, site);
    } else if (LIKELY(skimmer.reporting == REPORT_ACCESSES)) {
        put_whole_access(access, address, site);
    } else {
        put_uses(access, address, site);
    }
}
