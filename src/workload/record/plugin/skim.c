#include "workload/record/plugin/skim.h"

#include "workload/checkpoints/line_filter.h"

/* Keys for a line's number. The first inverts it, as the filter does; the second gives what the filter never holds. */
#define FILTER_OPEN UINT64_MAX
#define FILTER_CLOSED (UINT64_C(1) << 62)
#define PLACE_BITS ((uint64_t)INSTRUCTION_MASK << INSTRUCTION_SHIFT)

enum { GLANCE_MICROSECONDS = 200 };

/* The first time that a block is to be skimmed, it is reported both ways, so that the recorder has a shape for it. */
typedef enum { REPORT_ACCESSES, REPORT_USES, REPORT_BOTH } Reporting;

typedef struct {
    Reporting reporting;
    int64_t left;         /* instructions until the unit ends, unless the skimmer has them */
    uint64_t counted;     /* the thread's instructions by then */
    bool is_filtering;    /* the unit's uses are counted, whether or not it is skimmed */
    uint32_t uses;        /* but for those still in the skimmer's list */
    unsigned burst_picks; /* bit 0 is for this unit, and bit 1 for the next */
    bool is_waiting;      /* for a child */
} Progress;

/* A run's time goes into the few instructions that read this, so it is in one place, and not the thread's own. Outside
 * a skimmed step, `left` is 0 and no line matches with the key, which sends every thread the longer way. */
typedef struct {
    int64_t left; /* instructions until the unit ends */
    uint64_t key;
    uint32_t step_count;
    uint32_t use_count;
    uint8_t last_bytes[UINT8_MAX + 1]; /* an access's size less one, by the low byte of its description */
    LineFilter lines;
    /* These go into the ring when either is full, and before any other block or unit. */
    struct {
        uint64_t head;
        uint32_t numbers[MOST_SKIMMED_STEPS];
    } steps;
    struct {
        uint64_t head;
        uint64_t uses_and_sites[MOST_SKIMMED_USES][2];
    } uses;
    uint16_t instructions[MAX_SHARED_BLOCKS]; /* 0 until the block has been reported both ways */
} Skimmer;

static THREAD_LOCAL Progress own;
static Skimmer skimmer;

void skim_start_thread(void) {
    own = (Progress){0};
    skimmer.key = FILTER_CLOSED;
    if (qemu_access_log2_size(UINT8_MAX) != SIZE_MASK)
        shared->may_skim = false;
    for (unsigned low = 0; low <= UINT8_MAX; low++)
        skimmer.last_bytes[low] = (1U << qemu_access_log2_size(low)) - 1;
}

__attribute__((noinline)) static void put_lists(void) {
    skimmer.steps.head = (uint64_t)WORD_STEPS << TYPE_SHIFT | skimmer.step_count;
    skimmer.uses.head = (uint64_t)WORD_USES << TYPE_SHIFT | skimmer.use_count;
    if (skimmer.step_count)
        ring_put_together(&skimmer.steps, 1 + divide_up(skimmer.step_count, 2));
    if (skimmer.use_count)
        ring_put_together(&skimmer.uses, 1 + 2 * skimmer.use_count);
    own.uses += skimmer.use_count;
    skimmer.step_count = 0;
    skimmer.use_count = 0;
}

static void set_reporting(Reporting reporting) {
    int64_t left = own.left + skimmer.left;
    own.reporting = reporting;
    own.left = reporting == REPORT_USES ? 0 : left;
    skimmer.left = left - own.left;
    skimmer.key = reporting == REPORT_USES ? FILTER_OPEN : FILTER_CLOSED;
}

static void put_unit(bool is_skimmed, uint32_t first_block) {
    put_lists();
    ring_put((uint64_t)WORD_UNIT << TYPE_SHIFT | (uint64_t)is_skimmed << IS_SKIMMED_SHIFT | first_block);
    set_reporting(is_skimmed ? REPORT_BOTH : REPORT_ACCESSES);
}

/* The recorder must have what was skimmed before another thread can move the run on to a checkpoint. */
void skim_stop(void) {
    if (own.reporting != REPORT_ACCESSES)
        put_unit(false, 0);
    if (own_ring->is_skimming) {
        ring_wait_until_read();
        own_ring->is_skimming = false;
    }
}

static void put_waiting(bool is_waiting) {
    shared->threads_waiting += is_waiting ? 1 : -1;
    ring_put((uint64_t)WORD_WAITING << TYPE_SHIFT | is_waiting);
    own = (Progress){.is_waiting = is_waiting};
}

/* A waiting thread that wakes must not have to wait for this call too. */
void skim_before_slow_call(bool waits_for_child) {
    if (waits_for_child || shared->threads_waiting)
        skim_stop();
    if (waits_for_child && shared->may_skim)
        put_waiting(true);
}

/* Whichever thread was skimming sees within a unit that it is no longer alone. */
void skim_after_call(void) {
    if (!own.is_waiting)
        return;
    shared->threads_expected++;
    while (ring_any_is_skimming() && !ring_is_closed())
        usleep(GLANCE_MICROSECONDS);
    put_waiting(false);
}

static void begin_unit(uint32_t first_block) {
    /* In this order, since a thread is expected before the one that makes it can end. */
    uint32_t ended = shared->threads_ended;
    bool is_alone = shared->threads_expected == ended + 1;
    uint64_t done = own.counted - own.left;
    uint64_t position = done + shared->instructions_ended;
    own.left = UNIT_INSTRUCTIONS - (int64_t)(position % UNIT_INSTRUCTIONS);
    own.counted = done + own.left;
    uint64_t unit = position / UNIT_INSTRUCTIONS;
    if (own.reporting != REPORT_ACCESSES)
        put_lists();
    bool picks_next =
        own.uses >= BURST_USES && strata_is_picked_in_burst(&shared->strata, unit + 1, shared->burst_units);
    own.burst_picks = own.burst_picks >> 1 | picks_next << 1;
    own.uses = 0;
    own.is_filtering = is_alone && shared->may_skim && position + 3 * (uint64_t)UNIT_INSTRUCTIONS > shared->whole_up_to;
    if (own.is_filtering)
        skimmer.lines = (LineFilter){0};
    bool is_skimmed = own.is_filtering && own_ring->limit && position > shared->whole_up_to && !own.burst_picks &&
                      !strata_needs_accesses(&shared->strata, unit);
    if (is_skimmed) {
        own_ring->is_skimming = true;
        /* A thread may have woken too soon to see that. */
        is_skimmed = is_alone = shared->threads_expected == ended + 1;
    }
    if (is_skimmed || own.reporting != REPORT_ACCESSES)
        put_unit(is_skimmed, first_block);
    if (!is_alone)
        skim_stop();
}

ALWAYS_INLINE void put_whole_block(uint32_t number, uint32_t instructions) {
    own.left -= instructions;
    ring_put((uint64_t)WORD_BLOCK << TYPE_SHIFT | number | region_bits());
}

ALWAYS_INLINE void put_skimmed_block(uint32_t number) {
    skimmer.left -= skimmer.instructions[number];
    skimmer.steps.numbers[skimmer.step_count++] = number;
    if (UNLIKELY(skimmer.step_count >= MOST_SKIMMED_STEPS))
        put_lists();
}

__attribute__((noinline)) static void put_block_slowly(uint32_t number, uint32_t instructions) {
    if (own.reporting == REPORT_USES)
        set_reporting(REPORT_BOTH);
    if (own.left <= 0)
        begin_unit(number);
    if (own.reporting == REPORT_BOTH && skimmer.instructions[number]) {
        set_reporting(REPORT_USES);
        put_skimmed_block(number);
        return;
    }
    if (own.reporting == REPORT_BOTH) {
        skimmer.instructions[number] = instructions;
        put_lists();
    }
    put_whole_block(number, instructions);
}

void on_block(unsigned cpu, void *data) {
    (void)cpu;
    uint32_t number = (uintptr_t)data;
    if (LIKELY(skimmer.left > 0 && skimmer.instructions[number]))
        put_skimmed_block(number);
    else if (LIKELY(own.left > 0 && own.reporting == REPORT_ACCESSES))
        put_whole_block(number, (uintptr_t)data >> BLOCK_INSTRUCTIONS_SHIFT);
    else
        put_block_slowly(number, (uintptr_t)data >> BLOCK_INSTRUCTIONS_SHIFT);
}

ALWAYS_INLINE void put_whole_access(QemuAccess access, uint64_t address, uint64_t site) {
    ring_put((uint64_t)qemu_access_direction(access) << DIRECTION_SHIFT | (site & PLACE_BITS) |
             (uint64_t)qemu_access_log2_size(access) << SIZE_SHIFT | (address & ADDRESS_MASK));
}

static uint64_t last_line_of(QemuAccess access, uint64_t address) {
    return (address + skimmer.last_bytes[(uint8_t)access]) >> LINE_SHIFT;
}

ALWAYS_INLINE void put_use(uint64_t line, unsigned kind, uint64_t site) {
    uint64_t *pair = skimmer.uses.uses_and_sites[skimmer.use_count++];
    pair[0] = (line & ADDRESS_MASK >> LINE_SHIFT) << USE_BITS | kind;
    pair[1] = site;
    if (UNLIKELY(skimmer.use_count >= MOST_SKIMMED_USES))
        put_lists();
}

__attribute__((noinline)) static void put_uses(QemuAccess access, uint64_t address, uint64_t site) {
    if (own.reporting != REPORT_USES)
        put_whole_access(access, address, site);
    unsigned kind = qemu_access_direction(access) == ACCESS_STORES ? USE_STORE : USE_LOAD;
    for (uint64_t line = address >> LINE_SHIFT, last = last_line_of(access, address); line <= last; line++) {
        bool is_new = line_filter_add(&skimmer.lines, line, kind);
        if (own.reporting == REPORT_ACCESSES)
            own.uses += is_new;
        else if (is_new)
            put_use(line, kind, site);
    }
}

void on_access(unsigned cpu, QemuAccess access, uint64_t address, void *site) {
    (void)cpu;
    if (LIKELY(own.reporting == REPORT_ACCESSES && !own.is_filtering))
        put_whole_access(access, address, (uintptr_t)site);
    else
        put_uses(access, address, (uintptr_t)site);
}

/* One test passes over nearly every access: it fails too if the access spans two lines, or the step is not skimmed. */
ALWAYS_INLINE void filter_access(unsigned cpu, QemuAccess access, uint64_t address, void *site, unsigned kind) {
    uint64_t line = address >> LINE_SHIFT;
    uint64_t *entry = line_filter_entry(&skimmer.lines, line, kind);
    uint64_t wanted = last_line_of(access, address) ^ skimmer.key;
    if (LIKELY(*entry == wanted))
        return;
    if (wanted == ~line) {
        *entry = wanted;
        put_use(line, kind, (uintptr_t)site);
    } else {
        on_access(cpu, access, address, site);
    }
}

void on_load(unsigned cpu, QemuAccess access, uint64_t address, void *site) {
    filter_access(cpu, access, address, site, USE_LOAD);
}

void on_store(unsigned cpu, QemuAccess access, uint64_t address, void *site) {
    filter_access(cpu, access, address, site, USE_STORE);
}
