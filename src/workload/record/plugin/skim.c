#include "workload/record/plugin/skim.h"

THREAD_LOCAL Skimmer skimmer;
LineFilter recent_lines;
bool has_shape[MAX_SHARED_BLOCKS];

static THREAD_LOCAL bool has_skimmed; /* since the recorder last caught up */

void skim_start_thread(void) {
    skimmer = (Skimmer){0};
}

static void put_unit(bool is_skimmed, uint32_t first_block) {
    ring_put((uint64_t)WORD_UNIT << TYPE_SHIFT | (uint64_t)is_skimmed << IS_SKIMMED_SHIFT | first_block);
    skimmer.reporting = is_skimmed ? REPORT_USES : REPORT_ACCESSES;
}

/* The recorder must have what was skimmed before another thread can move the run on to a checkpoint. */
void skim_stop(void) {
    if (skimmer.reporting != REPORT_ACCESSES)
        put_unit(false, 0);
    if (has_skimmed)
        ring_wait_until_read();
    has_skimmed = false;
}

/* In this order, since a thread is expected before the one that makes it can end. */
static bool is_alone(void) {
    uint32_t ended = shared->threads_ended;
    return shared->threads_expected - ended == 1;
}

static void begin_unit(uint32_t first_block) {
    bool knows_position = is_alone() && shared->may_skim;
    uint64_t own = skimmer.counted - skimmer.left;
    uint64_t position = own + shared->instructions_ended;
    skimmer.left = UNIT_INSTRUCTIONS - (int64_t)(position % UNIT_INSTRUCTIONS);
    skimmer.counted = own + skimmer.left;
    bool is_skimmed = knows_position && position > shared->whole_up_to &&
                      !strata_needs_accesses(&shared->strata, position / UNIT_INSTRUCTIONS);
    if (is_skimmed) {
        recent_lines = (LineFilter){0};
        has_skimmed = true;
    }
    if (is_skimmed || skimmer.reporting != REPORT_ACCESSES)
        put_unit(is_skimmed, first_block);
}

void put_block_slowly(uint32_t number, uint32_t instructions) {
    if (skimmer.left <= 0)
        begin_unit(number);
    if (skimmer.reporting != REPORT_ACCESSES)
        skimmer.reporting = has_shape[number] ? REPORT_USES : REPORT_BOTH;
    if (skimmer.reporting != REPORT_BOTH) {
        put_block(number, instructions);
        return;
    }
    has_shape[number] = instructions > 0;
    skimmer.left -= instructions;
    put_whole_block(number);
}

void put_uses(QemuAccess access, uint64_t address, uint64_t site) {
    if (UNLIKELY(skimmer.reporting == REPORT_BOTH))
        put_whole_access(access, address, site);
    unsigned kind = qemu_access_is_store(access);
    uint64_t head = (uint64_t)WORD_USE << TYPE_SHIFT | (site & OFFSET_MASK) << OFFSET_SHIFT | kind;
    for (uint64_t line = address >> LINE_SHIFT, last = last_line_of(access, address); line <= last; line++)
        if (line_filter_add(&recent_lines, line, kind))
            ring_put(head | (line & ADDRESS_MASK >> LINE_SHIFT) << 1);
}
